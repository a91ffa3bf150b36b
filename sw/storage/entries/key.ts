/**
 * An entry's key as a value, and as the text that a store gets: `user origin+path query extra`, and
 * after that a variant. No part holds a space, so a prefix names a user, a collection or one path.
 */
import { normalQuery } from '../../../src/core/http/keys.js';
import { withoutSlash } from '../../../src/core/http/patterns.js';
import { kindPrefix, parseUser, type User, type UserKind } from '../user.js';

export interface Key {
  readonly user: User;
  /** The origin and path, without a final slash. */
  readonly place: string;
  readonly query: string;
  /** What else picks the reply: a range of rows, or a hash of a POST read's body. */
  readonly extra: string;
  /** Equal for equal keys. Only this folder looks inside it. */
  readonly text: string;
}

function joined(user: User, path: string, query: string, extra: string): Key {
  const text = `${user.text} ${path} ${query} ${extra}`;
  return { user, place: withoutSlash(path), query, extra, text };
}

export const makeKey = (user: User, url: URL, extra = ''): Key =>
  joined(user, url.origin + url.pathname, normalQuery(url.search), extra);

/** The key of the record of a confirmed write. */
export const changeKey = (user: User, collection: string, time: number, id: string): Key =>
  joined(user, collection, '!', `${time} ${encodeURIComponent(id)}`);

/** The same key, of another user. */
export const keyFor = (user: User, key: Key): Key => ({
  ...key,
  user,
  text: user.text + key.text.slice(key.user.text.length),
});

/** Where a variant that is not the newest is kept. */
export const variantKey = (key: Key, variant: string): Key => ({
  ...key,
  text: `${key.text} ${variant}`,
});

export function parseKey(text: string): Key {
  const [user = '', path = '', query = '', extra = ''] = text.split(' ');
  return { user: parseUser(user), place: withoutSlash(path), query, extra, text };
}

/** Some of the keys: everyone's, those of some kinds of user, or all or part of one user's. */
export interface KeyRange {
  kinds?: UserKind[];
  user?: User;
  /** Only these places, with any query. */
  at?: string[];
  /** Only this place and all beneath it. */
  beneath?: string;
}

export function prefixesOf({ kinds, user, at, beneath }: KeyRange): string[] {
  if (!user) return kinds?.map(kindPrefix) ?? [''];
  const paths = beneath
    ? [`${beneath} `, `${beneath}/`]
    : (at?.flatMap((place) => [`${place} `, `${place}/ `]) ?? ['']);
  return paths.map((path) => `${user.text} ${path}`);
}

/** One prefix for a place and all beneath it. Places whose names only start alike have it too. */
export const placePrefix = (user: User, place: string): string => `${user.text} ${place}`;
