import { readFileSync } from 'node:fs';
import { dumpDatabase, loadDatabase } from '../../fixtures/database-dump.js';
import { appIn, delivered, lines, waiting } from '../../support/outbox-fixtures.js';
import { created, expect, miss, test } from '../../support/users-fixtures.js';

const versionOne = readFileSync(new URL('../../fixtures/storage-v1.json', import.meta.url), 'utf8');

test('all that version 1 stored opens, and its writes replay', async ({ serve, browser }) => {
  const { origin, config, server, confirmed, temporaryId } = JSON.parse(versionOne);
  const site = await serve({ config, data: server, files: { 'blank.html': '' } });
  site.handle('PUT /files/*', (_, response) => response.sendStatus(204));
  const dump = JSON.parse(versionOne.replaceAll(origin, site.origin));
  for (const [name, records] of Object.entries(dump.stores)) expect(records, name).not.toEqual([]);
  const tab = await browser.newTab(site.url('/blank.html'));
  await tab.evaluate(loadDatabase, dump);
  const outage = site.refuse(/^\/(api|files)\//);
  await tab.goto(site.url());
  await tab.ready();

  const app = appIn(tab);
  const made = { title: 'Made offline', done: true };
  expect(await tab.fetch('/api/config')).toMatchObject({ source: 'cache', json: server.config });
  expect(await tab.fetch('/api/todos')).toMatchObject({
    pending: 3,
    json: [confirmed, server.todos[2], { ...made, id: temporaryId }],
  });
  await tab.evaluate(() => larder.setUser('A'));
  expect(await app.states()).toEqual(Array(5).fill(waiting));

  outage.release();
  await app.flush();
  const sent = delivered(site);
  expect(lines(sent)).toEqual([
    'POST /api/todos',
    'PATCH /api/todos/4',
    'DELETE /api/todos/2',
    'PUT /files/photo',
    'PUT /files/scan',
  ]);
  expect([...sent[3].body]).toEqual([...Array(256).keys()]);
  expect([...sent[4].body]).toEqual(Array.from({ length: 4096 }, (_, i) => i % 256));
  for (const { headers } of sent) expect(headers['x-csrf-token']).toBe('csrf-of-the-dump');
  expect(site.data.todos).toEqual([confirmed, server.todos[2], { ...made, id: 4 }]);
  expect((await tab.fetch(`/api/todos/${temporaryId}`)).json).toMatchObject(made);
  expect(await app.outbox()).toEqual([]);
});

/** Does what a later release would, beside the running worker. It ends only if that gives way. */
const upgrade = (tab, oldestReader) =>
  tab.evaluate(loadDatabase, {
    version: 99,
    stores: { later: [], state: [['oldestReader', oldestReader]] },
  });

test('a worker gives way to an upgrade, and goes on if the new schema allows it', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.read();
  await device.queue('Before');
  await upgrade(tab, 1);
  await device.queue('After');
  await tab.stopWorker();
  expect(await device.readOffline()).toMatchObject({ source: 'cache' });
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['nobody: Before', 'nobody: After']);
});

test('a schema too new to use is left as it is, and reads use the network', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.read();
  await device.queue('Before');
  await upgrade(tab, 99);
  await tab.stopWorker();
  const before = await tab.evaluate(dumpDatabase);
  expect(await device.post('/api/todos', { title: 'Refused' })).toMatchObject(miss);
  site.up();
  expect(await tab.fetch('/api/todos')).toMatchObject({ status: 200, source: null });
  await expect(tab.evaluate(() => larder.uninstall())).rejects.toThrow();
  expect(before.stores.outbox).toHaveLength(1);
  expect(await tab.evaluate(dumpDatabase)).toEqual(before);
});

test('a sorted list that version 1 stored answers its own order of fields, and no other', async ({
  serve,
  browser,
}) => {
  const { origin, config, server } = JSON.parse(versionOne);
  const site = await serve({ config, files: { 'blank.html': '' } });
  const [asked, reversed] = ['order[name]=asc&order[id]=asc', 'order[id]=asc&order[name]=asc'];
  // That version's key had the names in order.
  const dump = versionOne
    .replaceAll(origin, site.origin)
    .replaceAll('/api/config  "', `/api/config ${reversed} "`)
    .replaceAll(`${site.origin}/api/config"`, `${site.origin}/api/config?${asked}"`);
  const tab = await browser.newTab(site.url('/blank.html'));
  await tab.evaluate(loadDatabase, JSON.parse(dump));
  site.refuse(/^\/(api|files)\//);
  await tab.goto(site.url());
  await tab.ready();
  expect(await tab.fetch(`/api/config?${asked}`)).toMatchObject({ json: server.config });
  expect(await tab.fetch(`/api/config?${reversed}`)).toMatchObject(miss);
});
