import {
  delivered,
  expect,
  keyOf,
  lines,
  shopping,
  test,
  titles,
} from '../support/outbox-fixtures.js';

test('a write that the server keeps failing is kept after its last try', async ({
  startOffline,
}) => {
  const { site, app, outage } = await startOffline({ config: { limits: { maxTries: 5 } } });
  await app.post('/api/todos', { title: 'First' });
  await app.post('/api/todos', { title: 'Second' });
  const faults = [503, 500, 429, 425, 408].map((status) =>
    site.reply('POST', { status, body: 'Busy' }, { times: 1 }),
  );
  outage.release();
  await expect.poll(() => app.flush().then(app.states)).toEqual(['failed: tries']);

  const [entry] = await app.outbox();
  expect(entry).toMatchObject({ tries: 5, reply: { status: 503, body: 'Busy' } });
  expect(titles(faults.map(({ hits }) => hits[0].json))).toEqual(Array(5).fill('First'));
  await app.retry(entry.id);
  await expect.poll(() => titles(site.data.todos).slice(3)).toEqual(['Second', 'First']);
  expect(keyOf(delivered(site)[1])).toBe(keyOf(faults[0].hits[0]));
});

test('replay backs off by itself, and even a flush obeys Retry-After', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  await app.post('/api/todos', { title: 'New' });
  const failure = site.reply('POST', { status: 500 }, { times: 1 });
  const limit = site.reply('POST', { status: 429, headers: { 'retry-after': '2' } }, { times: 1 });
  await reconnect();
  await app.flush();
  await expect.poll(app.outbox).toEqual([]);
  const [limited, failed, taken] = [...limit.hits, ...failure.hits, ...delivered(site)];
  expect(failed.time - limited.time).toBeGreaterThanOrEqual(2000);
  expect(taken.time - failed.time).toBeGreaterThanOrEqual(1000);
});

test('a refused write is kept and undone, its dependants wait, and the rest go on', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(shopping);
  const failed = await tab.collect('failed');
  const list = (await app.post('/api/lists', { name: '' })).json;
  const item = (await app.post('/api/items', { listId: list.id, name: 'Tent' })).json;
  await app.patch(`/api/items/${item.id}`, { packed: true });
  await app.patch('/api/items/1', { name: 'Shampoo' });
  const refusal = site.reply('POST', { status: 422, json: { name: 'Empty' } }, { times: 1 });
  await reconnect();

  expect(await app.states()).toEqual(['failed: refused', 'held: dependency', 'held: dependency']);
  expect(lines(delivered(site))).toEqual(['PATCH /api/items/1']);
  await expect.poll(failed).toMatchObject([{ reply: { status: 422, body: '{"name":"Empty"}' } }]);
  expect((await tab.fetch('/api/lists')).json).toEqual(shopping.data.lists);

  await app.retry((await failed())[0].id, { body: { name: 'Trip' } });
  await expect.poll(app.outbox).toEqual([]);
  expect(site.data.lists[1]).toEqual({ id: 2, name: 'Trip' });
  expect(site.data.items[1]).toEqual({ id: 2, listId: 2, name: 'Tent', packed: true });
  expect(keyOf(delivered(site)[1])).not.toBe(keyOf(refusal.hits[0]));
});

test('every kind of refused write leaves the reads as the server has them', async ({
  startOffline,
}) => {
  const { site, tab, app } = await startOffline();
  const { json } = await app.post('/api/todos', { title: 'New' });
  await app.put(`/api/todos/${json.id}`, { ...json, done: true });
  await app.patch('/api/todos/1', { done: true });
  await app.delete('/api/todos/2');
  site.reply('GET /api/todos/1', { json: site.data.todos[0] });
  for (const [method, status] of Object.entries({ POST: 400, PATCH: 409, DELETE: 403 }))
    site.reply(method, { status, json: {} });
  await app.flush();
  const refused = 'failed: refused';
  expect(await app.states()).toEqual([refused, 'held: dependency', refused, refused]);
  expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});

test("a write waits for its user's newest token and CSRF token", async ({ startOffline }) => {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const bearer = (iat) => `Bearer ${part({ alg: 'HS256' })}.${part({ sub: 'a', iat })}.c2ln`;
  const { site, tab, app, reconnect } = await startOffline();
  const headers = { authorization: bearer(1), 'x-csrf-token': 'old' };
  await app.post('/api/todos', { title: 'New' }, headers);
  site.handle('POST', (request, response, next) => {
    if (request.headers.authorization !== bearer(2)) return response.sendStatus(401);
    if (request.headers['x-csrf-token'] === 'new') return next();
    response.status(403).json({ error: 'Invalid CSRF token' });
  });
  await reconnect();
  const waiting = (status) => [
    { state: 'pending', reason: 'credentials', tries: 0, reply: { status } },
  ];
  expect(await app.outbox()).toMatchObject(waiting(401));

  await tab.fetch('/api/config', { headers: { authorization: bearer(2) } });
  await expect.poll(app.outbox).toMatchObject(waiting(403));
  await tab.evaluate((given) => larder.setHeaders(given), {
    authorization: bearer(2),
    'x-csrf-token': 'new',
  });
  await expect.poll(() => site.data.todos).toHaveLength(4);
});

test("a portal's page, or a redirect to it, is no delivery", async ({ startOffline }) => {
  const { site, app, outage } = await startOffline();
  outage.release();
  for (const [send, redirect] of [
    [() => app.post('/api/todos', { title: 'A' }), false],
    [() => app.post('/api/todos', { title: 'B' }), true],
    [() => app.patch('/api/todos/1', { done: true }), false],
    [() => app.delete('/api/todos/2'), true],
  ]) {
    const portal = site.portal('/api/*', { redirect });
    const page = site.portal('/portal/*');
    expect(await send()).toMatchObject({ source: 'queued' });
    await app.flush();
    expect(await app.outbox()).toMatchObject([{ state: 'pending', tries: 0 }]);
    portal.release();
    page.release();
    await app.flush();
  }
  expect(titles(site.data.todos)).toEqual(['Buy milk', 'Water the plants', 'A', 'B']);
  expect(site.data.todos[0].done).toBe(true);
});

test('an outage that ends between a send and its probe uses no try', async ({ startOffline }) => {
  const { site, app, outage } = await startOffline({ config: { limits: { maxTries: 3 } } });
  await app.post('/api/todos', { title: 'New' });
  await app.flush();
  const failure = site.reply('POST', { status: 500 });
  const lastOfOutage = site.refuse('POST', { times: 1 });
  outage.release();
  await expect.poll(() => app.flush().then(app.states)).toEqual(['failed: tries']);
  expect([lastOfOutage.hits.length, failure.hits.length]).toEqual([1, 3]);
});
