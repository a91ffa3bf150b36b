/** What a back end tells the model of one table's values. It is all that the model asks of one. */
import { field, type Json, type Row } from '../core/json.js';
import type { Maybe } from './doubt.js';
import type { Judge } from './filter.js';
import type { Term } from './selection.js';
import type { SeenRow } from './sighting.js';
import type { Orderings } from './usual-order.js';

/** How the server sorts by one term. */
export interface ValueOrder {
  /** Nothing if the row's value is not known. */
  read(row: Row): Json | undefined;
  /** In the term's direction, with nulls in their place. */
  compare(a: Json, b: Json): Maybe<number>;
}

export interface Schema extends Judge {
  readonly table: string;
  readonly key: string;
  /** All of its columns, once a reply has had them. */
  readonly names: string[] | undefined;
  /**
   * A row is a whole document, which replaces an older one. What a query means is only described, so a reply
   * may contradict that. Otherwise a row has the columns that were asked for, and queries mean what SQL says.
   */
  readonly isDescribed: boolean;
  /** Rows that tie: may come in `any` order, keep the `usual` one, or come in one that is `unknown`. */
  readonly ties: 'any' | 'usual' | 'unknown';
  /** The orders that a list which asks for none may be in. Absent if any will do. */
  readonly usualOrders?: () => Orderings;
  /** Whether the table has the column; `undefined` while nothing tells. */
  has(column: string): boolean | undefined;
  /** Equal for values, and for a filter's texts, that the server finds equal. Nothing if it might refuse one. */
  canonical(column: string, value: Json): string | undefined;
  /** One for each term. */
  orderOf(terms: Term[]): ValueOrder[];
  /** Whether a new row that lacks this column will sort as if its value were the greatest. */
  rises(term: Term): boolean;
  /** Written values as the server will give them back. */
  kept(row: Row): Row;
}

/** Equal for values that the server finds equal. Nothing for a null. */
export const identity = (
  schema: Schema,
  column: string,
  value: Json | undefined,
): string | undefined =>
  value == null ? undefined : (schema.canonical(column, value) ?? `${value}`);

export const keyOf = (schema: Schema, row: Row): string | undefined =>
  identity(schema, schema.key, field(row, schema.key));

export function areKeyed(schema: Schema, rows: SeenRow[]): boolean {
  const keys = new Set(rows.map(({ values }) => keyOf(schema, values)));
  return keys.size === rows.length && !keys.has(undefined);
}
