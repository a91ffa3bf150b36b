import { created, expect, miss, test } from '../../support/users-fixtures.js';

const uninstall = (tab, options) => tab.evaluate((options) => larder.uninstall(options), options);

const remains = (tab) =>
  tab.evaluate(async () => [
    ...(await navigator.serviceWorker.getRegistrations()).map(({ scope }) => scope),
    ...(await indexedDB.databases()).map(({ name }) => name),
    ...(await caches.keys()),
  ]);

test('uninstall refuses while writes wait, then sends them and erases only its own', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await tab.evaluate(() => caches.open('of the app').then(() => {}));
  await device.read();
  const outage = await device.queue('First');
  await expect(uninstall(tab)).rejects.toMatchObject({ code: 'outbox-not-empty' });
  expect(await device.readOffline()).toMatchObject({ source: 'cache' });

  outage.release();
  await uninstall(tab);
  expect(created(site)).toEqual(['nobody: First']);
  expect(await device.post('/api/todos', { title: 'Direct' })).toMatchObject({ status: 201 });
  expect(await tab.fetch('/api/private')).toMatchObject({ status: 200, source: null });
  expect(await device.readOffline()).toMatchObject(miss);
  expect(await remains(tab)).toEqual(['of the app']);
});

test("an absent user's writes stop uninstall, unless it is told to discard them", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.queue('First');
  await device.signIn('B');
  site.up();
  await expect(uninstall(tab)).rejects.toThrow(/1 queued write/);
  await uninstall(tab, { discard: true });
  expect(created(site)).toEqual([]);
  expect(await remains(tab)).toEqual([]);
});

test('a sign-out just before uninstall brings no page back afterwards', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const page = site.holdReply('GET /');
  await device.signOut();
  await page.reached();
  await uninstall(tab);
  page.release();
  // The worker says nothing when it has passed a page over, so some round trips stand in for that.
  for (let i = 0; i < 20; i++) await tab.fetch('/api/config');
  expect(await remains(tab)).toEqual([]);
});
