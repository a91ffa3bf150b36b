/** Compares rows as the server would. */
import type { Row } from '../core/json.js';
import { giveUp, sure } from './doubt.js';
import type { Schema } from './schema.js';
import type { Term } from './selection.js';

export interface Sortable {
  values: Row;
  /** For a row that a write has made: that write's place among the table's. */
  birth?: number;
}

export type Comparator<T = Sortable> = (a: T, b: T) => number;

/** It gives up where the order of two rows cannot be told. */
export function byTerms(terms: Term[], schema: Schema): Comparator {
  const orders = schema.orderOf(terms);

  /** The value that the server will give a new row may be greater than all before it. */
  function byBirth(at: number, a: Sortable, b: Sortable): number {
    const term = terms[at]!;
    const isKnown = (row: Sortable) =>
      row.birth !== undefined || orders[at]!.read(row.values) !== undefined;
    if (!isKnown(a) || !isKnown(b) || !schema.rises(term)) giveUp(schema.missing(term.column));
    return (term.isDescending ? -1 : 1) * ((a.birth ?? -1) - (b.birth ?? -1));
  }

  return (a, b) => {
    for (let at = 0; at < orders.length; at++) {
      const order = orders[at]!;
      const x = order.read(a.values);
      const y = order.read(b.values);
      const sign =
        x === undefined || y === undefined ? byBirth(at, a, b) : sure(order.compare(x, y));
      if (sign) return sign;
    }
    return 0;
  };
}

/**
 * Sorts the `moving` rows in among the `staying` ones, which the server has ordered and are never compared
 * with each other. A moving row goes after those that it ties with, or before them if it `winsTies`.
 */
export function merged<T>(
  staying: T[],
  moving: T[],
  compare: Comparator<T>,
  winsTies = false,
): T[] {
  const rows: T[] = [];
  let next = 0;
  for (const row of (winsTies ? moving.toReversed() : [...moving]).sort(compare)) {
    let [low, high] = [next, staying.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const sign = compare(row, staying[middle]!);
      if (sign < 0 || (!sign && winsTies)) high = middle;
      else low = middle + 1;
    }
    while (next < low) rows.push(staying[next++]!);
    rows.push(row);
  }
  return rows.concat(staying.slice(next));
}
