/** Keeps a store within its limits, least recently used first. */
import { Lru } from '../../../src/core/lru.js';
import type { Platform } from '../../platform/platform.js';
import { parseKey, placePrefix } from './key.js';
import { isQuotaError, type Limits } from '../limits.js';
import { infoOf, type Entry, type EntryInfo, type Store } from './store.js';

/** Records of confirmed writes are counted apart, so that a long replay does not empty the cache. */
const MAX_CHANGES = 20_000;
const KEPT_SHARE = 0.75;
const SAVE_USE_MS = 2000;

export interface Eviction {
  /** Saves the entry, and makes room for it. Rejects if it could not be saved. */
  put(entry: Entry): Promise<void>;
  delete(keys: string[]): Promise<void>;
  /** Notes a use, which is saved later, with many others. */
  touch(entry: EntryInfo): void;
  update(infos: EntryInfo[]): Promise<void>;
  /** Evicts all but this share of the bytes. */
  shrink(share: number): Promise<void>;
  /** How many bytes could be evicted. */
  size(): Promise<number>;
  reset(): void;
}

/** What a store holds, in order of use. Each value is the entry's time. */
type Books = Record<'entries' | 'changes', Lru<string, number>>;

/** What a pin holds is outside the limits. */
function enter(books: Books, { key, time, size, change, call, pins }: EntryInfo): void {
  if (pins?.length) books.entries.delete(key);
  else books[change ? 'changes' : 'entries'].set(key, time, size + ((change ?? call)?.length ?? 0));
}

/** The keys of the snapshots that are older than these changes, and would undo them once they are forgotten. */
async function snapshotsOlderThan(
  store: Store,
  changes: [key: string, time: number][],
): Promise<string[]> {
  const newest = new Map<string, number>();
  for (const [key, time] of changes) {
    const { user, place } = parseKey(key);
    newest.set(placePrefix(user, place), time);
  }
  const keys: string[] = [];
  for (const [prefix, time] of newest)
    for (const info of await store.list(prefix)) if (info.time < time) keys.push(info.key);
  return keys;
}

export function evicting(
  { stamp, tolerate }: Platform,
  limits: Limits,
  store: Store,
  isInMemory: boolean,
  onDelete: (key: string) => void,
): Eviction {
  /** Read from the store at the first put. */
  let ledger: Promise<Books> | undefined;
  let loaded: Books | undefined;
  const touched = new Map<string, EntryInfo>();
  let saving: number | undefined;

  async function load(): Promise<Books> {
    const infos = (await store.list('')).map((info) => touched.get(info.key) ?? info);
    const books: Books = { entries: new Lru(), changes: new Lru() };
    for (const info of infos.sort((a, b) => a.used - b.used)) enter(books, info);
    return (loaded = books);
  }

  const books = () =>
    (ledger ??= load().catch((error: unknown) => {
      ledger = undefined;
      throw error;
    }));

  function remove(keys: string[]): Promise<void> {
    for (const key of keys) {
      touched.delete(key);
      loaded?.entries.delete(key);
      loaded?.changes.delete(key);
      onDelete(key);
    }
    return keys.length ? store.delete(keys) : Promise.resolve();
  }

  async function trim(share?: number): Promise<void> {
    const { entries, changes } = await books();
    const { maxEntries, maxBytes, maxMemoryBytes } = limits;
    const room = isInMemory ? Math.min(maxBytes, maxMemoryBytes) : maxBytes;
    const over = changes.trim(MAX_CHANGES, room / 2);
    // Forgetting any change takes a search of its collection, so many go at once.
    const lost = over.length
      ? [...over, ...changes.trim(MAX_CHANGES * KEPT_SHARE, (room / 2) * KEPT_SHARE)]
      : over;
    const keys = [
      ...entries.trim(
        maxEntries,
        share === undefined ? room - changes.bytes : entries.bytes * share,
      ),
      ...lost,
    ].map(([key]) => key);
    if (lost.length) keys.push(...(await snapshotsOlderThan(store, lost)));
    await remove(keys);
  }

  return {
    async put(entry) {
      touched.delete(entry.key);
      const saved = store.put(entry).catch(async (error: unknown) => {
        // A pin that does not fit must not cost what is stored.
        if (!isQuotaError(error) || entry.pins?.length) throw error;
        await trim(0.5);
        // Eviction or a purge may have taken it meanwhile.
        if ((await store.get(entry.key)) === entry) await store.put(entry);
      });
      if (loaded) enter(loaded, entry);
      else await Promise.all([saved, books().then((all) => enter(all, entry))]);
      await Promise.all([saved, trim()]);
    },
    delete: remove,
    touch(entry) {
      entry.used = stamp();
      loaded?.entries.get(entry.key);
      touched.set(entry.key, infoOf(entry as Entry));
      saving ??= setTimeout(() => {
        store.update([...touched.values()]).catch(tolerate('use-unsaved'));
        touched.clear();
        saving = undefined;
      }, SAVE_USE_MS);
    },
    update(infos) {
      for (const info of infos) {
        Object.assign(touched.get(info.key) ?? {}, info);
        if (loaded && info.pins) enter(loaded, info);
      }
      return store.update(infos);
    },
    shrink: trim,
    size: async () => (await books()).entries.bytes,
    reset() {
      ledger = loaded = undefined;
      touched.clear();
    },
  };
}
