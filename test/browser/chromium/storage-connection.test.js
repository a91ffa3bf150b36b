import { workerScript } from '../../support/fixtures.js';
import { todos } from '../../support/outbox-fixtures.js';
import { created, expect, miss, test } from '../../support/users-fixtures.js';
import { breakableOpen, clearIndexedDb, hangDatabase, statusInTime } from './storage-faults.js';

const routes = [{ match: '/api/config', strategy: 'cache-first' }];

const deleteDatabase = () =>
  new Promise((resolve) => (indexedDB.deleteDatabase('larder:/').onsuccess = () => resolve()));

test.for([
  ['deleted', (tab) => tab.evaluate(deleteDatabase)],
  ['closed by the browser', clearIndexedDb],
])('a database that is %s is rebuilt', async ([, lose], { startShared }) => {
  const { site, tab, device } = await startShared();
  await device.read();
  await lose(tab, site);
  await expect.poll(() => device.readOffline()).toMatchObject(miss);
  await device.read();
  const outage = await device.queue('After');
  await tab.stopWorker();
  expect(await device.readOffline()).toMatchObject({ source: 'cache' });
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['nobody: After']);
});

const broken = (mode) => ({
  files: { 'larder-sw.js': breakableOpen(mode) + workerScript({ routes, resources: { todos } }) },
});

test('without IndexedDB reads use the network and nothing is queued, until it is back', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({}, broken('throws'));
  for (const url of ['/api/private', '/api/config', '/api/todos'])
    expect(await tab.fetch(url)).toMatchObject({ status: 200, source: null });
  expect(await device.signIn('A')).toMatchObject({ status: 200 });
  site.down();
  expect(await tab.fetch('/api/config')).toMatchObject(miss);
  expect(await device.post('/api/todos', { title: 'Refused' })).toMatchObject(miss);
  site.up();

  await tab.evaluate(() => new BroadcastChannel('open').postMessage('works'));
  await expect.poll(() => device.outbox()).toEqual([]);
  expect(await device.read()).toBe('secret of A');
});

test('while IndexedDB never opens, pages, reads and sign-ins use the network', async ({
  startShared,
}) => {
  const { tab } = await startShared({}, broken('hangs'));
  await tab.reload();
  for (const url of ['/api/private', '/api/config', '/api/todos'])
    expect(await statusInTime(tab, url), url).toBe(200);
  expect(await statusInTime(tab, '/api/login?as=A', { method: 'POST' })).toBe(200);
});

test('while an open database hangs, requests use the network', async ({ startShared }) => {
  const resources = { todos: { url: '/api/todos' } };
  const { tab, device } = await startShared({ routes, resources });
  await device.read();
  const release = await hangDatabase(tab);
  const [networkFirst, cacheFirst, resource, write] = await Promise.all([
    statusInTime(tab, '/api/private/new'),
    statusInTime(tab, '/api/config'),
    statusInTime(tab, '/api/todos'),
    statusInTime(tab, '/api/todos/1', { method: 'DELETE' }),
  ]);
  await release();
  expect({ networkFirst, cacheFirst, resource, write }).toEqual({
    networkFirst: 200,
    cacheFirst: 200,
    resource: 200,
    write: 200,
  });
  await device.read({}, '/api/private/later');
});

test('a sign-out while the database hangs outlives the worker', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.read();
  const outage = await device.queue('First');
  const release = await hangDatabase(tab);
  await device.signIn('B');
  await tab.stopWorker();
  await release();
  expect.soft(await device.readOffline()).toMatchObject(miss);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
});

test('persistent storage is asked for once writes wait, and status shows the answer', async ({
  startShared,
}) => {
  const head = `<script>
    window.asked = 0;
    navigator.storage.persist = async () => !!++asked;
    navigator.storage.persisted = async () => asked > 0;
  </script>`;
  const { tab, device } = await startShared({}, { page: { head } });
  await device.read();
  await device.post('/api/todos', { title: 'Online' });
  expect(await device.status()).toMatchObject({ persisted: false });
  await device.queue('First');
  await tab.waitFor(() => window.asked);
  await device.queue('Second');
  expect(await device.status()).toMatchObject({ pending: 2, persisted: true });
  expect(await tab.evaluate(() => window.asked)).toBe(1);
});
