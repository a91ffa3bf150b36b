/** What a back end tells the model of one table's values. It is all that the model asks of one. */
import { field, type Json, type Row } from '../core/json.js';
import type { Maybe } from './doubt.js';
import type { Judge } from './filter.js';
import type { Term } from './selection.js';
import type { SeenRow } from './sighting.js';

export interface Schema extends Judge {
  readonly table: string;
  readonly key: string;
  /** All of its columns, once a reply has had them. */
  readonly names: string[] | undefined;
  /** Whether the table has the column; `undefined` while nothing tells. */
  has(column: string): boolean | undefined;
  /** Equal for values, and for a filter's texts, that the server finds equal. Nothing if it might refuse one. */
  canonical(column: string, value: Json): string | undefined;
  /** The order of two values that are not null. */
  compare(column: string, a: Json, b: Json): Maybe<number>;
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
