/**
 * Confirmations of queued writes go to disk in the commit that takes their write out of the outbox:
 * that is atomic, and halves a replay's commits. Until then they are in memory.
 */
import { infoOf, type EntryInfo, type Store } from './store.js';

/** By key. The outbox saves them, and takes them out. */
export type UnsavedConfirmations = Map<string, EntryInfo>;

export const withUnsavedConfirmations = (
  disk: Store,
  unsavedConfirmations: UnsavedConfirmations,
): Store => ({
  async get(key) {
    const unsaved = unsavedConfirmations.get(key);
    return unsaved ? { ...unsaved, body: new ArrayBuffer(0) } : disk.get(key);
  },
  put: async (entry) =>
    entry.write ? void unsavedConfirmations.set(entry.key, infoOf(entry)) : disk.put(entry),
  update(infos) {
    for (const info of infos)
      if (unsavedConfirmations.has(info.key)) unsavedConfirmations.set(info.key, info);
    return disk.update(infos);
  },
  delete(keys) {
    for (const key of keys) unsavedConfirmations.delete(key);
    return disk.delete(keys);
  },
  async list(prefix) {
    const unsaved = [...unsavedConfirmations.values()].filter(({ key }) => key.startsWith(prefix));
    const saved = await disk.list(prefix);
    const savedKeys = new Set(unsaved.length ? saved.map((info) => info?.key) : []);
    return saved.concat(unsaved.filter(({ key }) => !savedKeys.has(key)));
  },
});
