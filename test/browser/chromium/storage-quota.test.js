import { randomBytes } from 'node:crypto';
import { todos } from '../../support/outbox-fixtures.js';
import {
  created,
  deviceOf,
  expect,
  miss,
  serveUsers,
  test as base,
} from '../../support/users-fixtures.js';
import { limitQuota } from './storage-faults.js';

/** Random, since Chromium compresses what it stores. */
const noise = (length) => randomBytes(length / 2).toString('hex');

const test = base.extend({
  cramped: async ({ serve, open, browser }, use) => {
    const site = await serve({ config: { resources: { todos }, shell: false } });
    serveUsers(site);
    site.handle('/api/private/big/*', (request, response) =>
      response.json(noise(Number(request.query.size ?? 300_000))),
    );
    await limitQuota(browser, site, 2_000_000);
    const tab = await open(site);
    await use({ site, tab, device: deviceOf(site, tab) });
  },
});

test('past the quota replies arrive, old entries make way, and the outbox stays', async ({
  cramped: { site, tab, device },
}) => {
  await device.queue('Before');
  await device.read({}, '/api/private/big/0');
  for (let i = 1; i <= 20; i++)
    expect((await tab.fetch(`/api/private/big/${i}`)).json).toHaveLength(300_000);
  await expect.poll(() => device.readOffline({}, '/api/private/big/0')).toMatchObject(miss);
  expect((await tab.fetch('/api/private/big/all?size=4500000')).json).toHaveLength(4_500_000);
  await device.read();

  await tab.stopWorker();
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['nobody: Before']);
});

test('a write takes the room of entries, and is refused if that is not enough', async ({
  cramped: { tab, site, device },
}) => {
  for (let i = 0; i < 5; i++) await device.read({}, `/api/private/big/${i}`);
  site.down();
  const post = (length) => device.post('/api/todos', { title: noise(length) });
  expect((await post(500_000)).source).toBe('queued');
  expect(await post(5_000_000)).toMatchObject(miss);
  await tab.stopWorker();
  expect(await device.status()).toMatchObject({ pending: 1 });
});

test('a sign-out on a full disk still holds the writes of the user who left', async ({
  cramped: { site, tab, device },
}) => {
  await device.signIn('A');
  await device.queue('First');
  await tab.evaluate(async () => {
    const cache = await caches.open('the app’s own');
    const bytes = (size) => new Response(new Uint8Array(size));
    for (let size = 2 ** 20, n = 0; size >= 1;)
      await cache.put(`/${n++}`, bytes(size)).catch(() => (size >>= 1));
  });
  // Chromium notices that the disk is full only once it has used up the room that it last found.
  for (let size = 2 ** 20; size >= 2;)
    if ((await device.post('/api/todos', { title: noise(size) })).error) size >>= 1;
  await device.signOut();
  await device.signIn('B');
  await tab.stopWorker();
  await tab.evaluate(() => caches.delete('the app’s own'));
  site.up();
  await device.flush();
  expect(created(site).map((line) => line.slice(0, 20))).toEqual([]);
});
