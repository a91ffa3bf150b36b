import type { WorkboxPlugin } from 'workbox-core/types.js';
import type { StrategyName } from '../../src/core/config/read-options.js';
import type { Duration } from '../../src/core/config/duration.js';
import type { Store } from '../storage/entries/store.js';

/** Names of query parameters and of request headers. */
export interface Ignored {
  query?: string[];
  headers?: string[];
}

export interface CacheOptions {
  /** Default: `network-first`. */
  strategy?: StrategyName;
  /** How long an entry is fresh. Default: for ever under `cache-first` and `cache-only`, else 0. */
  maxAge?: Duration;
  /** How long past `maxAge` it may still answer. Default: no limit. */
  maxStale?: Duration;
  /** How long to wait for the network when something is stored. Default: 3 s, more if slow. */
  timeout?: Duration;
  /** Stores replies that say `Cache-Control: no-store`. */
  ignoreNoStore?: boolean;
  /** What makes no difference to a reply, such as a cache buster. */
  ignore?: Ignored;
  /** Where entries go; `false` turns caching off. Default: IndexedDB. */
  store?: Store | false;
}

export interface StrategyOptions extends CacheOptions {
  plugins?: WorkboxPlugin[];
}
