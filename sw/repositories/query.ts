/** Makes queries, and reads what they carry. */
import { nothing } from '../../src/core/clock.js';
import { digest } from '../../src/core/http/hashes.js';
import type { Why } from '../../src/core/worker-messages.js';
import type { Platform } from '../platform/platform.js';
import { makeKey, parseKey, type Key } from '../storage/entries/key.js';
import { parseUser, type User } from '../storage/user.js';
import type { Query } from './repository.js';
import type { Carried, Purpose, RequestContext, Staging, Turn } from './request-context.js';

/** What the maker of a request says of it. */
export type QueryInit = Purpose &
  Partial<Pick<Query, 'url' | 'signal' | 'fetch' | 'waitUntil'> & Pick<Carried, 'note'>>;

/** What picks a reply, beside the URL and its variants: a range of rows, or a POST read's body. */
export async function extraKey(request: Request): Promise<string> {
  const range = encodeURIComponent(request.headers.get('range') ?? '');
  return request.method === 'GET'
    ? range
    : range + (await digest(await request.clone().arrayBuffer()));
}

export function newQuery(
  { hint, tolerate }: Platform,
  request: Request,
  user: User,
  init: QueryInit,
  extra = '',
): Query {
  const {
    url = new URL(request.url),
    signal,
    fetch: send = (outgoing) => fetch(outgoing),
    waitUntil = (work) => void work.catch(tolerate('background')),
    ...given
  } = init;
  const key = makeKey(user, url, extra);
  const context = { note: nothing, ...given, hint, key };
  return { request, url, user: user.text, key: key.text, signal, fetch: send, waitUntil, context };
}

/** For a query that a user's repository made from nothing. */
const NO_CONTEXT: RequestContext = { purpose: 'app', note: nothing, hint: nothing };

export const contextOf = (query: Query): RequestContext => query.context ?? NO_CONTEXT;

export const withContext = (query: Query, fields: Partial<Carried> | Purpose): Query => ({
  ...query,
  context: { ...contextOf(query), ...fields },
});

export const withKey = (query: Query, key: Key): Query =>
  withContext({ ...query, key: key.text }, { key });

export const note = (query: Query, why: Why): void => contextOf(query).note(why);

/** A user's repository may have put another key in the query. */
export function keyOf(query: Query): Key {
  const { key } = contextOf(query);
  return key?.text === query.key ? key : parseKey(query.key);
}

export function userOf(query: Query): User {
  const { user } = keyOf(query);
  return user.text === query.user ? user : parseUser(query.user);
}

export const turnOf = (query: Query): Turn | undefined =>
  query.context?.purpose === 'app' ? query.context.turn : undefined;

export const stagingOf = (query: Query): Staging | undefined =>
  query.context?.purpose === 'transaction' ? query.context.staging : undefined;
