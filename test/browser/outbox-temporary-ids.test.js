import { delivered, expect, lines, shopping, test, todos } from '../support/outbox-fixtures.js';

test("the server's ids replace temporary ones, which keep working in the page", async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(shopping);
  const list = (await app.post('/api/lists', { name: 'Trip' })).json;
  const item = (await app.post('/api/items', { listId: list.id, name: 'Tent' })).json;
  await app.put(`/api/items/${item.id}?from=${list.id}`, { ...item, link: `/lists/${list.id}` });
  await tab.reload();
  await tab.ready();
  expect((await tab.fetch(`/api/items?listId=${list.id}`)).json).toMatchObject([item]);
  await reconnect();

  const saved = { id: 2, listId: 2, name: 'Tent', link: '/lists/2' };
  expect(delivered(site).map(({ method, url, json }) => [method, url, json])).toEqual([
    ['POST', '/api/lists', { name: 'Trip' }],
    ['POST', '/api/items', { listId: 2, name: 'Tent' }],
    ['PUT', '/api/items/2?from=2', saved],
  ]);
  expect((await tab.fetch(`/api/items?listId=${list.id}`)).json).toEqual([saved]);
  expect(await app.patch(`/api/items/${item.id}`, { packed: true })).toMatchObject({
    source: null,
    json: { id: 2, packed: true },
  });

  // No resource names this URL, and the last number only looks like a temporary id.
  const body = `list=${list.id}&card=8000111122223333`;
  await tab.fetch(`/api/share/${item.id}`, { method: 'POST', body });
  expect(`${site.requests('POST /api/share/2')[0].body}`).toBe('list=2&card=8000111122223333');
  site.down();
  expect((await tab.fetch(`/api/lists/${list.id}`)).json).toEqual({ id: 2, name: 'Trip' });
});

test('a nested resource works under a parent that the server has not seen', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline({
    resources: { ...shopping.resources, items: { ...todos, url: '/api/lists/:list/items' } },
    data: { lists: [{ id: 'home', name: 'Home' }], items: {} },
  });
  const { id } = (await app.post('/api/lists', { name: 'Trip' })).json;
  expect(id).toEqual(expect.any(String));
  await app.post(`/api/lists/${id}/items`, { name: 'Tent' });
  expect((await tab.fetch(`/api/lists/${id}/items`)).json).toMatchObject([{ name: 'Tent' }]);

  const stuck = site.refuse('POST /api/lists');
  site.reply('POST /api/lists/*', { status: 201, json: { id: 1, name: 'Tent' } });
  outage.release();
  expect(await app.post('/api/share', { list: id })).toMatchObject({ error: 'TypeError' });
  expect(site.requests('/api/share')).toEqual([]);
  stuck.release();
  await app.flush();
  expect(lines(site.requests('POST')).at(-1)).toBe(
    `POST /api/lists/${site.data.lists[1].id}/items`,
  );
});

test('a record that the reply does not hold is found by Location, or in its collection', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  for (const title of ['Located', 'Unnamed']) {
    const { id } = (await app.post('/api/todos', { title })).json;
    await app.patch(`/api/todos/${id}`, { done: true });
  }
  site.handle('POST /api/todos', ({ logged: { json } }, response) => {
    const id = site.data.todos.push({ ...json, id: site.data.todos.length + 1 });
    if (json.title === 'Located') response.location(`/api/todos/${id}`);
    response.status(201).json({ message: 'Saved' });
  });
  await reconnect();
  expect(site.data.todos.slice(3)).toEqual([
    { id: 4, title: 'Located', done: true },
    { id: 5, title: 'Unnamed', done: true },
  ]);
});
