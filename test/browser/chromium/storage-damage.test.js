import { dumpDatabase, loadDatabase } from '../../fixtures/database-dump.js';
import { created, expect, miss, test } from '../../support/users-fixtures.js';

/** Replaces records, and stops the worker so that it must read them. */
async function overwrite(tab, stores) {
  await tab.evaluate(loadDatabase, { version: 1, stores });
  await tab.stopWorker();
}

const records = async (tab, store) => (await tab.evaluate(dumpDatabase)).stores[store];

test('a damaged entry is a miss, and the network replaces it', async ({ startShared }) => {
  const routes = [{ match: '/api/private/*', strategy: 'cache-first' }];
  const { tab, device } = await startShared({ routes });
  const damages = {
    text: () => ({ info: 'text' }),
    time: (info) => ({ info: { ...info, time: null } }),
    status: (info) => ({ info: { ...info, status: 0 } }),
    headers: (info) => ({ info: { ...info, headers: [['no name']] } }),
    vary: (info) => ({ info: { ...info, vary: 7 } }),
    short: (info) => ({ info, body: { $bytes: 'Ig==' } }),
    bytes: (info) => ({ info, body: 'text' }),
  };
  const urlOf = (name) => `/api/private/${name}`;
  for (const name in damages) await device.read({}, urlOf(name));
  await expect.poll(() => records(tab, 'entries')).toHaveLength(Object.keys(damages).length);
  await tab.stopWorker();
  const damaged = (await records(tab, 'entries')).map(([key, info]) => ({
    key,
    ...damages[info.url.split('/').pop()](info),
  }));
  await overwrite(tab, {
    entries: damaged.map(({ key, info }) => [key, info]),
    bodies: damaged.flatMap(({ key, body }) => (body ? [[key, body]] : [])),
  });
  for (const name in damages) {
    expect.soft(await device.readOffline({}, urlOf(name)), name).toMatchObject(miss);
    expect.soft(await tab.fetch(urlOf(name)), name).toMatchObject({ status: 200, source: null });
  }
});

test('a sign-out purges damaged entries too', async ({ startShared }) => {
  const { tab, device } = await startShared();
  await device.signIn('A');
  await device.read();
  await expect.poll(device.disk).toContain('secret of A');
  await tab.stopWorker();
  const [[key, info]] = await records(tab, 'entries');
  await overwrite(tab, { entries: [[key, { ...info, time: null }]] });
  await device.signOut();
  expect((await device.disk()).includes('secret of A')).toBe(false);
});

test.for([
  ['is no record', () => 'text'],
  ['has a broken URL', (write) => ({ ...write, url: 'http://[' })],
  ['has broken headers', (write) => ({ ...write, headers: [7] })],
])('a write that %s stays on disk, and the others go', async ([, damage], { startShared }) => {
  const { site, tab, device } = await startShared();
  await device.queue('Damaged');
  await device.queue('Sound');
  const [key, write] = (await records(tab, 'outbox')).sort((a, b) => a[1].time - b[1].time)[0];
  await tab.stopWorker();
  await overwrite(tab, { outbox: [[key, damage(write)]] });
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['nobody: Sound']);
  expect(await records(tab, 'outbox')).toEqual([[key, damage(write)]]);
});

test('a damaged session hides its entries and holds its writes', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.read();
  await device.queue('First');
  const state = (await records(tab, 'state')).map(([key]) => [key, 7]);
  await overwrite(tab, { state });
  site.up();
  expect(await device.readOffline()).toMatchObject(miss);
  await device.read();
  expect(await device.status()).toMatchObject({ pending: 0, others: 1 });
});
