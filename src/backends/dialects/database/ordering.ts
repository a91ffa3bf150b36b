/** Orders a field's values as every database that the server may have would, or gives a doubt. */
import type { Json } from '../../../core/json.js';
import { giveUp, UNKNOWN_QUERY } from '../../../model/doubt.js';
import type { ValueOrder } from '../../../model/schema.js';
import type { Term } from '../../../model/selection.js';
import { fieldOf } from '../plan.js';
import { peeker, type Columns } from './columns.js';

const MAX_TERMS = 8;

export const termOf = (column: string, isDescending: boolean): Term => ({
  column,
  isDescending,
  columns: [fieldOf(column)],
});

function valueOrder(columns: Columns, { column, isDescending }: Term): ValueOrder {
  const { readings } = columns.of(column);
  const direction = isDescending ? -1 : 1;
  const nullSigns = columns.dialect.sort?.nulls === 'last' ? [direction] : columns.nullSigns();
  function signs(x: Json, y: Json): number[] {
    if (x === null || y === null) return nullSigns.map((sign) => (x === null ? sign : -sign));
    return readings.map((reading) => reading(x, y));
  }
  return {
    read: peeker(column),
    compare(x, y) {
      if (x === y) return 0;
      const all = signs(x, y);
      return all.every((sign) => sign === all[0]) ? all[0]! * direction : UNKNOWN_QUERY;
    },
  };
}

export const valueOrders = (terms: Term[], columns: Columns): ValueOrder[] =>
  terms.length > MAX_TERMS ? giveUp() : terms.map((term) => valueOrder(columns, term));
