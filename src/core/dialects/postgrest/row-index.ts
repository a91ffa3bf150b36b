/** Finds rows by a column's value, so that an embed costs a look-up for each row and not a scan. */
import { field, type Row } from '../../json.js';
import { pinned, type Filter } from './filters.js';
import type { Schema } from './schema.js';

/** The rows that may pass the filters, or may have before a write. */
/** A row as it is now, and as it was before each write. */
interface Versions {
  values: Row;
  touches: { before?: Row }[];
}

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
        const comparable = value === undefined ? value : schema.column(name).comparable(value);
        const identity = comparable === undefined ? undefined : `${comparable}`;
        if (!index.get(identity)?.push(entry)) index.set(identity, [entry]);
      }
    }
    return index;
  }

  return (filters) => {
    const columns = filters.flatMap((filter) => filter.columns);
    const name = columns.findLast((column) => pinned(filters, column)?.length === 1);
    const [wanted] = name ? schema.column(name).operands(pinned(filters, name)!) : [];
    if (!name || wanted === undefined) return entries;
    if (!indexes.has(name)) indexes.set(name, indexBy(name));
    return [`${wanted}`, undefined].flatMap((identity) => indexes.get(name)!.get(identity) ?? []);
  };
}
