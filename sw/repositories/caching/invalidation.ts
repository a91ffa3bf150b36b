/** Marks entries stale: refetched when online, still usable offline. */
import { parentOf, placeOf } from '../../../src/core/http/patterns.js';
import type { EntrySelection } from '../../storage/entries/cache.js';
import type { User } from '../../storage/user.js';
import type { RepositoryParts } from '../parts.js';

/** Resolves to the URLs of the entries that it marked. */
export async function markStale(
  { sharing, storage }: Pick<RepositoryParts, 'sharing' | 'storage'>,
  selection: EntrySelection,
): Promise<string[]> {
  sharing.stop();
  const found = await storage.sweep(selection, 'stale');
  return [...new Set(found.filter((info) => !info.change).map(({ url }) => url))];
}

/**
 * After a write whose effect is unknown: its own URL and the collection above it. A POST that
 * `mayBeRead` leaves the replies to other POSTs, and to itself, as they are.
 */
export function afterWrite(
  parts: Pick<RepositoryParts, 'platform' | 'sharing' | 'storage'>,
  url: URL,
  user: User,
  mayBeRead = false,
): Promise<unknown> {
  const place = placeOf(url);
  const selection: EntrySelection = {
    user,
    at: [place, parentOf(place)],
    test: (key) => !mayBeRead || key.extra === '',
  };
  return markStale(parts, selection).catch(parts.platform.tolerate('not-invalidated'));
}
