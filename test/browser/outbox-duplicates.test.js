import {
  appIn,
  delivered,
  expect,
  honourKeys,
  keyOf,
  test,
  titles,
  todos,
} from '../support/outbox-fixtures.js';

const whenUnsure = (onUnsure) => ({ resources: { todos: { ...todos, onUnsure } } });

test("a write whose reply was lost goes again with its first key, or the app's own", async ({
  start,
}) => {
  const { site, tab } = await start({ config: { resources: { todos } } });
  const app = appIn(tab);
  honourKeys(site);
  for (const [title, headers] of [['A'], ['B', { 'Idempotency-Key': 'own' }]]) {
    site.dropReply('POST', { times: 1 });
    await app.post('/api/todos', { title }, headers);
    await app.flush();
  }
  const keys = delivered(site).map(keyOf);
  expect(keys).toEqual([expect.stringMatching(/^"[\w-]{36}"$/), keys[0], 'own', 'own']);
  expect(titles(site.data.todos).slice(3)).toEqual(['A', 'B']);
});

test('another origin gets a key only when told to', async ({ start, serve }) => {
  const api = await serve({ cors: true, dropIn: false, data: { plain: [], keyed: [] } });
  const resources = {
    plain: { url: api.url('/api/plain'), writes: 'queue' },
    keyed: { url: api.url('/api/keyed'), writes: 'queue', idempotencyKey: 'X-Request-Id' },
  };
  const app = appIn((await start({ config: { resources } })).tab);
  api.down();
  for (const { url } of Object.values(resources)) await app.post(url, { title: 'New' });
  api.up();
  await app.flush();
  expect(delivered(api).map((sent) => [keyOf(sent), sent.headers['x-request-id']])).toEqual([
    [undefined, undefined],
    [undefined, expect.any(String)],
  ]);
});

test('looking first adopts the row that a lost reply made, and no older one like it', async ({
  startOffline,
}) => {
  const { site, app, outage } = await startOffline(whenUnsure('look-first'));
  const twin = { title: 'Buy milk', done: false };
  const ids = [];
  for (let i = 0; i < 3; i++) ids.push((await app.post('/api/todos', twin)).json.id);
  await app.patch(`/api/todos/${ids[1]}`, { done: true });
  // The second create loses its reply, and the third is at first not delivered at all.
  const afterRows = (count) => (request) =>
    request.method === 'POST' && site.data.todos.length === count;
  const faults = [
    site.dropReply(afterRows(4), { times: 1 }),
    site.refuse(afterRows(5), { times: 1 }),
  ];
  outage.release();
  await expect.poll(() => app.flush().then(app.outbox)).toEqual([]);

  expect(faults.map(({ hits }) => hits.length)).toEqual([1, 1]);
  expect(site.data.todos.slice(3)).toEqual([
    { ...twin, id: 4 },
    { ...twin, id: 5, done: true },
    { ...twin, id: 6 },
  ]);
});

test('holding keeps back only a create that may have arrived', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline(whenUnsure('hold'));
  await app.post('/api/todos', { title: 'Sure' });
  await reconnect();
  expect(await app.outbox()).toEqual([]);

  site.dropReply('POST', { times: 1 });
  await app.post('/api/todos', { title: 'Unsure' });
  await app.flush();
  expect(await app.states()).toEqual(['held: unsure']);
  expect(titles(site.data.todos).slice(3)).toEqual(['Sure', 'Unsure']);
  await app.retry((await app.outbox())[0].id);
  await expect.poll(() => site.data.todos).toHaveLength(6);
});
