import { bearer, created, expect, jwt, miss, test } from '../../support/users-fixtures.js';

test('a restarted worker replays with the refreshed token, and never as the next user', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const [refreshed, B] = [bearer(jwt('A', { exp: 2 })), bearer(jwt('B'))];
  await device.queue('First', bearer(jwt('A')));
  await device.read(refreshed);
  await expect.poll(device.disk).toContain(refreshed.headers.Authorization);
  await tab.stopWorker();
  site.up();
  await device.flush();
  const { headers } = site.requests('POST /api/todos').at(-1);
  expect(headers.authorization).toBe(refreshed.headers.Authorization);

  await device.queue('Second', refreshed);
  await tab.stopWorker();
  await device.read(B);
  await expect.poll(device.disk).not.toContain('signature');
  await tab.stopWorker();
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
  expect(await device.outbox()).toEqual([]);
});

test('a sign-in that wakes the worker purges, and stays in force', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.read();
  await device.queue('First');
  await tab.stopWorker();
  await device.signIn('B');
  await tab.stopWorker();
  site.up();
  await device.flush();
  expect(await device.readOffline()).toMatchObject(miss);
  expect(await device.disk()).not.toContain('secret of A');
  expect(created(site)).toEqual([]);
});

test('a header from setHeaders is still a credential after a restart', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.queue('First');
  await device.setHeaders({ 'X-Proof': 'proof-1' });
  await tab.stopWorker();
  await device.queue('Second', { headers: { 'X-Proof': 'proof-2' } });
  site.up();
  await device.flush();
  const sent = site.requests('POST /api/todos').filter(({ passed }) => passed);
  expect.soft(sent.map(({ headers }) => headers['x-proof'])).toEqual(['proof-2', 'proof-2']);

  await device.queue('Third', { headers: { 'X-Proof': 'proof-3' } });
  await device.signOut();
  expect((await device.disk()).match(/proof-\d/g)).toBeNull();
});

test('an entry holds no header that looks like a token', async ({ startShared }) => {
  const { site, device } = await startShared();
  site.handle('/api/private', (_, response, next) => {
    response.set({ 'X-Refresh-Token': 'hidden', Vary: 'X-Session', 'X-Plain': 'kept' });
    next();
  });
  await device.read({ headers: { 'X-Session': 'hidden', 'X-Other': 'hidden' } });
  await expect.poll(device.disk).toContain('kept');
  expect(await device.disk()).not.toContain('hidden');
});
