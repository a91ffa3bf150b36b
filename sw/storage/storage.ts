/** The storage port: all that the worker keeps, in IndexedDB, in Cache Storage and in memory. */
import type { Platform } from '../platform/platform.js';
import { createSignal, type Signal } from '../platform/signal.js';
import { Cache, type EntrySelection, type Suits, type Sweep } from './entries/cache.js';
import { createDatabase, reading, type Database } from './database.js';
import { createDisk } from './entries/disk.js';
import { createFileCaches, type FileCaches } from './file-caches.js';
import { createFileLedger, type FileLedger } from './file-ledger.js';
import type { Limits } from './limits.js';
import { createMemory, type Memory } from './memory.js';
import {
  withUnsavedConfirmations,
  type UnsavedConfirmations,
} from './entries/unsaved-confirmations.js';
import type { Connection } from './schema.js';
import { createState, type State } from './state.js';
import type { EntryInfo, Store } from './entries/store.js';
import type { Key } from './entries/key.js';

export interface StorageSettings {
  limits: Limits;
  /** The default store. `false` turns caching off. */
  store?: Store | false;
}

export interface Storage {
  /** The store in IndexedDB. */
  disk: Store;
  state: State;
  files: FileCaches;
  fileLedger: FileLedger;
  memory: Memory;
  /** The cache over this store, or over the default one. */
  cacheOf(store?: Store): Cache;
  allCaches(): Cache[];
  /** An entry of any store is new, changed, stale or gone. */
  onTouch: Signal<Key>;
  /** Sweeps every store in use. */
  sweep(selection: EntrySelection, action: Sweep): Promise<EntryInfo[]>;
  /** Whether the disk has writes, or temporary ids that a page may still use. */
  holdsOutbox(): Promise<boolean>;
  /** Opens the tables whose code is in another script: see outbox-tables.ts. */
  attach<Tables>(
    open: (database: Database, unsavedConfirmations: UnsavedConfirmations) => Tables,
  ): Tables;
  /** The connection is lost, so what is kept in memory may no longer be on disk. */
  onReset: Signal;
  /** Deletes the database, and refuses all use from then on. */
  erase(): Promise<void>;
  isErased(): boolean;
}

async function holdsOutbox(db: Connection): Promise<boolean> {
  const tx = reading(db, 'outbox', 'ids');
  const anyKey = IDBKeyRange.lowerBound('');
  const keys = await Promise.all([
    tx.objectStore('outbox').getKey(anyKey),
    tx.objectStore('ids').getKey(anyKey),
  ]);
  return keys.some((key) => key !== undefined);
}

export function createStorage(
  platform: Platform,
  settings: StorageSettings,
  suits: Suits,
): Storage {
  const { limits } = settings;
  const database = createDatabase(platform);
  const { onReset, erase, isErased } = database;
  const unsavedConfirmations: UnsavedConfirmations = new Map();
  const disk = withUnsavedConfirmations(createDisk(database), unsavedConfirmations);
  const memory = createMemory(limits);
  const onTouch = createSignal<Key>();
  const byStore = new Map<Store, Cache>();

  function cacheOf(store = settings.store || disk): Cache {
    if (!byStore.has(store)) {
      byStore.set(store, new Cache(platform, limits, memory, store, suits));
      byStore.get(store)!.onTouch.listen(onTouch.fire);
    }
    return byStore.get(store)!;
  }

  /** The default store may hold what an earlier life of the worker put there. */
  const allCaches = () => [...new Set([cacheOf(), ...byStore.values()])];

  onReset.listen(() => {
    memory.forgetAll();
    for (const cache of byStore.values()) cache.eviction.reset();
  });

  return {
    disk,
    state: createState(database),
    files: createFileCaches(platform, isErased),
    fileLedger: createFileLedger(database),
    memory,
    cacheOf,
    allCaches,
    onTouch,
    sweep: async (selection, action) =>
      (await Promise.all(allCaches().map((cache) => cache.sweep(selection, action)))).flat(),
    holdsOutbox: () => database.use(holdsOutbox),
    attach: (open) => open(database, unsavedConfirmations),
    onReset,
    erase,
    isErased,
  };
}
