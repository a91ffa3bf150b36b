import { isRow, parseJson, type Row } from '../../core/json.js';
import { idOf } from '../../core/records/shapes.js';
import { testOf } from '../../model/filter.js';
import { patched, withFieldsOf, type Mutation, type Written } from '../../model/mutation.js';

/** What happens to one record. */
export interface Edit {
  /** `gone`: a read found that it no longer exists. `deny`: the URL that `id` keys was refused. */
  kind: 'create' | 'replace' | 'patch' | 'delete' | 'gone' | 'deny';
  /** The record's key before the change. `row` may give it another. */
  id: string;
  row?: Row;
  /** What the server is expected to add. It is shown, and never sent. */
  filled?: Row;
  /** The record as it was known before. */
  before?: Row;
  /** The fields of `before` that an earlier write's `filled` gave. */
  expected?: string[];
  /** JSON Merge Patch: objects merge at every depth, and `null` removes. */
  deep?: boolean;
  /** The queued write that it comes from. */
  write?: string;
}

/** An edit that waits in the outbox. */
export interface PendingChange extends Edit {
  state: 'pending';
  /** No write of the user's: it only keeps a row from showing twice. */
  onlyHidesRow?: boolean;
  /** Its large fields are on disk, and `null` here. */
  isPartial?: boolean;
}

/** An edit that the server has made. */
export interface ConfirmedChange extends Edit {
  state: 'confirmed';
  time: number;
  /** The server took the write but did not say what it made of it. */
  inexact?: boolean;
  /** Invalidated since. */
  stale?: boolean;
}

/** One thing that happened to a record after some snapshot was taken. */
export type Change = PendingChange | ConfirmedChange;

/** All that has happened to a collection, oldest first. */
export interface Changes {
  confirmed: ConfirmedChange[];
  pending: PendingChange[];
}

export const isPending = (change: Change): change is PendingChange => change.state === 'pending';

/** The edit in its stored form. */
export function parseEdit(text: string | undefined): Edit | undefined {
  const edit: unknown = parseJson(text);
  return isEdit(edit) ? edit : undefined;
}

const isEdit = (value: unknown): value is Edit => isRow(value) && typeof value.id === 'string';

/** The record after the change; `undefined` if it is gone, or was not known well enough. */
export function changed(row: Row | undefined, change: Edit): Row | undefined {
  if (change.kind === 'patch') return row && patched(row, change.row!, change.deep);
  return change.row;
}

/** The same, with the fields that the server is expected to add. */
export function shownAfter(row: Row | undefined, change: Edit): Row | undefined {
  const next = changed(row, change);
  return next && change.filled ? withFieldsOf(next, change.filled) : next;
}

const grouped = new WeakMap<Change[], Map<string | undefined, Change[]>>();

/** The changes to a record, under its old key or its new one. */
export function changesTo(id: string, changes: Change[], idField?: string): Change[] {
  let groups = grouped.get(changes);
  if (!groups) {
    grouped.set(changes, (groups = new Map()));
    for (const change of changes) {
      for (const key of new Set([change.id, change.row && idOf(change.row, idField)])) {
        if (!groups.get(key)?.push(change)) groups.set(key, [change]);
      }
    }
  }
  return groups.get(id) ?? [];
}

function mutationOf(change: Change, key: string): Mutation {
  const { kind, id, row, filled, before: base, deep } = change;
  if (kind === 'create') return { kind: 'insert', rows: [shownAfter(undefined, change)!] };
  const filters = [testOf(key, 'eq', [id])];
  if (!row) return { kind: 'delete', filters, base };
  const mode = kind === 'replace' ? kind : deep ? 'deep' : 'shallow';
  return { kind: 'update', filters, base, values: row, filled, mode };
}

/** Those that are no write of the user's, and only keep a row from showing twice. */
const hidden = new WeakSet<Written>();

/** The changes as the model has them. That a record is gone says nothing unless one of `lists` has had it. */
export function writesOf(
  changes: Change[],
  key: string,
  lists: { find(id: string): unknown }[],
): Written[] {
  const made = new Set(changes.flatMap(({ kind, id }) => (kind === 'create' ? id : [])));
  const isKnown = (id: string) => made.has(id) || lists.some((list) => list.find(id));
  return changes
    .filter(({ kind, id }) => kind !== 'deny' && (kind !== 'gone' || isKnown(id)))
    .map((change) => {
      const mutation = mutationOf(change, key);
      const write = isPending(change) ? { mutation } : { mutation, time: change.time };
      if (isPending(change) && change.onlyHidesRow) hidden.add(write);
      return write;
    });
}

export const countPending = (writes: Written[]): number =>
  writes.filter((write) => write.time === undefined && !hidden.has(write)).length;
