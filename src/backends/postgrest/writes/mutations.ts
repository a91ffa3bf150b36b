/** What a write does to its table. */
import { giveUp, ifSure } from '../../../model/doubt.js';
import { columnsIn } from '../../../model/filter.js';
import type { Mutation } from '../../../model/mutation.js';
import { field, isRow, type Json, type Row } from '../../../core/json.js';
import type { Statement } from '../../engine.js';
import { hasPlainPreferences, preferences, preferred } from '../requests/calls.js';
import { splitList, unquoted } from '../requests/filters.js';
import { parseSelection } from '../requests/selection.js';

/** What is kept beside a write. */
export type Notes = {
  /** For each row of an insert: what the server is expected to add, and a temporary key. */
  filled?: Row[];
  /** For each row of the body: what the server is expected to set, whatever that says. */
  stamps?: Row[];
  /** For each row of a confirmed insert: the server's own, or `null` if it gave none. */
  made?: (Row | null)[];
  /** The keys of some rows that a queued update or delete was shown to meet. */
  shown?: Json[];
  /** All the rows that a confirmed update or delete met. */
  met?: Row[];
};

export const notesOf = ({ notes }: Statement): Notes => (notes ?? {}) as Notes;

const namesIn = (list: string | null) =>
  list ? splitList(list).map((name) => unquoted(name.trim())) : undefined;

/** With `columns`, the body's other fields are ignored, and those that it lacks are null. */
function rowIn(item: Json, statement: Statement, url: URL): Row {
  const row = isRow(item) ? item : giveUp();
  const columns = namesIn(url.searchParams.get('columns'));
  const keepsDefaults = preferred(statement, 'missing') === 'default';
  const given = columns?.filter((name) => !keepsDefaults || Object.hasOwn(row, name));
  return given ? Object.fromEntries(given.map((name) => [name, field(row, name) ?? null])) : row;
}

function parseMutation(statement: Statement): Mutation {
  const { method, body } = statement;
  const url = new URL(statement.url);
  const { filters, limit, offset } = parseSelection(url, '*');
  const isCountOnly = preferences(statement).every((one) => one.startsWith('count='));
  if (limit < Infinity || offset || !(isCountOnly || hasPlainPreferences(statement))) giveUp();
  const { stamps, filled, made, met } = notesOf(statement);
  if (method === 'DELETE') return { kind: 'delete', filters, met };
  const items = Array.isArray(body) && method !== 'PATCH' ? body : [body];
  const rows = items.map((item, i) => ({ ...rowIn(item, statement, url), ...stamps?.[i] }));
  if (method === 'PATCH') return { kind: 'update', filters, values: rows[0]!, met };
  if (method === 'PUT') {
    const columns = columnsIn(filters);
    return { kind: 'insert', rows, onConflict: { columns, merges: true }, filled, made };
  }
  const resolution = preferred(statement, 'resolution');
  const columns = namesIn(url.searchParams.get('on_conflict'));
  const onConflict = resolution ? { columns, merges: resolution.startsWith('merge') } : undefined;
  return filters.length ? giveUp() : { kind: 'insert', rows, onConflict, filled, made };
}

const mutations = new WeakMap<Statement, Mutation>();

export function mutationOf(statement: Statement): Mutation {
  if (!mutations.has(statement))
    mutations.set(statement, ifSure(() => parseMutation(statement)) ?? { kind: 'unknown' });
  return mutations.get(statement)!;
}
