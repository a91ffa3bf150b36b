/** When two edits of one record can go as one. */
import { field, isRow, type Row } from '../json.js';
import { covers, leavesOf } from './leaves.js';
import { mayBeLock, type FieldFacts } from './server-fields.js';

export interface Edited {
  method: string;
  /** The fields that the app sent. */
  sent: Row;
}

/** The one edit that leaves the record as these two would in turn, if every server would agree on that. */
export function folded(
  first: Edited,
  next: Edited,
  base: Row | undefined,
  server: FieldFacts,
): Edited | undefined {
  const overlap = Object.keys(first.sent).filter((name) => Object.hasOwn(next.sent, name));
  const isReplaced = (name: string) => {
    const [old, value] = [first.sent[name]!, next.sent[name]!];
    // What is no field of the record may be an instruction, such as `{ add: 1 }`.
    const isField = field(base, name) !== undefined || typeof value === 'string';
    // A server may merge nested objects, or replace them.
    const isCovered =
      !isRow(old) || leavesOf(old).every((leaf) => isRow(value) && covers(value, leaf));
    // An app that raises the version itself would skip one.
    const skipsLock =
      typeof value === 'number' &&
      value === Number(old) + 1 &&
      mayBeLock(server, { path: [name], value });
    return isField && isCovered && !skipsLock;
  };
  if (!overlap.every(isReplaced)) return undefined;
  if (next.method === 'PATCH')
    return { method: first.method, sent: { ...first.sent, ...next.sent } };
  // A PUT may erase what it leaves out, or keep it.
  return overlap.length === Object.keys(first.sent).length ? next : undefined;
}
