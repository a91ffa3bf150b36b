/** Puts rows in the order that the server would. */
import { field, type Row } from '../core/json.js';
import { giveUp, sure } from './doubt.js';
import type { Schema } from './schema.js';
import type { Term } from './selection.js';

export interface Sortable {
  values: Row;
  /** Its place in a reply that was sorted in this very way, if it has not changed since. */
  place?: number;
  /** For a row that a write has made: that write's place among the table's. */
  birth?: number;
}

function compareBy(term: Term, a: Sortable, b: Sortable, schema: Schema): number {
  const { column, isDescending, nullsFirst } = term;
  const [x, y] = [field(a.values, column), field(b.values, column)];
  const direction = isDescending ? -1 : 1;
  if (x === undefined || y === undefined) {
    const isNew = [a, b].every(
      (row) => row.birth !== undefined || Object.hasOwn(row.values, column),
    );
    if (!schema.rises(term) || !isNew) giveUp(schema.missing(column));
    return direction * ((a.birth ?? -1) - (b.birth ?? -1));
  }
  if (x === null || y === null) return (+(x === null) - +(y === null)) * (nullsFirst ? -1 : 1);
  return direction * sure(schema.compare(column, x, y));
}

/** Rows that tie may come in any order, so they keep the one that they have. */
export const comparator =
  (order: Term[], schema: Schema) =>
  (a: Sortable, b: Sortable): number => {
    if (!order.length) return 0;
    if (a.place !== undefined && b.place !== undefined) return a.place - b.place;
    for (const term of order) {
      const sign = compareBy(term, a, b, schema);
      if (sign) return sign;
    }
    return 0;
  };
