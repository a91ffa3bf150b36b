import { bodies, expect, milk, onEdit, settle, test, todos } from '../support/replay-fixtures.js';

const plain = { ...todos, dialect: undefined };

test('a partial body is sent whole, even where it repeats what the app last saw', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ resources: { todos: plain } });
  onEdit(site, (_row, body) => body);
  await app.patch('/api/todos/1', { done: false });
  await app.put('/api/todos/3', { done: false });
  site.data.todos[0].done = site.data.todos[2].done = true;
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ done: false }, { done: false }]);
  expect(site.data.todos.map(({ done }) => done)).toEqual([false, true, false]);
});

test('an edit undoes what an earlier queued action did', async ({ startOffline }) => {
  const routes = [{ match: '/api/todos/:id/finish', writes: 'queue' }];
  const { site, app, reconnect } = await startOffline({ config: { routes } });
  site.handle('POST /api/todos/1/finish', (_request, response) => {
    site.data.todos[0].done = true;
    response.sendStatus(204);
  });
  await app.post('/api/todos/1/finish', {});
  await app.patch('/api/todos/1', { done: false });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual(milk);
});

test('edits that are instructions to the server each count', async ({ startOffline }) => {
  const data = { todos: [{ ...milk, count: 0, tags: [] }] };
  const { site, app, reconnect } = await startOffline({ data });
  onEdit(site, ({ count, tags }, { add = 0, push = [] }) => ({
    count: count + add,
    tags: tags.concat(push),
  }));
  const sent = [{ add: 1 }, { add: 1 }, { add: 1 }, { push: 'shop' }, { push: 'shop' }];
  for (const body of sent) await app.patch('/api/todos/1', body);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual(sent);
  expect(site.data.todos[0]).toMatchObject({ count: 3, tags: ['shop', 'shop'] });
});

test('a whole record gains none of the fields that the server stamps', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  let clock = 0;
  onEdit(site, (_row, { title, done, ...unknown }) =>
    Object.keys(unknown).length ? 400 : { title, done, updatedAt: ++clock },
  );
  const sent = [
    { title: 'Buy oat milk', done: false },
    { title: 'Buy oat milk', done: true },
  ];
  for (const body of sent) await app.put('/api/todos/1', body);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual(sent);
});

test('a relation that comes out as an object still goes in as an id, and a write-only field stays', async ({
  startOffline,
}) => {
  const data = { todos: [{ ...milk, owner: { id: 1 } }] };
  const { site, app, reconnect } = await startOffline({ data });
  onEdit(site, (_row, { title, done, owner, pin }) =>
    typeof owner === 'number' && pin ? { title, done, owner: { id: owner } } : 422,
  );
  const sent = [false, true].map((done) => ({ title: 'Buy tea', done, owner: 2, pin: '1234' }));
  for (const body of sent) await app.put('/api/todos/1', body);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual(sent);
});

test("a whole record keeps somebody else's value of a field that the user left alone", async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  await app.put('/api/todos/1', { ...milk, title: 'Buy tea' });
  await app.put('/api/todos/1', { ...milk, title: 'Buy green tea' });
  site.data.todos[0].done = true;
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Buy green tea', done: true });
});

test("a merged body that is refused is held as a conflict, with the app's own body", async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  onEdit(site, (row, body) => (body.done && body.title !== row.title ? 422 : body));
  const own = { ...milk, title: 'Buy tea' };
  await app.put('/api/todos/1', own);
  site.data.todos[0].done = true;
  await reconnect();
  await settle(app, ['held: conflict']);
  expect((await app.outbox())[0].body).toEqual(own);
});

test("the server's spelling of the user's own value is no conflict", async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({
    resources: { todos: { ...todos, conflicts: 'hold' } },
    data: { todos: [{ ...milk, price: '1.00' }] },
  });
  const conflicts = await tab.collect('conflict');
  onEdit(site, (row, { title = row.title, price = row.price }) => ({
    title: title.trim(),
    price: Number(price).toFixed(2),
  }));
  await app.patch('/api/todos/1', { title: 'buy ' });
  await app.patch('/api/todos/1', { title: 'buy milk' });
  for (const price of ['9.5', '9.7'])
    await app.put('/api/todos/1', { ...milk, title: 'buy milk', price });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toMatchObject({ title: 'buy milk', price: '9.70' });
  expect(await conflicts()).toEqual([]);
});

test("somebody else's change adds no field, removes none, and changes no field's form", async ({
  startOffline,
}) => {
  const known = { ...milk, due: null, owner: 1, note: 'Soon' };
  const { site, app, reconnect } = await startOffline({ data: { todos: [{ ...known }] } });
  const own = { ...known, title: 'Buy tea' };
  await app.put('/api/todos/1', own);
  site.data.todos[0] = { ...milk, due: null, owner: { id: 2 }, colour: 'red' };
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([own]);
});

test('a PATCH is not merged, even if it has every field', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  const own = { ...milk, title: 'Buy tea' };
  await app.patch('/api/todos/1', own);
  site.data.todos[0].done = true;
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([own]);
});

test('a body that is refused as the app made it fails, and is no conflict', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  onEdit(site, () => 422);
  await app.put('/api/todos/1', { ...milk, title: '' });
  await reconnect();
  await settle(app, ['failed: refused']);
});
