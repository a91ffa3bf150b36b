/** The database, the worker's memory, and a cache over each store in use. */
import type { Platform } from '../platform/platform.js';
import { Cache, type Selection, type Suits, type Sweep } from './cache.js';
import { createDatabase, type Database } from './database.js';
import { createDisk } from './disk.js';
import type { EvictionSettings } from './eviction.js';
import type { Limits } from './limits.js';
import { createMemory, type Memory } from './memory.js';
import type { Riders } from './riders.js';
import type { EntryInfo, Store } from './store.js';

export interface StorageSettings extends EvictionSettings {
  /** The default store. `false` turns caching off. */
  store?: Store | false;
}

export interface Storage {
  limits: Limits;
  database: Database;
  /** The store in IndexedDB. */
  disk: Store;
  riders: Riders;
  memory: Memory;
  /** The cache over this store, or over the default one. */
  cacheOf(store?: Store): Cache;
  allCaches(): Cache[];
  /** Sweeps every store in use. */
  sweep(selection: Selection, action: Sweep): Promise<EntryInfo[]>;
}

export function createStorage(
  platform: Platform,
  settings: StorageSettings,
  suits: Suits,
): Storage {
  const { limits } = settings;
  const database = createDatabase(platform);
  const disk = createDisk(database);
  const memory = createMemory(limits);
  const caches = new Map<Store, Cache>();

  function cacheOf(store = settings.store || disk): Cache {
    if (!caches.has(store)) caches.set(store, new Cache(platform, settings, memory, store, suits));
    return caches.get(store)!;
  }

  /** The default store may hold what an earlier life of the worker put there. */
  const allCaches = () => [...new Set([cacheOf(), ...caches.values()])];

  database.onReset.listen(() => {
    memory.forgetAll();
    for (const cache of caches.values()) cache.eviction.reset();
  });

  return {
    limits,
    database,
    disk,
    riders: new Map(),
    memory,
    cacheOf,
    allCaches,
    sweep: async (selection, action) =>
      (await Promise.all(allCaches().map((cache) => cache.sweep(selection, action)))).flat(),
  };
}
