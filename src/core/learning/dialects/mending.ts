/** Finds the option that would make a described dialect's wrong answer right. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { findPaging } from './paging.js';
import { asFilter, findFilter } from './parameters.js';
import { namedFilters, plainFields, tellingValues } from './queries.js';
import { mendFor, type Mend } from './settling.js';
import { sourceOf } from '../source.js';
import { compiled, readWhole, tally, type Study } from './study.js';
import type { Evidence, Subject } from './trial.js';

/** The paging that the server shows, if it is not the one described. */
export async function relearnedPaging(
  subject: Subject,
  dialect: Dialect,
): Promise<Mend | undefined> {
  const { page, offset, size, ...rest } = dialect.paging ?? {};
  const names = [page, offset, size].filter((name) => name !== undefined);
  const found = names.length ? (await findPaging(subject, names)).paging : undefined;
  if (!found) return undefined;
  const paging = { ...rest, firstPage: undefined, maxSize: undefined, ...found };
  const isSame = Object.entries(paging).every(
    ([key, value]) => value === dialect.paging![key as 'size'],
  );
  return isSame
    ? undefined
    : { dialect: { ...dialect, paging }, advice: `set paging: ${sourceOf(paging)}` };
}

async function* relearned(
  study: Study,
  dialect: Dialect,
  { query }: Evidence,
): AsyncGenerator<Mend> {
  const filters = namedFilters(dialect);
  for (const [name, value] of query) {
    const fields = filters.find((filter) => filter.name === name)?.fields;
    if (!fields) continue;
    const values = [value, ...fields.flatMap((field) => tellingValues(study.rows, field))];
    const meaning = await findFilter(study, dialect, name, values);
    if (!meaning) continue;
    const filter = asFilter(name, meaning);
    yield {
      dialect: { ...dialect, filters: { ...dialect.filters, [name]: filter } },
      advice: `set filters: ${sourceOf({ [name]: filter })}`,
    };
  }
  const paging = await relearnedPaging(study, dialect);
  if (paging) yield paging;
}

/** Prefers a change that makes the answer right to one that only stops it being given. */
export async function adviceFor(
  study: Study,
  dialect: Dialect,
  wrong: Evidence,
  evidence: Evidence[],
): Promise<string> {
  const { right } = tally(study, dialect, evidence);
  for await (const mend of relearned(study, dialect, wrong)) {
    // Under wrong paging, the rows themselves were misread.
    const reread = await readWhole(study, compiled(mend.dialect));
    const verdicts = (on: Evidence[]) =>
      tally(typeof reread === 'string' ? study : reread, mend.dialect, on);
    if (verdicts([wrong]).right.length && !verdicts(right).wrong.length) return mend.advice;
  }
  return (
    mendFor(study, dialect, wrong, dialect.sort?.fields ?? plainFields(study.rows))?.advice ??
    'correct its paging, list and headers, or run "larder-sw learn --server"'
  );
}
