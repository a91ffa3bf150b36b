import { giveUp, orDoubt, sure, type Maybe } from '../../../model/doubt.js';
import type { Row } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import { DECIMAL, INSTANT, instantOf } from './comparisons.js';
import { declaredFor, isLikeDjango, reader, type Value } from './fields.js';

export interface Sorted {
  rows: readonly Row[];
  compare(a: Row, b: Row): number;
}

const MAX_FIELDS = 8;
const MAX_ORDERS = 4;
/** The rest of a text from the first character whose place depends on the language. */
const FOREIGN = /(.\p{M}|[^ -~]).*/su;

const remembered = new WeakMap<readonly Row[], Map<string, Maybe<Sorted>>>();

/** Reads a term such as `views:desc`. One ending may be empty, so the longer is tried first. */
function bySuffix(term: string, suffixes: string[]): string {
  const suffix =
    [...suffixes].sort((a, b) => b.length - a.length).find((one) => term.endsWith(one)) ?? giveUp();
  if (term[0] === '-') giveUp();
  return (suffix === suffixes[1] ? '-' : '') + term.slice(0, term.length - suffix.length);
}

/** Reads the sort parameters as a list such as `['title', '-views']`. */
export function sortFields(dialect: Dialect, take: (param?: string) => string[]): string[] {
  const { sort } = dialect;
  const values = take(sort?.param);
  const [orders = '', ...more] = take(sort?.order);
  const directed = (name = '', direction = '') =>
    /^(asc|desc|)$/i.test(direction) && name[0] !== '-'
      ? (/^d/i.test(direction) ? '-' : '') + name
      : giveUp();
  if (more.length || (values.length > 1 && !sort?.pairs)) giveUp();
  const fields = values.flatMap((value) => {
    const names = value.split(',');
    if (sort?.suffixes) return names.map((term) => bySuffix(term, sort.suffixes!));
    if (sort?.pairs) return names.length > 2 ? giveUp() : directed(...names);
    return sort?.order ? names.map((name, i) => directed(name, orders.split(',')[i])) : names;
  });
  const distinct = new Set(fields.map((name) => name.replace(/^-/, '')));
  const sortable = sort?.fields ?? (isLikeDjango(dialect) ? [] : undefined);
  if (sortable && [...distinct].some((name) => !sortable.includes(name))) giveUp();
  return fields.length > Math.min(distinct.size, MAX_FIELDS) ? giveUp() : fields;
}

/** The distinct values of a field, ascending, with what counts as null in its place. */
function ranks(
  { sort, collation, compare = 'typed' }: Dialect,
  values: Set<Value>,
  declared: unknown,
): Map<Value, number> {
  const nulls = sort?.nulls;
  const blanks = [null, undefined, ...(nulls === 'falsy' ? [false, ''] : [])].filter((blank) =>
    values.delete(blank),
  );
  const list = [...values] as string[];
  const type = typeof list[0];
  const collate = type === 'string' && collation !== 'binary' && new Intl.Collator('en').compare;
  if (blanks.length > (nulls === 'high' ? 2 : nulls ? 1 : 0)) giveUp();
  // A typed server may reject a field that it does not know.
  if (compare === 'typed' && (!list.length || blanks.includes(undefined))) giveUp();
  if (type === 'object' || list.some((value) => typeof value !== type)) giveUp();
  list.sort(collate || ((a, b) => (a < b ? -1 : 1)));
  // The server may hold these as numbers, where "10.00" comes after "9.50".
  const mayBeNumbers =
    compare === 'typed' && !declared && list.every((value) => DECIMAL.test(value));
  if (mayBeNumbers && list.some((value, i) => i && +list[i - 1]! >= +value)) giveUp();
  list.forEach((value, i) => {
    if (!collate || !i) return;
    const earlier = list[i - 1]!;
    // Times in one format sort alike everywhere. Other text must be told apart by ASCII alone.
    const times = INSTANT.test(earlier) && INSTANT.test(value) && earlier.length === value.length;
    if (!collation && !times) giveUp();
    if (collate(earlier.replace(FOREIGN, '\uffff'), value.replace(FOREIGN, '')) >= 0) giveUp();
  });
  return new Map(
    (nulls === 'low' ? [...blanks, ...list] : [...list, ...blanks]).map((value, i) => [value, i]),
  );
}

/** Times are in the order of their instants, if each names its zone. */
function asInstants(read: (row: Row) => Value, rows: readonly Row[]): (row: Row) => Value {
  const instants = new Map(
    rows.map(read).map((value) => [value, typeof value === 'string' ? instantOf(value) : value]),
  );
  const areZoned = [...instants].every(
    ([value, instant]) => value == null || instant !== undefined,
  );
  return areZoned ? (row) => instants.get(read(row)) : read;
}

/** Compiles an order to a function that sorts, and remembers the result for the same array. */
export function sorter(dialect: Dialect, fields: string[]): (rows: readonly Row[]) => Sorted {
  const names = fields.map((name) => name.replace(/^-/, ''));
  const inFields = names.map((name) => reader(dialect, name));
  const nullsLast = dialect.sort?.nulls === 'last';
  const { sort, collation, compare, fieldsIn } = dialect;
  const key = JSON.stringify([fields, sort, collation, compare, fieldsIn, dialect.fields]);

  function sortAll(rows: readonly Row[]): Sorted {
    const readers = inFields.map((read, i) =>
      declaredFor(dialect, names[i]!) === 'time' ? asInstants(read, rows) : read,
    );
    const places = readers.map((read, i) =>
      ranks(dialect, new Set(rows.map(read)), declaredFor(dialect, names[i]!)),
    );
    const compare = (a: Row, b: Row) => {
      for (let i = 0; i < readers.length; i++) {
        const [x, y] = [readers[i]!(a), readers[i]!(b)];
        if (nullsLast && (x === null || y === null)) return +(x === null) - +(y === null);
        const gap = places[i]!.get(x)! - places[i]!.get(y)!;
        if (gap) return fields[i]![0] === '-' ? -gap : gap;
      }
      return 0;
    };
    return { rows: fields[0] ? [...rows].sort(compare) : rows, compare };
  }

  return (rows) => {
    const orders = remembered.get(rows) ?? new Map<string, Maybe<Sorted>>();
    const sorted = orders.get(key) ?? orDoubt(() => sortAll(rows));
    // A Map keeps the order of insertion, so its first key is the least recently used.
    orders.delete(key);
    remembered.set(rows, orders.set(key, sorted));
    if (orders.size > MAX_ORDERS) orders.delete([...orders.keys()][0]!);
    return sure(sorted);
  };
}
