/** What a server does by itself to a record's fields. Only what is declared or observed may hide a change. */
import { sameJson, type Json, type Row } from '../json.js';
import { isRespelling, respellingsIn, timeIn, type Respelling } from '../records/spelling.js';
import { at, leavesOf, type Leaf } from './leaves.js';

/** What the server's replies to the user's own writes have shown. Fields go by dotted paths. */
export interface SeenFields {
  /** It sets these itself, as it does a version or a time of change. */
  stamps?: string[];
  /** By top-level field, how it has respelled a value that the user gave. */
  respellings?: Record<string, Respelling[]>;
}

/** That, with what the resource declares. */
export interface FieldFacts extends SeenFields {
  /** The field that the server checks; `false` if there is none. */
  lock?: string | false;
}

const dotted = ({ path }: Leaf): string => path.join('.');

/** Declared or observed. */
export const isStamp = ({ lock, stamps }: FieldFacts, leaf: Leaf): boolean =>
  dotted(leaf) === lock || !!stamps?.includes(dotted(leaf));

const STAMP_NAME =
  /(^|_)(row|last)?(version|revision|e_?tag|(time)?stamp|updated|modified)|(^|_)(rev|v|lock)$/;

const inSnakeCase = ({ path }: Leaf): string =>
  path
    .at(-1)!
    .replace(/(?<=[a-z\d])(?=[A-Z])|\W/g, '_')
    .toLowerCase();

/** A guess by name. It counts only for a field that is seen to change across the user's own write. */
export const mayBeStamp = (server: FieldFacts, leaf: Leaf): boolean =>
  isStamp(server, leaf) || (typeof leaf.value !== 'boolean' && STAMP_NAME.test(inSnakeCase(leaf)));

export const mayBeLock = (server: FieldFacts, leaf: Leaf): boolean =>
  server.lock === undefined ? mayBeStamp(server, leaf) : dotted(leaf) === server.lock;

const isToken = (value: Json | undefined) =>
  typeof value === 'string' && /^\S*\d\S*$/.test(value) && !/^\d+\.\d+$/.test(value);

/** Whether it moved as only a stamp does: a number or a time rose, or a token took another's place. */
export const hasAdvanced = (from: Json | undefined, to: Json | undefined): boolean =>
  (typeof to === 'number' && to > Number(from)) ||
  timeIn(to) > (from === null ? 0 : timeIn(from)) ||
  (isToken(from) && isToken(to) && !timeIn(to));

/** Whether a field that went from `leaf.value` to `next` may be a lock, by its name or by how it moved. */
export const movesLikeLock = (server: FieldFacts, leaf: Leaf, next: Json): boolean =>
  mayBeLock(server, leaf) || (server.lock === undefined && hasAdvanced(leaf.value, next));

/** An app's clock and Larder's read the same, give or take the time that a save takes. */
const SAVING_MS = 60_000;

/** Whether the app has put the time of this very write into a field such as `updatedAt`. */
export function isTimeOfWrite(leaf: Leaf, madeAt: number): boolean {
  const { value } = leaf;
  const times = typeof value === 'number' ? [value, value * 1000] : [timeIn(value)];
  return (
    /updated|modified/.test(inSnakeCase(leaf)) &&
    times.some((time) => Math.abs(time - madeAt) < SAVING_MS)
  );
}

/** Equal, but for a respelling that this server has been seen to make in this field. */
export function isSameValue(
  { respellings = {} }: FieldFacts,
  { path: [name = ''] }: Pick<Leaf, 'path'>,
  one: Json | undefined,
  other: Json | undefined,
): boolean {
  return isRespelling(one, other, Object.hasOwn(respellings, name) ? respellings[name] : []);
}

/** One of the user's writes, and the record that the server made of it. */
export interface Written {
  sent: Row;
  /** The app's copy. */
  base?: Row;
  /** The server's record a moment before, if it was read. */
  before?: Row;
  after: Row;
}

/** What is known of the server's fields once it has answered this write. */
export function fieldsSeenIn(seen: SeenFields, { sent, base, before, after }: Written): SeenFields {
  const respellings = new Map(Object.entries(seen.respellings ?? {}));
  for (const [name, value] of Object.entries(sent)) {
    const isRepeated = sameJson(value, at(before ?? base, [name]));
    const ways = isRepeated ? [] : respellingsIn(value, at(after, [name]));
    if (ways.length)
      respellings.set(name, [...new Set([...(respellings.get(name) ?? []), ...ways])]);
  }
  const stamps = new Set(seen.stamps);
  for (const leaf of leavesOf(after)) {
    const [given, old] = [at(sent, leaf.path), at(before ?? base, leaf.path)];
    const isUsersOwn = given !== undefined && old !== undefined && !sameJson(given, old);
    // Without a reread, a field that was not sent may have been changed by anybody since the app's copy.
    const from = given === undefined ? at(before, leaf.path) : old;
    if (isUsersOwn && isRespelling(given, leaf.value)) stamps.delete(dotted(leaf));
    else if (!isUsersOwn && hasAdvanced(from, leaf.value) && mayBeStamp({}, leaf))
      stamps.add(dotted(leaf));
  }
  return { stamps: [...stamps], respellings: Object.fromEntries(respellings) };
}
