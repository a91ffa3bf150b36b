import { delivered, expect, keyOf, lines, shopping, test } from '../support/outbox-fixtures.js';

const batched = { ...shopping, config: { batch: { url: '/api/batch' } } };

const planTrip = (listId) =>
  larder.transaction(async (tx) => {
    const list = await tx.repository('lists').create({ name: 'Trip' });
    await tx.repository('items').create({ listId: listId ?? list.id, name: 'Tent' });
    return list.id;
  });

/** An endpoint that honours idempotency keys, and takes batches of creates. */
function serveBatches(site) {
  const replies = new Map();
  site.handle('POST /api/batch', ({ logged }, response) => {
    const ids = new Map();
    const create = ({ url, body, temporaryId }) => {
      const rows = site.data[url.split('/')[2]];
      const row = { ...body, id: rows.length + 1 };
      if (ids.has(row.listId)) row.listId = ids.get(row.listId);
      ids.set(temporaryId, row.id);
      rows.push(row);
      return { status: 201, body: row };
    };
    if (!replies.has(keyOf(logged))) replies.set(keyOf(logged), logged.json.requests.map(create));
    response.json({ responses: replies.get(keyOf(logged)) });
  });
}

test('a transaction goes as one request, with one key however often it is sent', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(batched);
  serveBatches(site);
  const listId = await tab.evaluate(planTrip);
  await app.patch(`/api/lists/${listId}`, { name: 'Holiday' });
  site.dropReply('POST /api/batch', { times: 1 });
  await reconnect();
  await app.flush();

  const sent = delivered(site);
  expect(lines(sent)).toEqual(['POST /api/batch', 'POST /api/batch', 'PATCH /api/lists/2']);
  expect(sent[0].json.requests).toEqual([
    { method: 'POST', url: '/api/lists', body: { name: 'Trip' }, temporaryId: listId },
    {
      method: 'POST',
      url: '/api/items',
      body: { listId, name: 'Tent' },
      temporaryId: expect.any(Number),
    },
  ]);
  expect(site.data.items.slice(1)).toEqual([{ id: 2, listId: 2, name: 'Tent' }]);
  site.down();
  expect(await tab.fetch('/api/items')).toMatchObject({ json: site.data.items, pending: 0 });
});

test('a batch in a format of its own keeps the writes that are refused or unanswered', async ({
  startOffline,
}) => {
  const config = `{ resources: ${JSON.stringify(shopping.resources)}, batch: { url: '/api/batch',
    encode: (requests) => ({ calls: requests.map(({ url }) => url) }),
    decode: (reply) => reply.results.map(([status, body]) => ({ status, body })) } }`;
  const { site, tab, app } = await startOffline({ ...shopping, config });
  const failed = await tab.collect('failed');
  await tab.evaluate(planTrip);
  await tab.evaluate(planTrip);
  const results = [
    [201, { id: 2, name: 'Trip' }],
    [422, { error: 'No tents' }],
  ];
  site.reply('POST /api/batch', { json: { ok: true } });
  const first = site.reply('POST /api/batch', { json: { results } }, { times: 1 });
  await expect.poll(app.states).toEqual(['failed: refused', 'held: unsure', 'held: dependency']);

  expect(first.hits[0].json).toEqual({ calls: ['/api/lists', '/api/items'] });
  await expect
    .poll(failed)
    .toMatchObject([{ reply: { status: 422 }, applied: [{ url: site.url('/api/lists') }] }]);
});

test('a batch waits for a record that it names', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline(batched);
  serveBatches(site);
  const list = (await app.post('/api/lists', { name: 'Refused' })).json;
  await tab.evaluate(planTrip, list.id);
  site.reply('POST /api/lists', { status: 422, json: {} }, { times: 1 });
  await reconnect();
  expect(site.data.items).toEqual(shopping.data.items);

  await app.discard((await app.outbox())[0].id);
  await app.flush();
  expect(site.data.items).toEqual(shopping.data.items);
  expect(await app.states()).toContain('failed: dependency');
});

test('a batch that is interrupted while it is settled is not applied twice', async ({
  startOffline,
}) => {
  const worker = `
    const remove = IDBObjectStore.prototype.delete;
    let removals = 0;
    IDBObjectStore.prototype.delete = function (key) {
      if (this.name === 'outbox' && ++removals === 2) throw new Error('Interrupted');
      return remove.call(this, key);
    };
    importScripts('larder/worker.js');
    larder.start(${JSON.stringify({ resources: shopping.resources, ...batched.config })});`;
  const { site, tab, app, reconnect } = await startOffline({
    ...shopping,
    files: { 'larder-sw.js': worker },
  });
  serveBatches(site);
  await tab.evaluate(planTrip);
  await reconnect();
  await expect.poll(app.outbox).toEqual([]);
  expect(site.data.lists).toHaveLength(2);
  expect(site.data.items.slice(1)).toEqual([{ id: 2, listId: 2, name: 'Tent' }]);
});

test('the creates of a batch show once while its reply is late, even two that are alike', async ({
  startOffline,
}) => {
  const { site, tab, outage } = await startOffline(batched);
  serveBatches(site);
  await tab.evaluate(() =>
    larder.transaction(async (tx) => {
      for (const name of ['Trip', 'Work', 'Trip']) await tx.repository('lists').create({ name });
    }),
  );
  site.holdReply('POST /api/batch');
  outage.release();
  await tab.evaluate(() => void larder.outbox.flush());
  await expect.poll(() => site.data.lists).toHaveLength(4);
  const { json } = await tab.fetch('/api/lists');
  expect(json.map(({ name }) => name)).toEqual(['Home', 'Trip', 'Work', 'Trip']);
});
