/** Works out the reply to a write that the server has not seen. */
import { field, type Json, type Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import { Doubt, firstOf, giveUp, isDoubt, orDoubt, sure } from '../../../model/doubt.js';
import type { TableRow } from '../../../model/table-row.js';
import { passes } from '../../../model/filter.js';
import { byTerms } from '../../../model/order.js';
import { hasAllColumns, type Selection } from '../../../model/selection.js';
import { Table } from '../../../model/table.js';
import type { Drafted, Filler, StoredTables, TableReply, Statement } from '../../engine.js';
import { formOf, preferred, schemaOf, tableIn } from '../requests/calls.js';
import { adviceOnDefaults, filledFor } from './filling.js';
import { mutationOf, type Notes } from './mutations.js';
import type { PostgrestOptions } from '../options.js';
import { Project, projectOf } from '../project.js';
import { tablesInUrl } from '../relations/references.js';
import { appliedHeaders, contentRange, rowsResult, withRange } from '../replies.js';
import { parseSelection } from '../requests/selection.js';
import { Shaper } from '../shaping.js';

/** Their keys must fit in a URL. */
const MAX_SHOWN = 20;

/** The rows that the last write meets. An upsert that meets no known row is taken to make one. */
function metByLast(table: Table): TableRow[] {
  const write = table.writes.at(-1)!;
  const { kind } = write.mutation;
  const blind = table.blindWrites.find((one) => one.write === write);
  const isAfterUnknown = table.blindWrites.some(({ mutation }) => mutation.kind === 'unknown');
  if ((blind && blind.mutation.kind !== 'insert') || (isAfterUnknown && kind !== 'insert'))
    giveUp();
  return (table.metBy.get(write) ?? []).map(sure);
}

/** PostgREST 12 applies `or` and `and` to the returned rows a second time. Later versions do not. */
function dependsOnVersion(selection: Selection, entries: TableRow[], { schema }: Table): boolean {
  const groups = selection.filters.filter((filter) => 'parts' in filter);
  const isReturned = (name: string) =>
    hasAllColumns(selection) || selection.columns.some(({ column }) => column === name);
  return (
    !groups.every(({ columns }) => columns.every(isReturned)) ||
    entries.some(({ values }) => passes(groups, values, schema) !== true)
  );
}

function statusOf(statement: Statement, entries: TableRow[], hasBody: boolean): number {
  if (statement.method !== 'POST') return hasBody ? 200 : 204;
  const merges = preferred(statement, 'resolution')?.startsWith('merge');
  return merges && entries.every(({ touches }) => touches.at(-1)!.before) ? 200 : 201;
}

function replyFrom(call: Statement, project: Project, table: Table): TableReply {
  const { schema } = table;
  const form = formOf(call) ?? giveUp();
  const entries = metByLast(table);
  const { length } = entries;
  // The server would undo it.
  if (form.isObject && length !== 1) giveUp();
  const total = preferred(call, 'count') ? length : undefined;
  const range = contentRange(0, call.method === 'PATCH' ? length : 0, total);
  const returned = preferred(call, 'return');
  if (returned !== 'representation') {
    const key =
      returned === 'headers-only' && length === 1 && field(entries[0]!.values, schema.key);
    const location = `/${encodeURIComponent(schema.table)}?${new URLSearchParams({ [schema.key]: `eq.${key}` })}`;
    const headers = { ...appliedHeaders(call), ...(key && call.method === 'POST' && { location }) };
    return withRange({ status: statusOf(call, entries, false), headers, text: '' }, range);
  }
  const selection = parseSelection(new URL(call.url));
  const shaper = new Shaper(project);
  if (dependsOnVersion(selection, entries, table) || shaper.keeps(schema.table, selection))
    giveUp();
  const rows = entries
    .toSorted(byTerms(selection.order, schema))
    .map((entry) => shaper.row(schema.table, selection, entry));
  return withRange(rowsResult(call, form, statusOf(call, entries, true), rows), range);
}

/** The project as it is after the write. */
function projectAfter(
  statement: Statement,
  storedTables: StoredTables<PostgrestOptions>,
  tables: string[],
): Project {
  const [name] = tables;
  const of: typeof storedTables.of = (segment) => {
    const holding = storedTables.of(segment);
    const isOwn = segment === encodeURIComponent(name!);
    return isOwn ? { ...holding, writes: [...holding.writes, { statement }] } : holding;
  };
  return new Project({ ...storedTables, of }, schemaOf(statement), tables);
}

/** The keys of the first known rows that the last write meets. */
function shownKeys(project: Project, name: string): Json[] {
  const table = project.views(name).main;
  return (table.metBy.get(table.writes.at(-1)!) ?? [])
    .flatMap((entry) => (isDoubt(entry) ? [] : (field(entry.values, table.schema.key) ?? [])))
    .slice(0, MAX_SHOWN);
}

function replyTo(statement: Statement, project: Project, name: string): TableReply {
  const { main, keyless } = project.views(name);
  const isTold =
    preferred(statement, 'return') === 'representation' ||
    preferred(statement, 'count') ||
    formOf(statement)?.isObject;
  return firstOf([
    ...[main, ...keyless()].map((table) => () => replyFrom(statement, project, table)),
    // A reply that says nothing of the rows needs none.
    () => {
      const advice = `A ${statement.method} of ${name} asks for rows that cannot be told from what is stored, so it is not queued. Read those rows first, or leave out select() and count.`;
      if (isTold) giveUp(new Doubt('incomplete', advice));
      const status = statement.method === 'POST' ? 201 : 204;
      return withRange({ status, headers: appliedHeaders(statement), text: '' }, '*/*');
    },
  ]);
}

export async function draft(
  write: Statement,
  storedTables: StoredTables<PostgrestOptions>,
  filler: Filler,
): Promise<Drafted> {
  const name = tableIn(write.url);
  const tables = tablesInUrl(write.url, storedTables.options);
  const table = projectOf(storedTables, schemaOf(write), tables).table(name);
  const mutation = mutationOf(write);
  const sent = mutation.kind === 'insert' ? mutation.rows : [];
  const filled = await filledFor(sent, table, storedTables.of(encodeURIComponent(name)), filler);
  const rows = sent.map((row, i): Row => ({ ...filled[i], ...row }));
  const stamps: Row[] = [];
  // An update with no columns does nothing.
  const isEdit = mutation.kind === 'update' && Object.keys(mutation.values).length;
  for (const row of isEdit ? [mutation.values] : sent) stamps.push(await filler.stamps(row));
  const notes: Notes = { filled, stamps };
  const keys = rows.map((row) => field(row, table.schema.key));
  const written = { ...write, notes };
  const after = once(() => projectAfter(written, storedTables, tables));
  const shown = orDoubt(() => (mutation.kind === 'insert' ? [] : shownKeys(after(), name)));
  return {
    notes: isDoubt(shown) || !shown.length ? notes : { ...notes, shown },
    creates: keys.filter((key) => typeof key === 'string' || typeof key === 'number'),
    reply: orDoubt(() => replyTo(written, after(), name)),
    advice:
      rows[0] && !preferred(write, 'resolution') ? adviceOnDefaults(table, rows[0]) : undefined,
  };
}
