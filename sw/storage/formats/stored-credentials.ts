/** The credentials that wait with the outbox, as values and as they are stored. */
import { isRow } from '../../../src/core/json.js';
import { carriesCredential } from '../../../src/core/users/bearer.js';
import { isSameUser, makeUser, parseUser, withReach, type User } from '../user.js';

export interface Credentials {
  user: User;
  headers: Record<string, string>;
  /** Other headers that pick the user's data, for requests that the worker makes itself. */
  context?: Record<string, string>;
  mode?: RequestCredentials;
}

export interface KeptCredentials {
  origin: string;
  credentials: Credentials;
}

interface StoredCredentials {
  session?: string;
  /** By `c` for cookies or `t` for a token, and the origin. Where tabs have different users, a number follows. */
  slots: Record<string, Omit<Credentials, 'user'> & { user: string }>;
}

/** Version 0.1 took a request with a token outside `Authorization` for the cookie session's. */
export function parseAuthor(text: string, headerNames: string[]): User {
  const user = parseUser(text);
  const hasToken = headerNames.some((name) => carriesCredential(`${name}`, ''));
  return user.kind === 'cookie' && hasToken ? makeUser('token', user.id, user.reach) : user;
}

/** `undefined` when there is nothing to store. */
export function storedCredentials(
  kept: KeptCredentials[],
  session: User | undefined,
): StoredCredentials | undefined {
  const slots: StoredCredentials['slots'] = {};
  for (const { origin, credentials } of kept) {
    const { user, headers } = credentials;
    const first = (user.kind === 'cookie' ? 'c' : 't') + origin;
    const holder = slots[first] && withReach(parseUser(slots[first].user));
    const isTaken = holder && !isSameUser(holder, withReach(user));
    const slot = isTaken ? `${first} ${Object.keys(slots).length}` : first;
    slots[slot] = {
      ...credentials,
      user: user.text,
      headers: { ...slots[slot]?.headers, ...headers },
    };
  }
  return kept.length ? { session: session?.text, slots } : undefined;
}

/** Nothing for a record that is damaged, or another session's. */
export function parseCredentials(record: unknown, session: User | undefined): KeptCredentials[] {
  const { session: owner, slots } = (record ?? {}) as StoredCredentials;
  if (!isRow(slots) || !isSameUser(parseUser(`${owner}`), session)) return [];
  return Object.entries<StoredCredentials['slots'][string]>(slots).map(([slot, saved]) => ({
    origin: slot.slice(1).split(' ')[0]!,
    credentials: { ...saved, user: parseAuthor(`${saved.user}`, Object.keys(saved.headers ?? {})) },
  }));
}
