import { dumpDatabase, loadDatabase } from '../../fixtures/database-dump.js';
import { workerMemory } from '../../support/browser/worker-memory.js';
import { delivered, expect, lines, test } from '../../support/outbox-fixtures.js';

const config = { routes: [{ match: '/api/files/*', writes: 'queue' }] };

/** Queues a file of `size` bytes, each of which is `fill`. */
const upload = (tab, fill, size = 5000) =>
  tab.evaluate(
    async (fill, size) => {
      const body = new Uint8Array(size).fill(fill);
      return (await fetch(`/api/files/${fill}`, { method: 'PUT', body })).status;
    },
    fill,
    size,
  );

async function withUploads(startOffline) {
  const started = await startOffline({ config });
  started.site.handle('PUT /api/files/*', (_, response) => response.sendStatus(204));
  return started;
}

/** The keys of the files on disk. An entry's key has spaces, and a write's id has none. */
const files = async (tab) =>
  (await tab.evaluate(dumpDatabase)).stores.bodies.flatMap(([key]) =>
    key.includes(' ') ? [] : key,
  );

test('queued uploads stay out of memory, and arrive whole after a restart', async ({
  startOffline,
  browser,
}) => {
  const { site, tab, app, reconnect } = await withUploads(startOffline);
  const fills = Array.from({ length: 12 }, (_, i) => i + 1);
  for (const fill of fills) expect(await upload(tab, fill, 2e6)).toBe(202);
  await tab.stopWorker();
  expect(await app.outbox()).toHaveLength(12);
  expect(await workerMemory(browser, tab)).toBeLessThan(14e6);

  await reconnect();
  const whole = delivered(site).filter(({ body }, i) => body.equals(Buffer.alloc(2e6, fills[i])));
  expect(whole).toHaveLength(12);
  expect(await files(tab)).toEqual([]);
});

test('a file outlives the cache, and goes with its write', async ({ startOffline }) => {
  const { tab, app } = await withUploads(startOffline);
  await upload(tab, 1);
  await tab.evaluate(() => larder.clear());
  const [{ id }] = await app.outbox();
  expect(await files(tab)).toEqual([id]);
  await app.discard(id);
  expect(await files(tab)).toEqual([]);
});

test('a write whose file is damaged fails unsent, and the next goes on', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await withUploads(startOffline);
  await upload(tab, 1);
  await upload(tab, 2);
  const [{ id }] = await app.outbox();
  await tab.evaluate(loadDatabase, { version: 1, stores: { bodies: [[id, { $bytes: 'AQ==' }]] } });
  await tab.stopWorker();
  await reconnect();
  expect(await app.states()).toEqual(['failed: damaged']);
  expect(lines(delivered(site))).toEqual(['PUT /api/files/2']);

  await app.retry(id, { body: { instead: true } });
  await app.flush();
  expect(delivered(site)[1].json).toEqual({ instead: true });
  expect(await files(tab)).toEqual([]);
});
