/** A description from a recording alone. It has only what the recording leaves no other reading of. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { nothing } from '../../clock.js';
import { printJson, type Row } from '../../json.js';
import { findRows } from '../../records/shapes.js';
import { totalOf } from '../../records/totals.js';
import { valuesByName, type Learned } from '../dialects/dialect.js';
import { asFilter, choicesOf } from '../dialects/parameters.js';
import { namedFilters } from '../dialects/queries.js';
import { untested } from '../resource.js';
import { noOuterSpaces, noSpaces } from '../dialects/settling.js';
import { sourceOf } from '../source.js';
import { tally, type Study } from '../dialects/study.js';
import { withTemplates } from '../dialects/templates.js';
import type { Evidence } from '../dialects/trial.js';
import { bySelection, findLayout, joined, type Layout, type Seen } from './paging.js';
import { meaningsShownBy, sortShownBy, type Recording } from './parameters.js';

const MAX_LISTS = 100;
const MAX_ROWS = 2000;
const MAX_PARAMETERS = 16;
const MAX_RIVALS = 3;
const MAX_TOTAL = 1e6;

/** The newest reply to each query, up to a limit. */
function seenIn(url: URL, listPath: string | null, evidence: Evidence[]): Seen[] {
  const newest = new Map(evidence.map((each) => [JSON.stringify(each.query), each]));
  return [...newest.values()].slice(0, MAX_LISTS).flatMap((each) => {
    const { rows, path } = findRows(each.reply.body, listPath) ?? {};
    if (!rows || rows.length > MAX_ROWS) return [];
    return { ...each, url, rows, total: totalOf(each.reply, path ?? null) };
  });
}

/** The plain list's pages if there are any, or else those of another selection. */
function studyOf({ lists }: Layout, url: URL, listPath: string | null) {
  const runs = bySelection(lists)
    .map(joined)
    .filter(({ pages }) => pages.length);
  const run = runs.find(({ pages }) => !pages[0]!.rest.length) ?? runs[0]!;
  const { total = 0, rest } = run.pages[0]!;
  const evidence = run.pages.map(({ query, reply }) => ({
    query: query.filter((pair) => !rest.some(([name]) => name === pair[0])),
    reply,
  }));
  // Rows that were never seen count all the same.
  const unseen = Array<Row>(Math.max(0, Math.min(total, MAX_TOTAL) - run.rows.length)).fill({});
  const pages = run.pages.map(({ reply, query, rows }, time) => ({
    ...reply,
    params: query,
    rows,
    time,
  }));
  const study: Study = {
    url,
    listPath,
    ask: async () => nothing(),
    rows: run.rows.concat(unseen),
    pages,
  };
  const reachesEnd = run.pages.some(({ isLast }) => isLast);
  return { study, evidence, reachesEnd, first: rest.length ? [] : run.rows };
}

function withParameters(
  start: Dialect,
  recording: Recording,
  used: Map<string, string[]>,
): Learned & { dialect: Dialect } {
  const sort = sortShownBy(recording, used);
  const dialect: Dialect = { ...start, sort };
  const { page, offset, size } = start.paging ?? {};
  const doubts: string[] = [];
  const open: string[] = [];
  for (const name of used.keys()) {
    if ([page, offset, size, sort?.param, sort?.order].includes(name)) continue;
    const isTried = Object.keys(dialect.filters ?? {}).length + open.length < MAX_PARAMETERS;
    const meanings = isTried ? meaningsShownBy(recording, name, sort) : [];
    if (meanings.length === 1)
      dialect.filters = { ...dialect.filters, [name]: asFilter(name, meanings[0]!) };
    else open.push(name);
    if (meanings.length > 1 && meanings.length <= MAX_RIVALS)
      doubts.push(
        `The filter ${name} may be ${meanings.map((one) => sourceOf(one)).join(' or ')}.`,
      );
  }
  dialect.choices = choicesOf(dialect, recording.all);
  // Only a server can show whether it trims a term.
  for (const { name, operator } of namedFilters(dialect)) {
    if (!/^(search|contains|startsWith|endsWith)$/.test(operator)) continue;
    const hasPhrase = used.get(name)!.some((term) => term.trim().includes(' '));
    dialect.except = (hasPhrase ? noOuterSpaces : noSpaces)(dialect, name).dialect.except;
  }
  return { dialect, doubts: [...doubts, ...untested(open)] };
}

/** `evidence` is the lists at `url`, with no write between them. */
export function dialectShownBy(url: URL, listPath: string | null, evidence: Evidence[]): Learned {
  const used = valuesByName(evidence.map(({ query }) => query));
  const none = { doubts: untested([...used.keys()]) };
  const layout = used.size ? findLayout(seenIn(url, listPath, evidence), used) : undefined;
  if (!layout) return none;

  const { study, evidence: pages, reachesEnd, first } = studyOf(layout, url, listPath);
  const templated = withTemplates(study, layout.dialect, pages);
  if (typeof templated === 'string') return none;
  // A field such as `hasMore` is the same on every page but the last.
  if (!reachesEnd && printJson(templated.list ?? null).includes('"$same"')) return none;

  const rows = layout.lists.flatMap((list) => list.rows);
  const all = [...new Map(rows.map((row) => [printJson(row), row])).values()];
  const isWhole = reachesEnd && first.length > 0;
  // Some parameter shows rows that the plain list does not have.
  if (isWhole && all.length > first.length) return none;
  const recording = { lists: layout.lists, first, all: all.slice(0, MAX_ROWS) };
  const { dialect, doubts } = withParameters(templated, recording, used);
  if (isWhole && tally(study, dialect, layout.lists).wrong.length) return none;
  if (!dialect.paging && !dialect.sort && !dialect.filters) return { doubts };
  return {
    dialect,
    doubts: [
      'The dialect rests on the recording alone. Test it with "larder-sw check --server".',
      ...doubts,
    ],
  };
}
