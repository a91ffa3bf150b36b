/** Settles what a description leaves open, and takes out of it whatever a reply contradicts. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { valuesOf } from './queries.js';
import { answererOf, tally, type Study } from './study.js';
import { smallest, type Evidence } from './trial.js';

const MAX_ALLOWED_VALUES = 12;
/** As the choices of a field are spelled, and no address, token or UUID is. */
const LABEL = /^[\p{L}\d _-]{1,24}$/u;
const MAX_WITHDRAWALS = 24;
/** White space, as a query spells it. */
const SPACE = '(\\+|%20|%0.|%C2%A0)';

/** Each takes a description to the ways of answering one question. */
const QUESTIONS: ((dialect: Dialect) => Dialect[])[] = [
  (own) =>
    (['sqlite', 'postgresql', 'memory'] as const).flatMap((database) =>
      /django|feathers/.test(`${own.extends}`) ? { ...own, database } : [],
    ),
  (own) => (['binary', 'locale'] as const).map((collation) => ({ ...own, collation })),
  (own) =>
    (['low', 'high', 'last'] as const).flatMap((nulls) =>
      own.sort && !own.extends ? { ...own, sort: { ...own.sort, nulls } } : [],
    ),
  // Where every field has ties and either nulls or text, no one answer helps without the others.
  (own) =>
    ([undefined, 'binary', 'locale'] as const).flatMap((collation) =>
      ([undefined, 'low', 'high', 'last'] as const).flatMap((nulls) =>
        own.sort && !own.extends
          ? { ...own, collation, sort: { ...own.sort, nulls, stable: true } }
          : [],
      ),
    ),
  (own) =>
    (['empty', 'last'] as const).flatMap((pastEnd) =>
      own.paging && !own.extends ? { ...own, paging: { ...own.paging, pastEnd } } : [],
    ),
  (own) => (own.extends === 'django' ? [] : [{ ...own, compare: 'text' }]),
  (own) => (own.extends === 'feathers' ? [{ ...own, compare: 'typed' }] : []),
];

/** Text that looks like a decimal may be only text to the server. */
const withAndWithoutTypes = (own: Dialect): Dialect[] =>
  Object.values(own.fields ?? {}).includes('number') ? [own, { ...own, fields: undefined }] : [own];

/** Takes each answer that gets more queries right, or fewer wrong, and none more wrong. */
export function refined(study: Study, dialect: Dialect, evidence: Evidence[]): Dialect {
  let best = { dialect, counts: tally(study, dialect, evidence) };
  // One answer may open the way for an earlier one.
  for (const question of [...QUESTIONS, ...QUESTIONS])
    for (const trial of question(best.dialect).flatMap(withAndWithoutTypes)) {
      const counts = tally(study, trial, evidence);
      const fewerWrong = best.counts.wrong.length - counts.wrong.length;
      if (fewerWrong > 0 || (!fewerWrong && counts.right.length > best.counts.right.length))
        best = { dialect: trial, counts };
    }
  return best.dialect;
}

export interface Mend {
  dialect: Dialect;
  /** The change, as a developer would make it. */
  advice: string;
}

function excepting(dialect: Dialect, name: string, value: string, why: string): Mend {
  const asked = `[?&]${name.replace(/[^\w-]/g, '\\$&')}=${value}`;
  const except = new RegExp([dialect.except?.source, asked].filter(Boolean).join('|'));
  return { dialect: { ...dialect, except }, advice: `set except: ${except}, since ${why}` };
}

export const oneSortField = (dialect: Dialect): Mend =>
  excepting(dialect, dialect.sort!.param!, '[^&]*(,|%2C)', 'it sorts by one field only');

export const noOuterSpaces = (dialect: Dialect, name: string): Mend =>
  excepting(dialect, name, `(${SPACE}|[^&]*${SPACE}(&|$))`, `the server trims ${name}`);

export const noSpaces = (dialect: Dialect, name: string): Mend =>
  excepting(dialect, name, `[^&]*${SPACE}`, `the server reads spaces in ${name} in its own way`);

/** The changes that might stop this query from being answered wrongly, the least costly first. */
function* mendsFor(
  { rows }: Study,
  dialect: Dialect,
  { query, reply }: Evidence,
  sortable: string[],
): Generator<Mend> {
  const named = query
    .flatMap((pair) => pair.flatMap((text) => text.split(/[,[\]]/)))
    .map((word) => word.replace(/^-/, ''));
  const isNamed = (field: string) =>
    ['', ...(dialect.sort?.suffixes ?? [])].some((suffix) => named.includes(field + suffix));
  for (const [name, value] of query) {
    if (value !== value.trim()) yield noOuterSpaces(dialect, name);
    else if (value.includes(' ') && name !== dialect.sort?.param) yield noSpaces(dialect, name);
    if (/^(true|false)$/.test(value))
      yield excepting(dialect, name, value, `${name}=${value} is not as described`);
    if (!value && dialect.ignoresEmpty?.includes(name))
      yield {
        dialect: { ...dialect, ignoresEmpty: dialect.ignoresEmpty.filter((one) => one !== name) },
        advice: `leave ${name} out of ignoresEmpty`,
      };
  }
  for (const [name] of query) {
    const field = [dialect.filters?.[name]].flat()[1] ?? name;
    const values = valuesOf(rows, field);
    if (
      reply.status !== 200 &&
      values.length &&
      values.length <= MAX_ALLOWED_VALUES &&
      values.length * 2 < rows.length &&
      values.every((value) => LABEL.test(value))
    )
      yield {
        dialect: { ...dialect, fields: { ...dialect.fields, [field]: values } },
        advice: `list the values that ${field} may have in fields`,
      };
  }
  for (const [name, value] of query)
    if (name === dialect.sort?.param && !dialect.sort.pairs && value.includes(','))
      yield oneSortField(dialect);
  for (const field of sortable.filter(isNamed)) {
    const fields = sortable.filter((other) => other !== field);
    yield {
      dialect: { ...dialect, sort: { ...dialect.sort, fields } },
      advice: `leave ${field} out of sort.fields`,
    };
  }
  for (const [name] of query)
    yield {
      dialect: { ...dialect, filters: { ...dialect.filters, [name]: null } },
      advice: `set filters: { ${JSON.stringify(name)}: null }`,
    };
  for (const [name] of query) yield excepting(dialect, name, '', `${name} is not as described`);
}

export function mendFor(
  study: Study,
  dialect: Dialect,
  wrong: Evidence,
  sortable: string[],
): Mend | undefined {
  for (const mend of mendsFor(study, dialect, wrong, sortable))
    if (!tally(study, mend.dialect, [wrong]).wrong.length) return mend;
  return undefined;
}

/** The description with nothing that a reply contradicts; nothing if even a plain list is wrong. */
export async function withdrawn(
  study: Study,
  dialect: Dialect,
  evidence: Evidence[],
  sortable: string[],
): Promise<Dialect | undefined> {
  for (let round = 0; round < MAX_WITHDRAWALS; round++) {
    const { wrong } = tally(study, dialect, evidence);
    if (!wrong.length) return dialect;
    const mend = mendFor(
      study,
      dialect,
      await smallest(study, answererOf(study, dialect), wrong),
      dialect.sort?.fields ?? sortable,
    );
    if (!mend) return undefined;
    dialect = mend.dialect;
  }
  return undefined;
}
