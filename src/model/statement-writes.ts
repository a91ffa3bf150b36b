/** What a write does to a table whose rows it chooses by a filter, as SQL's do. */
import { field, type Row } from '../core/json.js';
import { Doubt, INCOMPLETE, isDoubt } from './doubt.js';
import type { TableRow } from './table-row.js';
import { ANY, columnsIn, implies, passes, type Filter } from './filter.js';
import type { Insert, Mutation, UpdateOrDelete, Written } from './mutation.js';
import { identity, keyOf } from './schema.js';
import { Table } from './table.js';

const without = (row: Row, names: string[]): Row =>
  Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name)));

const mentions = (filters: Filter[], columns: string[]): boolean =>
  columnsIn(filters).some((name) => name === ANY || columns.includes(name));

/** Each of `columns` that `values` lacks is no longer known. */
function setColumns(
  table: Table,
  entry: TableRow,
  write: Written,
  values: Row,
  columns = Object.keys(values),
  state?: Partial<TableRow>,
): TableRow {
  const next = { ...without(entry.values, columns), ...values };
  return table.touch(
    entry,
    { write, before: entry.values, doubt: entry.doubt, columns },
    { ...state, values: next },
  );
}

function noteBlind(table: Table, write: Written, mutation: Mutation): void {
  table.blindWrites.push({ write, mutation });
  if (mutation.kind === 'update') {
    const columns = Object.keys(mutation.values);
    table.covering = table.covering.filter((page) => !mentions(page.selection.filters, columns));
  } else if (mutation.kind === 'unknown') table.covering = [];
}

function covers(table: Table, filters: Filter[]): boolean {
  return (
    !!table.pinnedBy(filters)?.every(Boolean) ||
    table.covering.some((page) => implies(filters, page.selection.filters, table.schema))
  );
}

function canFind(table: Table, met: Row[], mutation: Mutation): boolean {
  const { schema } = table;
  const movesKey = mutation.kind === 'update' && Object.hasOwn(mutation.values, schema.key);
  const hasKey = (row: Row) => keyOf(schema, row) !== undefined;
  return !met.length || (!movesKey && met.every(hasKey) && table.hasKeys);
}

function changeRows(table: Table, write: Written, mutation: Mutation, met: Row[]): void {
  const { key } = table.schema;
  const sent = mutation.kind === 'update' ? table.schema.kept(mutation.values) : undefined;
  for (const row of met) {
    // What a deleted row was is what the server gave back.
    const was = sent ? { [key]: row[key]! } : row;
    const known = table.entryFor(was);
    const entry = { ...known, values: { ...known.values, ...was } };
    const changed = sent ? Object.keys(row).filter((name) => differs(table, entry, row, name)) : [];
    const columns = [...Object.keys(sent ?? {}), ...changed];
    const state = { isDeleted: !sent, doubt: undefined };
    setColumns(table, entry, write, sent ? { ...sent, ...row } : {}, columns, state);
  }
}

function differs(table: Table, { values }: TableRow, row: Row, name: string): boolean {
  const [before, after] = [values, row].map((one) =>
    identity(table.schema, name, field(one, name)),
  );
  return Object.hasOwn(values, name) && before !== after;
}

function changeByFilter(table: Table, write: Written, mutation: UpdateOrDelete): void {
  const { filters } = mutation;
  const values = mutation.kind === 'update' ? table.schema.kept(mutation.values) : undefined;
  if (values && !Object.keys(values).length) return;
  if (!covers(table, filters)) noteBlind(table, write, mutation);
  for (const entry of (table.hasKeys && table.pinnedBy(filters)) || table.entries) {
    const isMet = entry && !entry.isDeleted && passes(filters, entry.values, table.schema);
    if (!isMet) continue;
    const doubt = isDoubt(isMet) ? isMet : undefined;
    const state = values ? {} : doubt ? { doubt } : { isDeleted: true };
    const set = (!doubt && values) || {};
    const met = setColumns(table, entry, write, set, Object.keys(values ?? {}), state);
    table.metBy.get(write)!.push(doubt ?? entry.doubt ?? met);
  }
}

/** The row that an upsert of this one would meet. */
function rivalOf(table: Table, row: Row, columns: string[]): TableRow | Doubt | undefined {
  const { schema } = table;
  const identities = (of: Row) => columns.map((name) => identity(schema, name, field(of, name)));
  const wanted = identities(row);
  // The table's key may be another than the one that its resource names.
  if (table.entries.length && columns.some((name) => !schema.has(name))) return INCOMPLETE;
  if (wanted.includes(undefined)) return undefined;
  if (`${columns}` === schema.key && table.hasKeys) {
    const entry = table.withKey(wanted[0]);
    return entry?.isDeleted ? undefined : entry;
  }
  const living = table.entries.filter(({ isDeleted }) => !isDeleted);
  const found = living.find(({ values }) => identities(values).every((v, i) => v === wanted[i]));
  const lacking = columns.find((name) => living.some((one) => !Object.hasOwn(one.values, name)));
  return found ?? (lacking ? schema.missing(lacking) : undefined);
}

function insert(table: Table, write: Written, mutation: Insert): void {
  const { schema } = table;
  const { rows, onConflict, filled = [], made } = mutation;
  const isBlind = onConflict && !covers(table, []);
  for (const [i, row] of rows.entries()) {
    const given = made?.[i];
    const values = { ...schema.kept(row), ...given };
    const rival = onConflict && rivalOf(table, values, onConflict.columns ?? [schema.key]);
    if (isDoubt(rival)) return noteBlind(table, write, { kind: 'unknown' });
    if (onConflict && !onConflict.merges && !given && (rival || made)) continue;
    const entry = rival
      ? setColumns(table, rival, write, values)
      : table.create(write, filled[i] ? { ...schema.kept(filled[i]), ...values } : values);
    table.metBy.get(write)!.push(entry);
    if (isBlind && !rival && table.blindWrites.at(-1)?.write !== write)
      noteBlind(table, write, mutation);
  }
}

export function applyStatement(table: Table, write: Written): void {
  const { mutation } = write;
  table.metBy.set(write, []);
  if (mutation.kind === 'insert') insert(table, write, mutation);
  else if (mutation.kind === 'unknown') noteBlind(table, write, mutation);
  else if (mutation.met && canFind(table, mutation.met, mutation))
    changeRows(table, write, mutation, mutation.met);
  else changeByFilter(table, write, mutation);
}
