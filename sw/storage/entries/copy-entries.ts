import type { Cache } from './cache.js';
import { keyFor, parseKey, prefixesOf, type Key } from './key.js';
import { isSameUser, withReach, type User } from '../user.js';

/** Names the entries of one identity, in every reach. */
export const entriesOf = (identity: User) => ({
  kinds: [identity.kind],
  test: ({ user }: Key) => isSameUser(withReach(user), identity),
});

/** Gives `to` the entries of `from`, unless it has newer ones, and the reads under way too. */
export async function copyEntries(cache: Cache, from: User, to: User): Promise<void> {
  const selection = entriesOf(from);
  const moved = (key: Key) => keyFor(withReach(to, key.user.reach), key);
  for (const ticket of cache.tickets)
    if (selection.test(ticket.key)) ticket.key = moved(ticket.key);
  await cache.settled();
  const [prefix] = prefixesOf(selection);
  for (const info of await cache.store.list(prefix!)) {
    const key = parseKey(info.key);
    const entry = selection.test(key) && (await cache.store.get(info.key));
    if (!entry) continue;
    // A confirmation that names its write would wait for that write's commit, which is past.
    const { key: oldKey, write, ...fields } = entry;
    const target = moved(key);
    await cache.put(target, fields, { ...fields, key: target });
  }
}
