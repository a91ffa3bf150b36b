/** Finds the dialect of one collection: by name from its replies, and in detail by asking the server. */
import type { Dialect, DialectName } from '../../../backends/dialects/dialect.js';
import { fieldsIn, paginatorOf } from '../../../backends/dialects/laravel/envelope.js';
import { pageAfter } from '../../http/further-pages.js';
import { isRow } from '../../json.js';
import { withLookup, withPlainNumbers } from './django.js';
import { laravelPaging } from '../laravel.js';
import { findPaging } from './paging.js';
import {
  asFilter,
  choicesOf,
  findFilter,
  findSort,
  ignoredWhenEmpty,
  sortableFields,
  sortsBySeveral,
} from './parameters.js';
import { plainFields, queriesFor, valuesOf } from './queries.js';
import { oneSortField, refined, withdrawn } from './settling.js';
import { compiled, readWhole, tally, type Study } from './study.js';
import { withTemplates } from './templates.js';
import { gather, urlFor, type Evidence, type Query, type Subject } from './trial.js';

const TRIALS = 160;
const MAX_PARAMETERS = 16;
/** A lookup of Django's takes a few requests, and any other filter takes dozens. */
const MAX_FILTERS = 24;

export interface Learned {
  dialect?: DialectName | Dialect;
  /** What a developer should look at. */
  doubts: string[];
}

/** By an envelope or parameters that no other kind of server has. */
export function dialectNamedBy(lists: Evidence[]): DialectName | undefined {
  const names = lists.flatMap(({ query }) => query.map(([name]) => name)).join(' ');
  const has = (...fields: string[]) =>
    lists.some(({ reply: { body } }) => isRow(body) && fields.every((name) => name in body));
  if (has('next', 'previous', 'results')) return 'django';
  if (lists.some(({ reply }) => paginatorOf(fieldsIn(reply.body ?? null)) !== 'none'))
    return 'laravel';
  if (has('total', 'limit', 'skip', 'data') || /\$(sort|limit|skip)/.test(names)) return 'feathers';
  if (has('first', 'last', 'pages', 'items', 'data') || /\b_(per_page|where)\b/.test(names))
    return 'json-server-1';
  return /\b_(sort|page|limit|start)\b|_like\b/.test(names) ? 'json-server' : undefined;
}

export function valuesByName(queries: Query[]): Map<string, string[]> {
  const used = new Map<string, Set<string>>();
  for (const [name, value] of queries.flat())
    if (value) used.set(name, (used.get(name) ?? new Set<string>()).add(value));
  return new Map([...used].map(([name, values]) => [name, [...values]]));
}

/** The parameters that may page: the app's whole numbers, and those in the link to a next page. */
async function pagingNames(subject: Subject, used: Map<string, string[]>): Promise<string[]> {
  const url = urlFor(subject, []);
  const first = await subject.ask(url);
  const linked = first && pageAfter({ ...first, url, length: 1 })?.searchParams;
  const numeric = [...used].filter(([, values]) =>
    values.every((value) => /^\d{1,6}$/.test(value)),
  );
  return [...new Set([...(linked?.keys() ?? []), ...numeric.map(([name]) => name)])].slice(
    0,
    MAX_PARAMETERS,
  );
}

async function withPaging(
  subject: Subject,
  base: DialectName | undefined,
  used: Map<string, string[]>,
): Promise<Dialect> {
  const dialect: Dialect = base ? { extends: base } : {};
  if (base?.startsWith('json')) return dialect;
  if (base === 'laravel') return { ...dialect, paging: await laravelPaging(subject, used) };
  const names = base === 'feathers' ? ['$limit', '$skip'] : await pagingNames(subject, used);
  if (names.includes('cursor')) return dialect;
  return { ...dialect, ...(await findPaging(subject, names)) };
}

/** Decimals that are sent as text sort and compare as numbers. */
function decimalFields({ rows }: Study): Dialect['fields'] {
  const isDecimal = (field: string) =>
    rows.some((row) => typeof row[field] === 'string') &&
    valuesOf(rows, field).every((value) => /^-?\d+\.\d+$/.test(value));
  const found = plainFields(rows).filter(isDecimal);
  return found.length ? Object.fromEntries(found.map((field) => [field, 'number'])) : undefined;
}

async function withParameters(
  study: Study,
  start: Dialect,
  used: Map<string, string[]>,
  doubts: string[],
): Promise<Dialect> {
  const dialect = { ...start };
  if (!dialect.extends?.startsWith('json')) {
    dialect.fields = decimalFields(study);
    const sort = dialect.extends === 'feathers' ? {} : findSort(study.rows, used);
    const fields = sort && (await sortableFields(study, { ...dialect, sort }));
    if (fields?.length) dialect.sort = { ...sort, fields };
    if (dialect.extends === 'django') dialect.fields = await withPlainNumbers(study, dialect);
    if (dialect.sort?.param && !dialect.sort.pairs && !(await sortsBySeveral(study, dialect)))
      dialect.except = oneSortField(dialect).dialect.except;
  }
  const { paging, sort } = compiled(dialect);
  const known = [
    paging?.page,
    paging?.offset,
    paging?.end,
    paging?.size,
    sort?.param,
    sort?.order,
    'cursor',
  ];
  let searches = 0;
  for (const [name, values] of used) {
    if (known.includes(name) || name.startsWith('$')) continue;
    const lookups =
      dialect.extends === 'django' && (await withLookup(study, dialect, name, values));
    if (lookups) {
      dialect.lookups = lookups;
      continue;
    }
    if (++searches > MAX_FILTERS) {
      doubts.push(`The parameter ${name} was not tested, since the list has so many.`);
      continue;
    }
    const asked = await gather(
      study,
      values.slice(0, 4).map((value) => [[name, value.trim()]]),
    );
    const already = tally(study, dialect, asked);
    if (already.right.length && !already.wrong.length) continue;
    const meaning = await findFilter(study, dialect, name, values);
    if (meaning) dialect.filters = { ...dialect.filters, [name]: asFilter(name, meaning) };
    else
      doubts.push(
        `No meaning was found for the parameter ${name}, so only queries with it that were fetched work offline.`,
      );
  }
  return dialect;
}

async function tested(
  subject: Subject,
  base: DialectName | undefined,
  queries: Query[],
  id: string,
): Promise<Learned> {
  const used = valuesByName(queries);
  const doubts: string[] = [];
  const failed = (why: string) => ({
    doubts: [
      `It has no dialect, since ${why}. So a filter, sort or page works offline only once it has been fetched. To describe it by hand, see docs/back-ends/rest.md.`,
    ],
  });

  let dialect: Dialect | string | undefined = await withPaging(subject, base, used);
  const { size, maxSize } = dialect.paging ?? {};
  const study = await readWhole(
    subject,
    compiled(dialect),
    size && maxSize && !base ? [[size, `${maxSize}`]] : [],
  );
  if (typeof study === 'string') return failed(study);
  if (study.rows.length < 3) return failed('it has too few rows to test one');
  if (dialect.paging?.defaultSize === study.rows.length)
    doubts.push('All rows fit on the first page, so check paging.defaultSize and paging.maxSize.');

  if (!base) {
    const pagings = queriesFor(compiled(dialect), study.rows, id, TRIALS);
    dialect = withTemplates(study, dialect, await gather(study, pagings));
    if (typeof dialect === 'string')
      return failed(`Larder cannot work out the field ${dialect} of its lists`);
  }
  dialect = await withParameters(study, dialect, used, doubts);

  const { paging = {} } = compiled(dialect);
  const sent = new Set(queries.flat().map(([name]) => name));
  // These two have readers of their own.
  if (base !== 'django' && base !== 'feathers') {
    const names = [...sent].filter((name) => !Object.values(paging).includes(name));
    dialect.choices = choicesOf(dialect, study.rows);
    dialect.ignoresEmpty = await ignoredWhenEmpty(study, dialect, names.slice(0, MAX_PARAMETERS));
  }
  const isWanted = (name: string) =>
    sent.has(name) || name.startsWith('$') || Object.values(paging).includes(name);
  const evidence = await gather(study, [
    ...queries.slice(0, TRIALS / 4),
    ...queriesFor(compiled(dialect), study.rows, id, TRIALS, isWanted),
  ]);
  const sound = await withdrawn(
    study,
    refined(study, dialect, evidence),
    evidence,
    plainFields(study.rows),
  );
  if (!sound) return failed('the server contradicted each that was tried');
  for (const [name, meaning] of Object.entries(sound.filters ?? {}))
    if (!meaning)
      doubts.push(
        `The server contradicted each meaning of the parameter ${name}, so only queries with it that were fetched work offline.`,
      );
  const isNameAlone = Object.entries(sound).every(
    ([key, value]) => key === 'extends' || value === undefined,
  );
  return { dialect: isNameAlone && base ? base : refined(study, sound, evidence), doubts };
}

/** Keeps only what every reply of the server's agrees with. */
export async function learnDialect(
  subject: Subject,
  lists: Evidence[],
  id: string,
): Promise<Learned> {
  const queries = [...new Map(lists.map(({ query }) => [JSON.stringify(query), query])).values()];
  const base = dialectNamedBy(lists);
  const named = await tested(subject, base, queries, id);
  return named.dialect || !base ? named : tested(subject, undefined, queries, id);
}
