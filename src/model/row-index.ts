/** Finds rows by a column's value, so that an embed costs a look-up for each row and not a scan. */
import { field, type Row } from '../core/json.js';
import { columnsIn, pinned, testOf, type Filter } from './filter.js';
import type { Schema } from './schema.js';

/** A row as it is now, and as it was before each write. */
interface Versions {
  values: Row;
  touches: readonly { before?: Row }[];
}

/** The rows that may pass the filters, or may have before a write. */
export type Narrow<Entry> = (filters: Filter[]) => Entry[];

export function rowIndex<Entry extends Versions>(schema: Schema, entries: Entry[]): Narrow<Entry> {
  /** By column and value. Rows whose value is not known are under `undefined`. */
  const indexes = new Map<string, Map<string | undefined, Entry[]>>();

  function indexBy(name: string): Map<string | undefined, Entry[]> {
    const index = new Map<string | undefined, Entry[]>();
    for (const entry of entries) {
      const versions = [entry.values, ...entry.touches.flatMap(({ before }) => before ?? [])];
      for (const value of new Set(versions.map((row) => field(row, name)))) {
        if (value === null) continue;
        const text = value === undefined ? value : schema.canonical(name, value);
        if (!index.get(text)?.push(entry)) index.set(text, [entry]);
      }
    }
    return index;
  }

  return (filters) => {
    const name = columnsIn(filters).findLast((column) => pinned(filters, column)?.length === 1);
    if (!name) return entries;
    const [operand] = pinned(filters, name) as [string];
    const wanted = schema.canonical(name, operand);
    // The server may refuse an operand that is a value all the same, which only a scan will find.
    if (wanted === undefined || schema.judge(testOf(name, 'eq', [operand]), operand) !== true)
      return entries;
    if (!indexes.has(name)) indexes.set(name, indexBy(name));
    return [wanted, undefined].flatMap((text) => indexes.get(name)!.get(text) ?? []);
  };
}
