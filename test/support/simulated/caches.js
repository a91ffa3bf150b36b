/** Cache Storage in memory, by URL alone. */
export function createCacheStorage() {
  const all = new Map();
  const urlOf = (key) => key.url ?? `${key}`;

  function createCache() {
    const entries = new Map();
    return {
      keys: async () => [...entries.keys()].map((url) => new Request(url)),
      delete: async (key) => entries.delete(urlOf(key)),
      async put(key, response) {
        const { status, headers } = response;
        const body = await response.arrayBuffer();
        entries.delete(urlOf(key));
        entries.set(urlOf(key), () => new Response(body, { status, headers }));
      },
      match: async (key) => entries.get(urlOf(key))?.(),
      matchAll: async () => [...entries.values()].map((make) => make()),
    };
  }

  return {
    keys: async () => [...all.keys()],
    has: async (name) => all.has(name),
    delete: async (name) => all.delete(name),
    open: async (name) => all.get(name) ?? all.set(name, createCache()).get(name),
    match: async (key, { cacheName }) => all.get(cacheName)?.match(key),
  };
}
