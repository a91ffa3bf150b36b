/** Sorts rows as every database that the server may have would, or refuses. */
import { giveUp } from '../../../model/doubt.js';
import type { Json, Row } from '../../../core/json.js';
import type { Columns, SortTerm } from './columns.js';

export interface Ordered {
  rows: readonly Row[];
  /** Refuses if a tie leaves open which rows lie in this range, or in what order. */
  checkTies(start?: number, end?: number): void;
}

const MAX_TERMS = 8;

export const termOf = (text: string): SortTerm => ({
  name: text.replace(/^-/, ''),
  isDescending: text[0] === '-',
});

export const textOf = (terms: SortTerm[]): string =>
  terms.map(({ name, isDescending }) => (isDescending ? `-${name}` : name)).join();

/** Gives the signs that a pair of rows may have by this term, the likeliest first. */
function comparer(columns: Columns, { name, isDescending }: SortTerm) {
  const { read, readings } = columns.of(name);
  const direction = isDescending ? -1 : 1;
  const nullSigns = columns.dialect.sort?.nulls === 'last' ? [direction] : columns.nullSigns();
  function signs(x: Json, y: Json, count: number): number[] {
    if (x === y) return [0];
    if (x === null || y === null) return nullSigns.map((sign) => (x === null ? sign : -sign));
    return readings.slice(0, count).map((reading) => reading(x, y));
  }
  return (a: Row, b: Row, count: number) =>
    signs(read(a), read(b), count).map((sign) => sign * direction);
}

function likeliestOf(comparers: ReturnType<typeof comparer>[]) {
  return (a: Row, b: Row) => comparers.reduce((sign, compare) => sign || compare(a, b, 1)[0]!, 0);
}

/** The signs that a pair of rows may have by all the terms. */
function signsOf(comparers: ReturnType<typeof comparer>[], a: Row, b: Row): number[] {
  const [compare, ...rest] = comparers;
  return compare?.(a, b, Infinity).flatMap((sign) => sign || signsOf(rest, a, b)) ?? [0];
}

/**
 * Sorts the `moving` rows in among the others, whose order is the server's. So only their neighbours
 * need be beyond doubt. Unless ties are `isStable`, the server too may give them in any order.
 */
export function sortedIn(
  rows: readonly Row[],
  moving: ReadonlySet<Row>,
  terms: SortTerm[],
  columns: Columns,
  isStable: boolean,
): Row[] {
  if (terms.length > MAX_TERMS) giveUp();
  const comparers = terms.map((term) => comparer(columns, term));
  const likeliest = likeliestOf(comparers);
  const waiting = rows.filter((row) => moving.has(row)).sort(likeliest);
  const sorted: Row[] = [];
  let next = 0;
  for (const row of rows.filter((one) => !moving.has(one))) {
    while (waiting[next] && likeliest(waiting[next]!, row) < 0) sorted.push(waiting[next++]!);
    sorted.push(row);
  }
  const all = sorted.concat(waiting.slice(next));
  const isInDoubt = (a: Row, b: Row) => {
    const signs = signsOf(comparers, a, b);
    if (!moving.has(a) && !moving.has(b)) return signs.every((sign) => sign > 0);
    return signs.some((sign) => sign > 0 || (isStable && !sign));
  };
  return all.some((row, i) => i && isInDoubt(all[i - 1]!, row)) ? giveUp() : all;
}

/** `isStable`: rows that tie stay as they are given. */
export function ordered(
  rows: readonly Row[],
  terms: SortTerm[],
  columns: Columns,
  isStable: boolean,
): Ordered {
  if (terms.length > MAX_TERMS) giveUp();
  const comparers = terms.map((term) => comparer(columns, term));
  const likeliest = likeliestOf(comparers);
  const sorted = terms.length ? [...rows].sort(likeliest) : rows;

  /** Whether the two may tie. Refuses if they may be the other way round. */
  function mayTie(a: Row, b: Row): boolean {
    for (const compare of comparers) {
      const signs = compare(a, b, Infinity);
      if (signs.includes(1)) giveUp();
      if (!signs.includes(0)) return false;
    }
    return !isStable || !!likeliest(a, b);
  }

  const tiesWithLast = sorted.map((row, i) => i > 0 && mayTie(sorted[i - 1]!, row));
  return {
    rows: sorted,
    checkTies(start = 0, end = Infinity) {
      if (start < end && tiesWithLast.slice(start, end + 1).includes(true)) giveUp();
    },
  };
}
