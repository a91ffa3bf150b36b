/** What a write to a record's own URL does to its table. It meets that record, though no reply may have held it. */
import { ANY, pinned } from './filter.js';
import { differences, updated, type UpdateOrDelete, type Written } from './mutation.js';
import { keyOf } from './schema.js';
import { Table } from './table.js';

function changeRecord(table: Table, write: Written, mutation: UpdateOrDelete): void {
  const { key } = table.schema;
  const { base } = mutation;
  const [id] = pinned(mutation.filters, key) as [string];
  const update = mutation.kind === 'update' ? mutation : undefined;
  // A reply that was on its way may have the record under the key that this write gave it.
  const known = table.withKey(id) ?? (update && table.withKey(keyOf(table.schema, update.values)));
  const entry = known ?? { ...table.add({ [key]: id, ...base }), isSketch: !base };
  const replaces = update?.mode === 'replace';
  if (entry.isDeleted) return void (replaces && table.create(write, updated({}, update)));

  const unlisted = { ...base, ...entry.unlisted };
  const before = { ...unlisted, ...entry.values };
  const touch = { write, before, wasSketch: entry.isSketch, columns: [] };
  if (!update) return void table.touch(entry, touch, { isDeleted: true });
  const values = updated(entry.values, update);
  const columns =
    replaces && entry.isSketch
      ? [ANY]
      : differences(replaces ? entry.values : before, replaces ? values : updated(before, update));
  // A PUT may have made it.
  const birth = entry.isSketch ? table.writes.length : entry.birth;
  const rest = replaces ? { unlisted: undefined, isSketch: false, birth } : { unlisted };
  table.touch(entry, { ...touch, columns }, { values, ...rest });
}

export function applyToRecord(table: Table, write: Written): void {
  const { mutation } = write;
  if (mutation.kind === 'insert') for (const row of mutation.rows) table.create(write, row);
  else if (mutation.kind !== 'unknown') changeRecord(table, write, mutation);
}
