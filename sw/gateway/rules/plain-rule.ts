import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import { createPollWatch } from '../../repositories/caching/long-polls.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { contextOf, note } from '../../repositories/query.js';
import { remote } from '../../repositories/network/remote.js';
import type { Repository } from '../../repositories/repository.js';
import { isLocal, refreshes } from '../../repositories/request-context.js';
import { stored } from '../../repositories/caching/stored.js';
import { byCacheMode } from '../../repositories/strategies/cache-mode.js';
import { createInstant } from '../../repositories/strategies/instant.js';
import { networkFirst } from '../../repositories/strategies/network-first.js';
import { isCachingOff, sourcesOf } from '../../repositories/strategies/sources.js';
import type { Rule } from '../../resources/rule.js';
import type { WriteThrough } from '../../resources/write-through.js';

/**
 * The rule for a request that no route or resource names. The server sees each one, and the browser's
 * own cache obeys its mode.
 */
export function createPlainRule(
  parts: RepositoryParts,
  writeThrough: WriteThrough,
  outbox: OutboxOnDemand,
): Rule {
  const source = remote(parts);
  const local = stored(parts);
  const { roundsOf, during } = createPollWatch();
  const sources = sourcesOf(
    parts,
    source,
    // One round is grounds to give no old message, and only more are grounds to store none.
    { ...local, read: async (query) => (roundsOf(query.key) < 1 ? local.read(query) : undefined) },
    { unnamed: true, isLongPoll: ({ key }) => roundsOf(key) >= 2 },
  );
  const instant = createInstant(parts);
  const reads: Repository = {
    ...source,
    async read(query) {
      const isOff = isCachingOff(parts, {});
      if (isLocal(contextOf(query))) return isOff ? undefined : sources.local(query);
      if (isOff) {
        note(query, 'network-only');
        return source.read(query);
      }
      if (refreshes(contextOf(query))) return sources.network.read(query);
      return during(query.key, () =>
        parts.settings.isInstant
          ? byCacheMode(query, sources, instant, false)
          : networkFirst(query, sources),
      );
    },
  };
  const repository = outbox.withRealIds(writeThrough.over(reads), false);
  return { repository, options: {}, configured: false, source, reads };
}
