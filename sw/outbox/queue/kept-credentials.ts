/** The credentials that go to disk with the outbox: only what present users' waiting writes need. */
import { isCsrfName } from '../../../src/core/http/messages.js';
import {
  parseCredentials,
  storedCredentials,
  type KeptCredentials,
} from '../../storage/formats/stored-credentials.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { User } from '../../storage/user.js';
import { credentialsOf } from '../../users/acting.js';
import type { Identity } from '../../users/identity.js';
import type { Users } from '../../users/users.js';

/** For each user and origin with writes: how many, and the credential headers that they need. */
export type Needs = Map<string, { user: User; origin: string; count: number; names: Set<string> }>;

/** `step` is 1 for a write that is added, and -1 for one that is removed. */
export function tally(needs: Needs, { user, url, needs: own }: Write, step: number): void {
  const { origin } = new URL(url);
  const name = `${user.text} ${origin}`;
  const { count = 0, names = [] } = needs.get(name) ?? {};
  if (count + step)
    needs.set(name, { user, origin, count: count + step, names: new Set([...names, ...own]) });
  else needs.delete(name);
}

/** Those of these credential headers that a replay of a write with these needs carries. */
export const replayedHeaders = (
  identity: Identity,
  headers: Record<string, string>,
  needed: string[],
): [string, string][] =>
  Object.entries(headers).filter(
    ([name]) => needed.includes(name) || isCsrfName(name) || identity.isGiven(name),
  );

export function credentialsToKeep(
  { identity, presence, sessions }: Users,
  needs: Needs,
): object | undefined {
  const kept = [...needs.values()].flatMap(({ user, origin, names }): KeptCredentials[] => {
    const known = credentialsOf({ presence, sessions }, user, origin);
    if (!known) return [];
    const headers = Object.fromEntries(replayedHeaders(identity, known.headers, [...names]));
    return [{ origin, credentials: { ...known, headers } }];
  });
  return storedCredentials(kept, sessions.current()?.user);
}

/** Takes back what this session kept, under anything newer that has been seen since. */
export function restoreCredentials({ presence, sessions }: Users, record: unknown): void {
  for (const { origin, credentials } of parseCredentials(record, sessions.current()?.user))
    presence.restore(origin, credentials);
}
