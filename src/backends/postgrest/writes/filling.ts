/** What the server is expected to add to the rows of an insert. */
import { Table } from '../../../model/table.js';
import { field, sameJson, type Json, type Row } from '../../../core/json.js';
import type { Filler, StoredTable } from '../../engine.js';
import { TableSchema } from '../schema.js';

/** What confirmed inserts got, each time, for a column that they left out. */
function observedDefaults({ writes, schema }: Table<TableSchema>): Row {
  const seen = new Map<string, Json[]>();
  for (const { mutation } of writes) {
    if (mutation.kind !== 'insert' || mutation.onConflict) continue;
    for (const [i, row] of (mutation.made ?? []).entries())
      for (const [name, value] of Object.entries(row ?? {}))
        if (field(mutation.rows[i], name) === undefined)
          seen.set(name, [...(seen.get(name) ?? []), value]);
  }
  // One number, text or time may be a counter's, a random one, or the clock's.
  const isSteady = (name: string, [first, ...rest]: Json[]) =>
    rest.every((value) => sameJson(value, first)) &&
    (first === null ||
      typeof first === 'boolean' ||
      (rest.length > 0 && !/^(date|time)/.test(schema.column(name).kind ?? '')));
  const steady = [...seen].filter(([name, values]) => isSteady(name, values));
  return Object.fromEntries(steady.map(([name, [value]]) => [name, value!]));
}

export async function filledFor(
  rows: Row[],
  table: Table<TableSchema>,
  { idType }: StoredTable,
  filler: Filler,
): Promise<Row[]> {
  const { schema } = table;
  const { key } = schema;
  const observed = observedDefaults(table);
  const isText = idType ? idType === 'string' : (schema.column(key).kind ?? 'number') !== 'number';
  const filled: Row[] = [];
  for (const row of rows) {
    const added = { ...observed, ...(await filler.defaults(row)) };
    // The server chooses the key, whatever the defaults say.
    if (!Object.hasOwn(row, key) && schema.has(key) !== false)
      added[key] = isText ? `${filler.newId()}` : filler.newId();
    filled.push(
      Object.fromEntries(Object.entries(added).filter(([name]) => !Object.hasOwn(row, name))),
    );
  }
  return filled;
}

export function adviceOnDefaults({ schema }: Table, row: Row): string | undefined {
  const lacking = schema.names?.filter((name) => !Object.hasOwn(row, name));
  return lacking?.length
    ? `A new row of ${schema.table} lacks ${lacking.join(', ')} until it is sent. Give the table a resource of its own, with defaults: { ${lacking[0]}: … }.`
    : undefined;
}
