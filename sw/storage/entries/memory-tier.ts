import type { Platform } from '../../platform/platform.js';
import { withoutFutureTimes } from './future-times.js';
import { OVERHEAD_BYTES, type Shelf } from '../memory.js';
import type { Entry, EntryInfo, Store } from './store.js';

function isSound(info: EntryInfo | undefined): boolean {
  if (typeof info?.key !== 'string' || typeof info.url !== 'string') return false;
  if (![info.time, info.used, info.size, info.status].every(Number.isFinite)) return false;
  return Array.isArray(info.headers);
}

/** Keeps a store's recent entries in memory, and treats its damaged records as missing. */
export function withMemoryTier(platform: Platform, backing: Store, shelf: Shelf<Entry>): Store {
  const { tolerate } = platform;
  const store = withoutFutureTimes(platform, backing);
  const hold = (entry: Entry) => shelf.remember(entry.key, entry, entry.size + OVERHEAD_BYTES);
  /** Reads under way. A change takes its key out, so that an older read does not fill memory. */
  const reading = new Map<string, Promise<Entry | undefined>>();

  async function load(key: string): Promise<Entry | undefined> {
    const loading = reading.get(key) ?? store.get(key);
    reading.set(key, loading);
    const entry = await loading.catch(tolerate('entry-unread'));
    const sound = entry?.key === key && isSound(entry) && entry.body?.byteLength === entry.size;
    if (reading.get(key) === loading && reading.delete(key) && sound) hold(entry);
    return shelf.peek(key) ?? (sound ? entry : undefined);
  }

  return {
    get: async (key) => shelf.recall(key) ?? load(key),
    put(entry) {
      reading.delete(entry.key);
      hold(entry);
      return store.put(entry);
    },
    update(infos) {
      for (const info of infos) {
        reading.delete(info.key);
        Object.assign(shelf.peek(info.key) ?? {}, info);
      }
      return store.update(infos);
    },
    delete(keys) {
      for (const key of keys) {
        reading.delete(key);
        shelf.forget(key);
      }
      return store.delete(keys);
    },
    async list(start) {
      const infos = await store.list(start);
      // No purge or eviction would ever reach them.
      const damaged = infos.filter((info) => !isSound(info) && typeof info?.key === 'string');
      if (damaged.length) await store.delete(damaged.map(({ key }) => key));
      return infos.filter(isSound);
    },
  };
}
