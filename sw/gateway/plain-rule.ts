import type { OutboxOnDemand } from '../outbox/on-demand.js';
import { contextOf, note } from '../repositories/query.js';
import { refreshes } from '../repositories/request-context.js';
import { createPollWatch } from '../repositories/long-polls.js';
import type { RepositoryParts } from '../repositories/parts.js';
import { remote } from '../repositories/remote.js';
import type { Repository } from '../repositories/repository.js';
import { stored } from '../repositories/stored.js';
import { networkFirst } from '../repositories/strategies/network-first.js';
import { isCachingOff, sourcesOf } from '../repositories/strategies/sources.js';
import type { Rule } from '../resources/rule.js';
import type { WriteThrough } from '../resources/write-through.js';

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
  const reads: Repository = {
    ...source,
    read(query) {
      if (isCachingOff(parts, {})) {
        note(query, 'network-only');
        return source.read(query);
      }
      if (refreshes(contextOf(query))) return sources.network.read(query);
      return during(query.key, () => networkFirst(query, sources));
    },
  };
  const repository = outbox.withRealIds(writeThrough.over(reads), false);
  return { repository, options: {}, configured: false, source, reads };
}
