import { field, isRow, parseJson, type Json, type Row } from '../../core/json.js';
import { idOf } from '../../core/shapes.js';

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
  hides?: boolean;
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

function mergePatch(target: Json | undefined, patch: Json): Json {
  if (!isRow(patch)) return patch;
  const names = Object.keys({ ...(isRow(target) && target), ...patch });
  return Object.fromEntries(
    names
      .filter((name) => field(patch, name) !== null)
      .map((name) => {
        const [old, next] = [field(target, name), field(patch, name)];
        return [name, next === undefined ? old! : mergePatch(old, next)];
      }),
  );
}

/** All that JSON:API allows a resource object to have. */
const MEMBERS = /^(type|id|lid|attributes|relationships|links|meta)$/;

const isResourceObject = (row: Row): boolean =>
  typeof row.type === 'string' && Object.keys(row).every((name) => MEMBERS.test(name));

/** Adds fields to a record, where JSON:API keeps them too: one level down. */
export function withFieldsOf(row: Row, more: Row): Row {
  const result = { ...row, ...more };
  for (const name of isResourceObject(row) ? ['attributes', 'relationships'] : []) {
    const [old, next] = [row[name], more[name]];
    if (isRow(old) && isRow(next)) result[name] = { ...old, ...next };
  }
  return result;
}

/** The record after a PATCH. JSON:API's body is a resource object too, with its type. */
export function patched(row: Row, patch: Row, deep?: boolean): Row {
  if (deep) return mergePatch(row, patch) as Row;
  return isResourceObject(patch) ? withFieldsOf(row, patch) : { ...row, ...patch };
}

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

/** Records in order, that can be changed by key in constant time. */
export class Records {
  readonly #first: readonly Row[];
  readonly #touched = new Set<number>();
  readonly #slots: (Row | undefined)[];
  readonly #places = new Map<string | undefined, number>();

  constructor(
    rows: readonly Row[],
    readonly idField: string | undefined,
  ) {
    this.#first = rows;
    this.#slots = [...rows];
    rows.forEach((row, place) => this.#places.set(idOf(row, idField), place));
  }

  get(id: string): Row | undefined {
    return this.#slots[this.#places.get(id) ?? -1];
  }

  /** Replaces the record in its place, even under a new key; appends a new one; or removes one. */
  set(id: string, row: Row | undefined): void {
    const newId = (row && idOf(row, this.idField)) ?? id;
    const place = this.#places.get(id) ?? this.#places.get(newId) ?? this.#slots.length;
    this.#places.delete(id);
    this.#slots[place] = row;
    this.#touched.add(place);
    if (row) this.#places.set(newId, place);
  }

  /** Each record that has been set, with what it was at first. */
  *changes(): Generator<[row: Row, old: Row | undefined]> {
    for (const place of this.#touched) {
      const row = this.#slots[place];
      if (row) yield [row, this.#first[place]];
    }
  }

  get rows(): Row[] {
    return this.#slots.filter(isRow);
  }
}
