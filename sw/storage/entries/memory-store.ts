import { infoOf, type Entry, type Store } from './store.js';

/** A store that lasts until the browser stops the worker. */
export function memoryStore(): Store {
  const entries = new Map<string, Entry>();
  return {
    isInMemory: true,
    get: async (key) => entries.get(key),
    put: async (entry) => void entries.set(entry.key, entry),
    async update(infos) {
      for (const info of infos) {
        const body = entries.get(info.key)?.body;
        if (body) entries.set(info.key, { ...info, body });
      }
    },
    delete: async (keys) => keys.forEach((key) => entries.delete(key)),
    list: async (prefix) =>
      [...entries.values()].filter(({ key }) => key.startsWith(prefix)).map(infoOf),
  };
}
