/** What every entry of the worker offers beside `start`. */
export * from './repositories/decorators/index.js';
export {
  cached,
  indexedDbStore,
  invalidate,
  LarderStrategy,
  prime,
  remote,
  stored,
} from './running.js';
export { memoryStore } from './storage/entries/memory-store.js';

export type { Dialect } from '../src/backends/dialects/dialect.js';
export type { Conflict } from '../src/core/worker-messages.js';
export type { Config } from './gateway/config.js';
export type { CustomSource } from './repositories/decorators/custom-source.js';
export type { LogLine } from './repositories/decorators/logged.js';
export type { Mapping } from './repositories/decorators/mapped.js';
export type { CacheOptions, StrategyOptions } from './repositories/options.js';
export type { Answer, Query, Repository } from './repositories/repository.js';
export type { ResourceConfig, RouteConfig } from './resources/options.js';
export type { Entry, EntryInfo, Store } from './storage/entries/store.js';
