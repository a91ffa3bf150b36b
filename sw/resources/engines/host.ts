/** Joins a dialect's engine to the cache and the outbox. */
import type { Check } from '../../../src/core/checks.js';
import { nothing } from '../../../src/core/clock.js';
import type { Engine } from '../../../src/backends/engine.js';
import type { CompiledDialect } from '../../../src/backends/dialects/plan.js';
import type { CacheOptions } from '../../repositories/options.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import type { User } from '../../storage/user.js';
import type { Place } from '../catalog.js';
import type { RecordParts } from '../records/parts.js';
import { keyed, localAnswer, mayHide } from './answers.js';
import { headersAs } from './messages.js';
import type { ServerFields } from './parts.js';
import { engineReads } from './reads.js';
import { createStock } from './stock.js';
import { widened } from './widened.js';
import { engineWrites, type EngineWrites } from './writes.js';

export interface EngineHost extends EngineWrites {
  /** The network, asked for what the engine needs to know beside what the app does. */
  source(network: Repository): Repository;
  reads(source: Repository, options: CacheOptions): Repository;
  /** Whether a write to `target` may change a read of this URL, and not show in it. */
  mayHide(user: User, url: URL, target: Place): boolean;
  /** What is stored for a plain read of the query's URL. It makes no request. */
  stored(query: Query): Promise<Answer | undefined>;
}

export interface HostedDialect extends CompiledDialect {
  checkOptions: Check;
  host(parts: RecordParts, fields: ServerFields): EngineHost;
}

export function hosted(engine: Engine): HostedDialect {
  const hosts = new WeakMap<RecordParts, EngineHost>();

  function createHost(recordParts: RecordParts, fields: ServerFields): EngineHost {
    const parts = { ...recordParts, fields, engine, stock: createStock(recordParts, engine) };
    return {
      ...engineWrites(parts),
      source: (network) => widened(parts, network),
      mayHide: (...args) => mayHide(parts, ...args),
      stored(query) {
        const headers = headersAs(engine, query.request.headers);
        const request = new Request(query.url, { headers });
        return localAnswer(parts, keyed(parts, { ...query, request }));
      },
      reads: (source, options) => engineReads(parts, source, options),
    };
  }

  return {
    plan: nothing,
    checkOptions: engine.checkOptions,
    host(parts, fields) {
      if (!hosts.has(parts)) hosts.set(parts, createHost(parts, fields));
      return hosts.get(parts)!;
    },
  };
}
