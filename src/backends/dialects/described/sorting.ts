/** Reads a described sort, and orders values by it. */
import type { Json, Row } from '../../../core/json.js';
import { giveUp, UNKNOWN_QUERY, type Maybe } from '../../../model/doubt.js';
import type { ValueOrder } from '../../../model/schema.js';
import type { Term } from '../../../model/selection.js';
import { once } from '../../../core/once.js';
import type { Dialect } from '../dialect.js';
import { DECIMAL, INSTANT, instantOf } from './comparisons.js';
import { columnOf, declaredFor, isLikeDjango, reader } from './fields.js';

const MAX_FIELDS = 8;

/** The rest of a text from the first character whose place depends on the language. */
const FOREIGN = /(.\p{M}|[^ -~]).*/su;
const PLAIN = /^[ -~]*$/;

/** Stands for the value of a field that a row lacks, on a server that sorts such rows too. */
const ABSENT: Json = {};

const english = once(() => new Intl.Collator('en'));

/** Reads a term such as `views:desc`. One ending may be empty, so the longer is tried first. */
function bySuffix(term: string, suffixes: string[]): string {
  const suffix =
    [...suffixes].sort((a, b) => b.length - a.length).find((one) => term.endsWith(one)) ?? giveUp();
  if (term[0] === '-') giveUp();
  return (suffix === suffixes[1] ? '-' : '') + term.slice(0, term.length - suffix.length);
}

export function sortTerms(dialect: Dialect, take: (param?: string) => string[]): Term[] {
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
  const sortable = sort?.fields ?? (isLikeDjango(dialect) ? [] : undefined);
  const terms = fields.map((text): Term => {
    const column = text.replace(/^-/, '');
    if (sortable && !sortable.includes(column)) giveUp();
    return { column, isDescending: text[0] === '-', columns: [columnOf(dialect, column)] };
  });
  const distinct = new Set(terms.map(({ column }) => column));
  return terms.length > Math.min(distinct.size, MAX_FIELDS) ? giveUp() : terms;
}

const signOf = <T>(a: T, b: T): number => (a < b ? -1 : +(a > b));

/** Other text than ASCII is ordered only where its first letters decide, in any language. */
function inLocale(a: string, b: string): Maybe<number> {
  const { compare } = english();
  const sign = Math.sign(compare(a, b));
  if (PLAIN.test(a) && PLAIN.test(b)) return sign || UNKNOWN_QUERY;
  const [earlier, later] = sign < 0 ? [a, b] : [b, a];
  const isDecided = compare(earlier.replace(FOREIGN, '\uffff'), later.replace(FOREIGN, '')) < 0;
  return isDecided ? sign : UNKNOWN_QUERY;
}

function textOrder({ collation, compare = 'typed' }: Dialect, declared: unknown) {
  function asText(a: string, b: string): Maybe<number> {
    if (collation) return collation === 'binary' ? signOf(a, b) : inLocale(a, b);
    // Times in one format sort alike everywhere.
    const areTimes = INSTANT.test(a) && INSTANT.test(b) && a.length === b.length;
    return areTimes ? signOf(a, b) : UNKNOWN_QUERY;
  }
  return (a: string, b: string): Maybe<number> => {
    const x = declared === 'time' && instantOf(a);
    const y = x && instantOf(b);
    if (x && y) return signOf(x, y);
    const sign = asText(a, b);
    // The server may hold these as numbers, where "10.00" comes after "9.50".
    const mayBeNumbers = compare === 'typed' && !declared && DECIMAL.test(a) && DECIMAL.test(b);
    return mayBeNumbers && signOf(+a, +b) !== sign ? UNKNOWN_QUERY : sign;
  };
}

function valueOrder(dialect: Dialect, { column, isDescending }: Term): ValueOrder {
  const { sort: { nulls } = {}, compare = 'typed' } = dialect;
  const read = reader(dialect, column);
  const byText = textOrder(dialect, declaredFor(dialect, column));
  const isBlank = (value: Json) =>
    value === null || value === ABSENT || (nulls === 'falsy' && (value === false || value === ''));

  const isStructure = (value: Json) => typeof value === 'object' && !isBlank(value);

  function byBlanks(a: Json, b: Json): Maybe<number> {
    const sign = +isBlank(a) - +isBlank(b);
    if (!sign) return nulls === 'high' ? (a === null ? -1 : 1) : UNKNOWN_QUERY;
    const isLow = nulls === 'low' || (nulls === 'last' && isDescending);
    return isLow ? -sign : sign;
  }

  function rising(a: Json, b: Json): Maybe<number> {
    if (isStructure(a) || isStructure(b)) return UNKNOWN_QUERY;
    if (isBlank(a) || isBlank(b)) return !nulls ? UNKNOWN_QUERY : a === b ? 0 : byBlanks(a, b);
    if (typeof a !== typeof b) return UNKNOWN_QUERY;
    return typeof a === 'string' && a !== b ? byText(a, b as string) : signOf(a, b);
  }

  return {
    read(row) {
      const value = read(row);
      return value === undefined && compare !== 'typed' ? ABSENT : value;
    },
    compare: isDescending ? (a, b) => rising(b, a) : rising,
  };
}

export function valueOrders(dialect: Dialect, terms: Term[]): ValueOrder[] {
  const orders = terms.map((term) => valueOrder(dialect, term));
  if (dialect.sort?.nulls !== 'last') return orders;
  // Rows that are last for a null are not ordered by further fields.
  const isLast = (row: Row, at: number) =>
    orders.slice(0, at).some(({ read }) => read(row) === null);
  return orders.map(({ read, compare }, at) => ({
    read: (row) => (isLast(row, at) ? null : read(row)),
    compare,
  }));
}
