import { expect } from './fixtures.js';

/** Watches a URL in a tab. The result gives what its listener has had so far: bodies, or else statuses. */
export async function watch(tab, url, init) {
  const id = await tab.evaluate(
    (url, init) => {
      const watch = { values: [] };
      const take = (response) => watch.values.push(response.ok ? response.json() : response.status);
      watch.stop = larder.watch(url, take, init ?? undefined);
      return (window.watches ??= []).push(watch) - 1;
    },
    url,
    init,
  );
  const values = () => tab.evaluate((id) => Promise.all(window.watches[id].values), id);
  return {
    values,
    last: async () => (await values()).at(-1),
    stop: () => tab.evaluate((id) => window.watches[id].stop(), id),
  };
}

/** The same, once it has had its first value. */
export async function watching(...args) {
  const watched = await watch(...args);
  await expect.poll(watched.values).not.toEqual([]);
  return watched;
}
