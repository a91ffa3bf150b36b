/** Records that are embedded in other records. */
import { field, isRow, sameJson, type Json, type Row } from '../../core/json.js';
import { idOf } from '../../core/records/shapes.js';
import { isScalar } from '../../core/records/spelling.js';
import { changesTo, isPending, type Change, type Changes } from './changes.js';

/** One field that embeds a record, with the changes to that record's collection. */
export interface Link extends Changes {
  field: string;
  /** The field beside it that holds its key. */
  key?: string;
  idField?: string;
}

const KEY_NAME = /^(.+?)(Id|ID|_id|_pk|_uuid)$/;

/** Whether this is the record that `key` names. A foreign key may be another than the one in URLs. */
export const hasKey = (copy: Row, key: Json, idField?: string): boolean =>
  [idOf(copy, idField), idOf(copy)].includes(`${key as string}`);

/** By each field that embeds a record, the field beside it with its key; `null` where the two differ. */
export function embeddingsIn(rows: readonly Row[]): Record<string, string | null> {
  const found = new Map<string, string | null>();
  for (const row of rows) {
    for (const [key, value] of Object.entries(row)) {
      const name = KEY_NAME.exec(key)?.[1];
      const copy = name && field(row, name);
      if (name && isRow(copy) && isScalar(value) && found.get(name) !== null)
        found.set(name, hasKey(copy, value) ? key : null);
    }
  }
  return Object.fromEntries(found);
}

/** `record`'s values of the fields that `shape` has. */
export const inShapeOf = (shape: Row, record: Row): Row =>
  Object.fromEntries(Object.entries(record).filter(([name]) => Object.hasOwn(shape, name)));

export const copiesIn = (value: Json | undefined): Row[] =>
  (Array.isArray(value) ? value : [value]).filter(isRow);

function copyAfter(copy: Row, link: Link, since: number, shown?: Set<Change>): Row {
  const id = idOf(copy, link.idField);
  if (id === undefined) return copy;
  let now = copy;
  for (const changes of [link.confirmed, link.pending]) {
    for (const change of changesTo(id, changes, link.idField)) {
      if (!isPending(change) && change.time <= since) continue;
      const next = { ...now, ...inShapeOf(copy, { ...change.row, ...change.filled }) };
      const isSame = sameJson(next, now);
      if (!isSame) now = next;
      if (!isSame || change.kind === 'delete') shown?.add(change);
    }
  }
  return now;
}

/** The row with what has happened to its embedded records since `since`. Adds those changes to `shown`. */
export function withLinkedChanges(
  row: Row,
  links: Link[],
  since: number,
  shown?: Set<Change>,
): Row {
  let result = row;
  for (const link of links) {
    const value = field(row, link.field);
    const after = (item: Json) => (isRow(item) ? copyAfter(item, link, since, shown) : item);
    if (!value || !(link.confirmed.length || link.pending.length)) continue;
    const next = Array.isArray(value) ? value.map(after) : after(value);
    if (!sameJson(next, value)) result = { ...result, [link.field]: next };
  }
  return result;
}

/**
 * What the link's field should hold, with a key in the place of each record that is still to be
 * embedded; `undefined` if it is right as it is. `embeds` says that this reply has records there.
 */
export function dueAt(row: Row, link: Link, embeds: boolean): Json | undefined {
  const value = field(row, link.field);
  const key = link.key ? field(row, link.key) : undefined;
  if (key === null) return isRow(value) || (embeds && value === undefined) ? null : undefined;
  if (isScalar(key)) {
    const isWrong = isRow(value) ? !hasKey(value, key!, link.idField) : embeds;
    return isWrong ? key : undefined;
  }
  if (Array.isArray(key) && Array.isArray(value)) {
    const due = key.map(
      (one) => copiesIn(value).find((copy) => hasKey(copy, one, link.idField)) ?? one,
    );
    return sameJson(due, value) ? undefined : due;
  }
  return embeds && [value].flat().some(isScalar) ? value : undefined;
}
