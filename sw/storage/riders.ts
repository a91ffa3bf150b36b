/**
 * Confirmations of queued writes go to disk in the commit that takes their write out of the outbox:
 * that is atomic, and halves a replay's commits. Until then they ride in memory.
 */
import { infoOf, type EntryInfo, type Store } from './store.js';

/** By key. The outbox saves them, and takes them out. */
export type Riders = Map<string, EntryInfo>;

export const withRiders = (disk: Store, riders: Riders): Store => ({
  async get(key) {
    const rider = riders.get(key);
    return rider ? { ...rider, body: new ArrayBuffer(0) } : disk.get(key);
  },
  put: async (entry) => (entry.write ? void riders.set(entry.key, infoOf(entry)) : disk.put(entry)),
  update(infos) {
    for (const info of infos) if (riders.has(info.key)) riders.set(info.key, info);
    return disk.update(infos);
  },
  delete(keys) {
    for (const key of keys) riders.delete(key);
    return disk.delete(keys);
  },
  async list(prefix) {
    const unsaved = [...riders.values()].filter(({ key }) => key.startsWith(prefix));
    const saved = await disk.list(prefix);
    const savedKeys = new Set(unsaved.length ? saved.map((info) => info?.key) : []);
    return saved.concat(unsaved.filter(({ key }) => !savedKeys.has(key)));
  },
});
