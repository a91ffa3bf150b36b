/** Which rows a read or a write is about, and whether a row is one of them. */
import { field, type Json, type Row } from '../core/json.js';
import { isDoubt, UNKNOWN_QUERY, type Doubt, type Maybe } from './doubt.js';

interface Common {
  isNegated: boolean;
  /** Equal for filters that are written alike. */
  text: string;
  columns: string[];
  /** For an opaque one, unless nothing tells what it means. */
  test?(row: Row, schema: Judge): boolean | Doubt;
}

export interface Test extends Common {
  column: string;
  /** Any name. One that the back end does not know is never true or false. */
  operator: string;
  /** Several for `in`. */
  operands: string[];
}

export interface Group extends Common {
  logic: 'and' | 'or';
  parts: Filter[];
}

/** A filter that only its back end can apply. Here it is known to equal one that is written alike. */
export type Opaque = Common;

export type Filter = Test | Group | Opaque;

/** Among a filter's columns: it may read any. */
export const ANY = '*';

/** SQL's logic of three values, with doubt as a fourth. */
export type Truth = boolean | null | Doubt;

/** What a back end makes of one test. */
export interface Judge {
  /** Whether the value passes, before any negation. */
  judge(test: Test, value: Json): Truth;
  /** Why a row has no value for this column. */
  missing(column: string): Doubt;
}

export function testOf(
  column: string,
  operator: string,
  operands: string[],
  isNegated = false,
): Test {
  const text = JSON.stringify([column, isNegated, operator, operands]);
  return { column, operator, operands, isNegated, text, columns: [column] };
}

export const opaque = (spelling: string[], columns = [ANY], test?: Opaque['test']): Opaque => ({
  text: JSON.stringify(spelling),
  isNegated: false,
  columns,
  test,
});

/** Equal for the same filters in any order. */
export const filtersText = (filters: Filter[]): string =>
  `${filters.map(({ text }) => text).sort()}`;

export const columnsIn = (filters: Filter[]): string[] => filters.flatMap(({ columns }) => columns);

/** The only values that the column can have under these filters, if they name them. */
export const pinned = (filters: Filter[], column: string): string[] | undefined =>
  filters.find(
    (one): one is Test =>
      'column' in one && one.column === column && !one.isNegated && /^(eq|in)$/.test(one.operator),
  )?.operands;

function unnegated(filter: Filter, row: Row, schema: Judge): Truth {
  if ('parts' in filter) {
    const truths = filter.parts.map((part) => truthOf(part, row, schema));
    const decisive = filter.logic === 'or';
    if (truths.includes(decisive)) return decisive;
    return truths.find(isDoubt) ?? (truths.includes(null) ? null : !decisive);
  }
  if (!('column' in filter)) return filter.test?.(row, schema) ?? UNKNOWN_QUERY;
  const value = field(row, filter.column);
  return value === undefined ? schema.missing(filter.column) : schema.judge(filter, value);
}

function truthOf(filter: Filter, row: Row, schema: Judge): Truth {
  const truth = unnegated(filter, row, schema);
  return filter.isNegated && typeof truth === 'boolean' ? !truth : truth;
}

export function passes(filters: Filter[], row: Row, schema: Judge): Maybe<boolean> {
  let doubt: Doubt | undefined;
  for (const filter of filters) {
    const truth = filter.test ? filter.test(row, schema) : truthOf(filter, row, schema);
    if (!truth) return false;
    if (truth !== true) doubt ??= truth;
  }
  return doubt ?? true;
}

/** Whether `narrow` has each of the filters of `wide`. */
export const repeats = (narrow: Filter[], wide: Filter[]): boolean =>
  wide.every((filter) => narrow.some(({ text }) => text === filter.text));

/** Whether every row that passes `narrow` passes `wide`. */
export const implies = (narrow: Filter[], wide: Filter[], schema: Judge): boolean =>
  wide.every((filter) => {
    if (repeats(narrow, [filter])) return true;
    if (!('column' in filter) || !/^(n?eq|[gl]te?|in)$/.test(filter.operator)) return false;
    const { column } = filter;
    return !!pinned(narrow, column)?.every(
      (value) => truthOf(filter, { [column]: value }, schema) === true,
    );
  });
