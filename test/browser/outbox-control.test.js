import { dumpDatabase } from '../fixtures/database-dump.js';
import { workerScript } from '../support/fixtures.js';
import { appIn, delivered, expect, test, titles, todos } from '../support/outbox-fixtures.js';

test('every tab can list the outbox, and hears of each write', async ({ startOffline, open }) => {
  const { site, app, outage, reconnect } = await startOffline();
  const other = await open(site);
  const [queued, synced] = [await other.collect('queued'), await other.collect('synced')];
  const { json } = await app.post('/api/todos', { title: 'New' });
  const entry = {
    id: expect.any(String),
    method: 'POST',
    url: site.url('/api/todos'),
    state: 'pending',
    time: expect.any(Number),
    tries: 0,
    resource: 'todos',
    kind: 'create',
    name: 'New',
    temporaryId: json.id,
    body: { title: 'New' },
  };
  expect(await appIn(other).outbox()).toEqual([entry]);
  await expect.poll(queued).toEqual([entry]);
  expect(await other.evaluate(() => larder.status())).toMatchObject({ pending: 1, online: false });
  expect(outage.hits.map(({ method }) => method)).toContain('POST');

  await reconnect();
  await expect.poll(synced).toMatchObject([{ temporaryId: json.id, serverId: 4 }]);
  await expect(app.retry((await synced())[0].id)).rejects.toMatchObject({ code: 'bad-argument' });
});

test('a discarded write is undone, and what builds on it fails', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline();
  const { json } = await app.post('/api/todos', { title: 'New' });
  await app.patch(`/api/todos/${json.id}`, { done: true });
  await app.delete('/api/todos/1');
  const [create, , removal] = await app.outbox();
  await app.discard(create.id);
  await app.discard(removal.id);
  expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);

  await reconnect();
  expect(delivered(site)).toEqual([]);
  expect(await app.states()).toEqual(['failed: dependency']);
});

test('a new body for a write that is on its way is refused', async ({ startOffline }) => {
  const { site, app } = await startOffline();
  await app.post('/api/todos', { title: 'First' });
  const sending = site.holdReply('POST');
  await sending.reached();
  const [{ id }] = await app.outbox();
  await expect(app.retry(id, { body: { title: 'Second' } })).rejects.toMatchObject({
    code: 'bad-argument',
  });
});

test('a full outbox refuses a write and says why', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({
    config: { limits: { maxQueued: 2 } },
  });
  for (const title of ['A', 'B']) await app.post('/api/todos', { title });
  expect(await app.post('/api/todos', { title: 'C' })).toMatchObject({ error: 'TypeError' });
  await expect.poll(() => tab.console('limits.maxQueued is 2')).toHaveLength(1);

  await reconnect();
  await app.post('/api/todos', { title: 'D' });
  expect(titles(site.data.todos).slice(3)).toEqual(['A', 'B', 'D']);
});

test('a write that cannot be stored is neither acknowledged nor sent', async ({ start }) => {
  const failingDisk = `
    const put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function (value, key) {
      const url = this.name === 'outbox' ? value.url : '';
      if (url.endsWith('?full')) throw new DOMException('Full', 'QuotaExceededError');
      const request = put.call(this, value, key);
      if (url.endsWith('?aborted') || (url.endsWith('?strict') && this.transaction.durability !== 'strict'))
        this.add(value, key); // Fails later, since the key is taken.
      return request;
    };`;
  const config = { resources: { todos } };
  const { site, tab } = await start({
    files: { 'larder-sw.js': failingDisk + workerScript(config) },
  });
  const app = appIn(tab);
  for (const url of ['/api/todos?full', '/api/todos?aborted'])
    expect(await app.post(url, { title: 'Lost' })).toMatchObject({ error: 'TypeError' });
  const commit = () =>
    larder.transaction(async (tx) => {
      await tx.repository('todos').create({ title: 'Half' });
      await tx.fetch('/api/todos?full', { method: 'POST', body: '{}' });
    });
  await expect(tab.evaluate(commit)).rejects.toMatchObject({ code: 'storage' });
  expect(await app.outbox()).toEqual([]);
  expect(site.requests('POST')).toEqual([]);
  expect((await tab.evaluate(dumpDatabase)).stores.outbox).toEqual([]);

  // This disk takes the write only in a transaction of strict durability.
  expect(await app.post('/api/todos?strict', { title: 'Kept' })).toMatchObject({ status: 201 });
});
