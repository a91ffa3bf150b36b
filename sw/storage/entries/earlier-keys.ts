/** Version 0.1 sorted a query by whole names, which merged `order[a]&order[b]` with its reverse. */
import { normalQuery } from '../../../src/core/http/keys.js';
import type { Cache } from './cache.js';
import { makeKey, parseKey } from './key.js';

const nameOf = (pair: string): string => pair.split('=', 1)[0]!;

/** Moves each entry to today's key for the URL that it came from. */
export async function moveEarlierKeys(cache: Cache): Promise<void> {
  for (const info of await cache.store.list('')) {
    const old = parseKey(info.key);
    const url = new URL(info.url);
    const key = makeKey(old.user, url, old.extra);
    const mustMove = key.query !== old.query && old.query === normalQuery(url.search, nameOf);
    const entry = mustMove && (await cache.store.get(info.key));
    if (!entry) continue;
    const { key: oldKey, ...fields } = entry;
    await cache.put(key, fields, { ...fields, key });
    await cache.eviction.delete([oldKey]);
  }
}
