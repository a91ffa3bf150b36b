import { honourKeys, shopping } from '../support/outbox-fixtures.js';
import {
  appIn,
  bodies,
  delivered,
  expect,
  keyOf,
  lines,
  lockByVersion,
  milk,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';

const folding = (resource) => ({ ...resource, fold: true });
const resources = { todos: folding(todos) };

test('300 autosaves of one field go as one request, and each is announced as synced', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline({ resources });
  const [queued, synced] = [await tab.collect('queued'), await tab.collect('synced')];
  for (let i = 1; i <= 300; i++) await app.patch('/api/todos/1', { title: `Draft ${i}` });
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ title: 'Draft 300' }]);
  const ids = async (events) => (await events()).map(({ id }) => id);
  await expect.poll(() => ids(synced)).toEqual(await ids(queued));
});

test('edits of different fields are joined, across those of other records, and pass a lock', async ({
  startOffline,
}) => {
  const data = { todos: [1, 2].map((id) => ({ ...milk, id, version: 1 })) };
  const { site, app, reconnect } = await startOffline({ resources, data });
  lockByVersion(site);
  await app.put('/api/todos/1', { ...data.todos[0], title: 'One' });
  await app.patch('/api/todos/2', { title: 'Two', version: 1 });
  await app.patch('/api/todos/1', { done: true, version: 1 });
  await reconnect();
  await settle(app);
  expect(lines(delivered(site))).toEqual(['PUT /api/todos/1', 'PATCH /api/todos/2']);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'One', done: true, version: 2 });
});

test('large edits fold too', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline({ resources });
  for (const letter of 'abc') await app.patch('/api/todos/1', { title: letter.repeat(20_000) });
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ title: 'c'.repeat(20_000) }]);
});

test('a create is dropped with its edits and its delete', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({ resources });
  const { json } = await app.post('/api/todos', { title: 'Mistake' });
  await app.patch(`/api/todos/${json.id}`, { done: true });
  await app.delete(`/api/todos/${json.id}`);
  await reconnect();
  await settle(app);
  expect(delivered(site)).toEqual([]);
  expect((await tab.fetch('/api/todos')).json).toHaveLength(3);
});

test('a create that has arrived unanswered is not dropped', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline({ resources });
  honourKeys(site);
  const { json } = await app.post('/api/todos', { title: 'Mistake' });
  site.up();
  site.dropReply('POST /api/todos', { times: 1 });
  await app.flush();
  await app.delete(`/api/todos/${json.id}`);
  await reconnect();
  await settle(app);
  expect(site.data.todos).toHaveLength(3);
});

test('an edit that has arrived unanswered goes again as it was, under its key', async ({
  start,
}) => {
  const { site, tab } = await start({ config: { resources } });
  const app = appIn(tab);
  await tab.fetch('/api/todos');
  site.dropReply('PATCH', { times: 1 });
  const outage = site.refuse('GET /api/*');
  for (const title of ['One', 'Two', 'Three']) await app.patch('/api/todos/1', { title });
  outage.release();
  await settle(app);
  expect(bodies(site).map(({ title }) => title)).toEqual(['One', 'One', 'Three']);
  const keys = delivered(site).map(keyOf);
  expect([keys[1] === keys[0], keys[2] === keys[0]]).toEqual([true, false]);
});

const lists = {
  ...shopping,
  resources: { lists: folding(shopping.resources.lists), items: folding(shopping.resources.items) },
};

test.for([{}, { id: 'chosen-by-the-app' }])(
  'no edit goes ahead of a record that it names: %j',
  async (key, { startOffline }) => {
    const { site, app, reconnect } = await startOffline(lists);
    await app.patch('/api/items/1', { name: 'Shampoo' });
    const { json: list } = await app.post('/api/lists', { ...key, name: 'Trip' });
    await app.patch('/api/items/1', { listId: list.id });
    await reconnect();
    await settle(app);
    expect(lines(delivered(site))).toEqual([
      'PATCH /api/items/1',
      'POST /api/lists',
      'PATCH /api/items/1',
    ]);
  },
);

test('a create that another write names is sent, though it is deleted later', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline(lists);
  const { json: list } = await app.post('/api/lists', { name: 'Trip' });
  await app.post('/api/items', { listId: list.id });
  await app.delete(`/api/lists/${list.id}`);
  await reconnect();
  await settle(app);
  expect(lines(delivered(site))).toEqual([
    'POST /api/lists',
    'POST /api/items',
    'DELETE /api/lists/2',
  ]);
});

test.for([
  ['instructions', [{ add: 1 }, { add: 1 }]],
  ['parts of one object', [{ place: { lat: 1 } }, { place: { lng: 2 } }]],
])('%s are not folded', async ([, edits], { startOffline }) => {
  const { site, app, reconnect } = await startOffline({
    resources,
    data: { todos: [{ ...milk, place: {} }] },
  });
  for (const edit of edits) await app.patch('/api/todos/1', edit);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual(edits);
});

test('an edit does not pass an action, which may depend on the one before', async ({
  startOffline,
}) => {
  const routes = [{ match: '/api/send', writes: 'queue' }];
  const { site, app, reconnect } = await startOffline({ resources, config: { routes } });
  const sent = [];
  site.handle('POST /api/send', (_, response) =>
    response.json(sent.push(site.data.todos[0].title)),
  );
  await app.patch('/api/todos/1', { title: 'First' });
  await app.post('/api/send', {});
  await app.patch('/api/todos/1', { title: 'Second' });
  await reconnect();
  await settle(app);
  expect(sent).toEqual(['First']);
});

test('a conflict over autosaves is one conflict, with the last of them', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({
    resources: { todos: { ...resources.todos, conflicts: 'hold' } },
  });
  for (const title of ['M', 'Mee', 'Meeting']) await app.put('/api/todos/1', { ...milk, title });
  site.data.todos[0].title = 'Theirs';
  await reconnect();
  await settle(app, ['held: conflict']);
  expect((await app.outbox())[0].conflict.mine.title).toBe('Meeting');
});
