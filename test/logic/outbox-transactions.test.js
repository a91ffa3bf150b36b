import {
  appIn,
  delivered,
  expect,
  lines,
  shopping,
  test,
  titles,
} from '../support/outbox-fixtures.js';

test('staged writes are invisible until the commit, and gone after a throw', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(shopping);
  const plan = (fails) =>
    larder.transaction(async (tx) => {
      const list = await tx.repository('lists').create({ name: 'Trip' });
      const item = await tx.repository('items').create({ listId: list.id, name: 'Tent' });
      const edited = await tx.repository('items').update(item.id, { packed: true });
      await tx.fetch('/api/items/1', { method: 'DELETE' });
      if (fails) throw new Error('Changed my mind');
      const lists = await (await fetch('/api/lists')).json();
      return { edited, lists, outbox: await larder.outbox.list() };
    });

  await expect(tab.evaluate(plan, true)).rejects.toThrow('Changed my mind');
  expect(await tab.evaluate(plan, false)).toMatchObject({
    edited: { name: 'Tent', packed: true },
    lists: shopping.data.lists,
    outbox: [],
  });
  const entries = await app.outbox();
  expect(entries).toHaveLength(4);
  expect(new Set(entries.map(({ transaction }) => transaction))).toEqual(
    new Set([expect.any(String)]),
  );
  expect((await tab.fetch('/api/items')).json).toMatchObject([{ name: 'Tent', packed: true }]);

  await reconnect();
  expect(site.data.items).toEqual([{ id: 2, listId: 2, name: 'Tent', packed: true }]);
});

test('a transaction is refused whole when one write cannot be queued', async ({ startOffline }) => {
  const { tab, app } = await startOffline({ config: { limits: { maxQueued: 2 } } });
  const post = (urls) =>
    larder.transaction(async (tx) => {
      for (const url of urls) await tx.fetch(url, { method: 'POST', body: '{}' });
    });
  await expect(tab.evaluate(post, ['/api/todos', '/api/payments'])).rejects.toMatchObject({
    code: 'bad-argument',
    message: expect.stringContaining('POST /api/payments'),
  });
  await expect(tab.evaluate(post, Array(3).fill('/api/todos'))).rejects.toMatchObject({
    code: 'outbox-full',
  });
  expect(await app.outbox()).toEqual([]);
});

test('replay stops at a failure, and reports which writes were applied', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(shopping);
  const failed = await tab.collect('failed');
  await tab.evaluate(() =>
    larder.transaction(async (tx) => {
      await tx.repository('lists').create({ name: 'Trip' });
      await tx.repository('items').create({ name: 'Tent' });
      await tx.repository('lists').update(1, { name: 'House' });
    }),
  );
  await app.delete('/api/items/1');
  site.reply('POST /api/items', { status: 422, json: {} }, { times: 1 });
  await reconnect();

  expect(lines(delivered(site))).toEqual(['POST /api/lists', 'DELETE /api/items/1']);
  expect(await app.states()).toEqual(['failed: refused', 'held: dependency']);
  await expect
    .poll(failed)
    .toMatchObject([{ applied: [{ method: 'POST', url: site.url('/api/lists') }] }]);
  await app.retry((await failed())[0].id);
  await expect.poll(app.outbox).toEqual([]);
  expect(lines(delivered(site)).slice(2)).toEqual(['POST /api/items', 'PATCH /api/lists/1']);
});

test('writes that the function does not wait for belong to it, as they were made', async ({
  startOffline,
}) => {
  const { tab, app } = await startOffline();
  await tab.evaluate(async () => {
    await larder.transaction((tx) => void tx.repository('todos').create({ title: 'A' }));
    await larder.transaction((tx) => {
      const init = { method: 'POST', headers: { 'Content-Type': 'application/json' } };
      for (const title of ['B', 'C']) {
        init.body = JSON.stringify({ title });
        tx.fetch('/api/todos', init);
      }
    });
  });
  expect(titles((await app.outbox()).map(({ body }) => body))).toEqual(['A', 'B', 'C']);
});

test('an update can be staged for a server that answers it with no body', async ({ start }) => {
  const { site, tab } = await start({ ...shopping, config: { resources: shopping.resources } });
  site.reply('PATCH', { status: 204 }, { times: 1 });
  await appIn(tab).patch('/api/lists/1', { name: 'Flat' });
  await tab.evaluate(() =>
    larder.transaction((tx) => tx.repository('lists').update(1, { name: 'House' })),
  );
  await expect.poll(() => site.data.lists).toEqual([{ id: 1, name: 'House' }]);
});
