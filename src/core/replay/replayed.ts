/** An edit that is being replayed, with what the app knew when it made it. */
import { isRow, sameJson, type Json, type Row } from '../json.js';
import { isScalar } from '../records/spelling.js';
import { serverEditOf, type ServerEdits } from './server-edits.js';
import { at, covers, leavesOf, nameOf, type Leaf } from './leaves.js';
import {
  hasAdvanced,
  isStamp,
  isTimeOfWrite,
  mayBeStamp,
  type FieldFacts,
} from './server-fields.js';

export interface Replayed {
  method: string;
  /** The fields that the app sent. */
  sent: Row;
  /** The app's copy when it wrote. */
  base?: Row;
  madeAt: number;
  keyField: string;
  drift: ServerEdits;
  server: FieldFacts;
  /** The resource declares that its edits are forms, which repeat the values that the user left alone. */
  isForm?: boolean;
  /** The server has refused it as outdated, so any stamped value in it may be a lock. */
  isOutdated?: boolean;
  /** Whether the server is known to erase this field when a PUT leaves it out. */
  drops?(name: string): boolean;
}

/** The server's value as an app would send it that sends `mine`: a related record as its key, a decimal as a number. */
export function inFormOf(mine: Json, theirs: Json | undefined): Json | undefined {
  if (Array.isArray(mine) && Array.isArray(theirs) && isScalar(mine[0]))
    return theirs.map((item) => inFormOf(mine[0]!, item) ?? item);
  if (isScalar(mine) && isRow(theirs)) return theirs.id ?? theirs._id;
  const isDecimal =
    typeof mine === 'number' && typeof theirs === 'string' && /^-?\d{1,12}(\.\d+)?$/.test(theirs);
  return isDecimal ? Number(theirs) : theirs;
}

/** The user has left this value as the app's copy had it. */
export const isEcho = ({ base }: Replayed, { path, value }: Leaf): boolean =>
  sameJson(value, inFormOf(value, at(base, path)));

export const isKey = ({ keyField }: Pick<Replayed, 'keyField'>, { path }: Leaf): boolean =>
  path.join() === keyField;

/** The server has been seen to set this field itself: in this record, or in others. */
export function isServersOwn({ server, drift }: Replayed, leaf: Leaf): boolean {
  const known = drift[nameOf(leaf.path)];
  const wasRaised =
    known?.cause === 'stamped' && known.was.some((old) => hasAdvanced(old, known.now));
  return isStamp(server, leaf) || (wasRaised && mayBeStamp(server, leaf));
}

/** Whether a value that the edit sends only keeps the books: a version, old or new, or the time of the edit. */
export const isBookkeeping = (edit: Replayed, leaf: Leaf): boolean =>
  isStamp(edit.server, leaf) ||
  (isServersOwn(edit, leaf) && (isEcho(edit, leaf) || !!serverEditOf(edit.drift, leaf))) ||
  (isTimeOfWrite(leaf, edit.madeAt) && leavesOf(edit.sent).length > 1);

/**
 * A PUT with every field of the app's copy, but for the key and what the server stamps; or a declared form
 * in which something has changed. Any other body is all intent.
 */
export function isWholeRecord(edit: Replayed): boolean {
  const { method, sent, base, server, drift } = edit;
  if (edit.isForm && base && !leavesOf(sent).every((leaf) => isEcho(edit, leaf))) return true;
  const isStamped = (leaf: Leaf) =>
    isStamp(server, leaf) || (mayBeStamp(server, leaf) && !!serverEditOf(drift, leaf));
  return (
    method === 'PUT' &&
    !!base &&
    leavesOf(base).every((leaf) => covers(sent, leaf) || isKey(edit, leaf) || isStamped(leaf))
  );
}

const formOf = (value: NonNullable<Json>): string =>
  Array.isArray(value) ? 'list' : isRow(value) ? 'record' : typeof value.valueOf();

/** A server may take a key where it gives a record, so only a value of the same form is known to be taken. */
export function hasSameForm(mine: Json | undefined, theirs: Json | undefined): boolean {
  if (mine == null || theirs == null)
    return [mine, theirs].every((value) => value == null || isScalar(value));
  return (
    formOf(mine) === formOf(theirs) &&
    (!Array.isArray(mine) || hasSameForm(mine[0], (theirs as Json[])[0]))
  );
}

/** The app's copy shows what earlier writes sent, such as `{ add: 1 }`. What the server never gives back is no field. */
export function withoutInstructions(edit: Replayed, theirs: Row): Replayed {
  const fields = Object.entries(edit.base ?? {}).filter(
    ([name]) => Object.hasOwn(theirs, name) || Object.hasOwn(edit.sent, name),
  );
  return { ...edit, base: Object.fromEntries(fields) };
}
