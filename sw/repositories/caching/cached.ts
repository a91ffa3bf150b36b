/** Caching as a configuration asks for it: strategies, ages, and reads that share a request. */
import { approver } from './approval.js';
import { coalesced } from '../network/coalesced.js';
import { withFreshness } from './freshness.js';
import { ignoring } from './ignoring.js';
import { afterWrite } from './invalidation.js';
import type { CacheOptions } from '../options.js';
import type { RepositoryParts } from '../parts.js';
import { contextOf, note, userOf } from '../query.js';
import type { Repository } from '../repository.js';
import { isLocal, refreshes } from '../request-context.js';
import { responseOf } from '../responses.js';
import { revalidated } from '../network/revalidated.js';
import { stored } from './stored.js';
import type { StoringOptions } from './storing.js';
import { byCacheMode } from '../strategies/cache-mode.js';
import { createInstant } from '../strategies/instant.js';
import { cacheFirst, cacheOnly, race, staleWhileRevalidate } from '../strategies/local-first.js';
import { networkFirst } from '../strategies/network-first.js';
import { isCachingOff, sourcesOf } from '../strategies/sources.js';

const STRATEGIES = {
  'network-first': networkFirst,
  'cache-first': cacheFirst,
  'stale-while-revalidate': staleWhileRevalidate,
  race,
  'cache-only': cacheOnly,
};

/** Answers reads from `source` or `local` by a strategy, and stores what `source` brings. */
export function withStrategy(
  parts: RepositoryParts,
  source: Repository,
  local: Repository,
  options: CacheOptions & StoringOptions,
): Repository {
  const { strategy = 'network-first', store } = options;
  // Known from the start, so that a purge reaches it before its first read.
  if (store) parts.storage.cacheOf(store);

  const onStored: StoringOptions['onStored'] = (query, { entry, old }) =>
    contextOf(query).hooks?.didStore?.(old && responseOf(old), responseOf(entry));
  const plain = sourcesOf(parts, revalidated(parts, source, local), local, {
    ...options,
    approver,
    onStored,
  });
  const sources = withFreshness({ ...plain, network: coalesced(parts, plain.network) }, options);
  const instant = !options.strategy && createInstant(parts);
  const uncached = coalesced(parts, source);

  const repository: Repository = {
    write: (query) => source.write(query),
    async read(query) {
      const isUncached = strategy === 'network-only' || isCachingOff(parts, options);
      if (isLocal(contextOf(query))) return isUncached ? undefined : sources.local(query);
      if (isUncached) {
        note(query, 'network-only');
        return uncached.read({ ...query, signal: query.signal ?? query.request.signal });
      }
      if (refreshes(contextOf(query))) return sources.network.read(query);
      const chosen = (parts.settings.isInstant && instant) || STRATEGIES[strategy];
      return byCacheMode(query, sources, chosen, strategy === 'cache-only');
    },
  };
  return ignoring(repository, options.ignore?.query);
}

export const cached = (
  parts: RepositoryParts,
  inner: Repository,
  options: CacheOptions = {},
): Repository => ({
  read: withStrategy(parts, inner, stored(parts, options.store || undefined), options).read,
  // Also after a failure: only the reply may have been lost.
  write: (query) =>
    inner.write(query).finally(() => query.waitUntil(afterWrite(parts, query.url, userOf(query)))),
});
