import { multiply, timeReads } from '../in-page.js';
import { compare, interleave } from '../pairs.js';

/** Writes what Workbox would have; through the plugin, each entry would scan all the others. */
async function fillWorkbox(count) {
  const cache = await caches.open('api');
  const response = await cache.match('/api/hit/1000/0');
  const opening = indexedDB.open('workbox-expiration');
  await new Promise((resolve) => (opening.onsuccess = resolve));
  const urls = Array.from(
    { length: count - 1 },
    (_, i) => `${location.origin}/api/hit/1000/${i + 1}`,
  );
  const tx = opening.result.transaction('cache-entries', 'readwrite');
  for (const url of urls) {
    tx.objectStore('cache-entries').put({
      id: `api|${url}`,
      cacheName: 'api',
      url,
      timestamp: Date.now(),
    });
  }
  await new Promise((resolve) => (tx.oncomplete = resolve));
  opening.result.close();
  const bytes = await response.arrayBuffer();
  while (urls.length)
    await Promise.all(
      urls.splice(0, 50).map((url) => cache.put(url, new Response(bytes, response))),
    );
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function withEntries(enter, name, count) {
  const { tab, site } = await enter(name, {}, { maxEntries: 200_000, maxBytes: 1e9 });
  await tab.evaluate(timeReads, [['/api/hit/1000/0']]);
  await pause(1000);
  await (name === 'larder'
    ? tab.evaluate(multiply, 'entries', count)
    : tab.evaluate(fillWorkbox, count));
  await tab.stopWorker();
  return { tab, site };
}

const firstHit = (tab, source) => async (round) => {
  await tab.stopWorker();
  await pause(200);
  const ms = await tab.evaluate(timeReads, [[`/api/hit/1000/${round * 97 + 1}`]], source);
  await pause(500);
  return ms;
};

export async function coldHits({ enter }, { rounds }) {
  const { tab: workbox } = await withEntries(enter, 'workboxExpiring', 10_000);
  const { tab: larder } = await withEntries(enter, 'larder', 10_000);
  const timers = { workbox: firstHit(workbox), larder: firstHit(larder, 'cache') };
  for (const name of ['loading', 'oneGet', 'loadingAndGet'])
    timers[name] = firstHit((await enter(name)).tab);
  const times = await interleave(timers, rounds);
  const row = (...against) =>
    compare('First read after the worker was stopped', times.larder, ...against);
  return [
    row('Workbox with expiration', times.workbox, 1.3),
    row('a worker that only loads Larder', times.loading),
    row('one that only gets from IndexedDB', times.oneGet),
    row('one that does both', times.loadingAndGet),
  ];
}
