import { describe } from 'vitest';
import { delivered, expect, lines, test, todos } from '../support/outbox-fixtures.js';

const milk = { id: 1, title: 'Buy milk', done: false };
const withPolicy = (conflicts) => ({ resources: { todos: { ...todos, conflicts } } });

test('both sides keep their changes, and the user wins where they meet', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  const conflicts = await tab.collect('conflict');
  await app.put('/api/todos/1', { ...milk, title: 'Buy oat milk' });
  await app.put('/api/todos/1', { ...milk, title: 'Buy soy milk' });
  await app.patch('/api/todos/2', { title: 'Mine', done: true });
  Object.assign(site.data.todos[0], { done: true });
  Object.assign(site.data.todos[1], { title: 'Theirs', done: false });
  await reconnect();

  expect(site.data.todos.slice(0, 2)).toEqual([
    { id: 1, title: 'Buy soy milk', done: true },
    { id: 2, title: 'Mine', done: true },
  ]);
  await expect.poll(conflicts).toMatchObject([
    {
      url: site.url('/api/todos/2'),
      fields: ['title', 'done'],
      base: { title: 'Walk the dog' },
      mine: { title: 'Mine' },
      theirs: { title: 'Theirs' },
      merged: { title: 'Mine', done: true },
    },
  ]);
  // json-server's ETags are weak.
  expect(delivered(site).filter(({ headers }) => headers['if-match'])).toEqual([]);
});

test('an edit to a record that the server has deleted fails visibly', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline();
  const failed = await tab.collect('failed');
  await app.put('/api/todos/1', { ...milk, done: true });
  await app.patch('/api/todos/2', { done: false });
  await app.delete('/api/todos/3');
  site.data.todos.length = 0;
  await reconnect();

  expect(await app.states()).toEqual(['failed: deleted', 'failed: deleted']);
  await expect.poll(failed).toMatchObject([{ method: 'PUT' }, { method: 'PATCH' }]);
  // Many servers would create the record again.
  expect(lines(delivered(site))).not.toContain('PUT /api/todos/1');
  expect((await tab.fetch('/api/todos')).json).toEqual([]);
});

test('a held conflict waits for the app to keep, rewrite or discard the write', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(withPolicy('hold'));
  const conflicts = await tab.collect('conflict');
  for (const id of [1, 2]) await app.patch(`/api/todos/${id}`, { title: 'Mine' });
  await app.delete('/api/todos/3');
  await app.patch('/api/todos/1', { done: true });
  for (const todo of site.data.todos) todo.title = 'Theirs';
  await reconnect();

  expect(await app.states()).toEqual([...Array(3).fill('held: conflict'), 'held: dependency']);
  expect(delivered(site)).toEqual([]);
  await expect.poll(conflicts).toHaveLength(3);
  const [keep, rewrite, drop] = await conflicts();
  await app.retry(keep.id);
  await app.retry(rewrite.id, { body: { title: 'Ours' } });
  await app.discard(drop.id);
  await expect.poll(app.outbox).toEqual([]);
  expect(site.data.todos).toEqual([
    { id: 1, title: 'Mine', done: true },
    { id: 2, title: 'Ours', done: true },
    { id: 3, title: 'Theirs', done: false },
  ]);
});

test('overwriting sends the write as it was made, with no reread', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline(withPolicy('overwrite'));
  await app.put('/api/todos/1', { ...milk, title: 'Mine' });
  site.data.todos[0].done = true;
  await reconnect();
  expect(site.data.todos[0]).toEqual({ ...milk, title: 'Mine' });
  expect(site.requests('GET /api/todos/1')).toEqual([]);
});

test('a function decides, and holds the write when it cannot', async ({ startOffline }) => {
  const config = `{ resources: { todos: { ...${JSON.stringify(todos)},
    async conflicts({ mine, theirs, merged }) {
      if (mine.id === 2) return 'hold';
      if (mine.id === 3) throw new Error('A mistake in the function');
      return { ...merged, title: mine.title + ' and ' + theirs.title };
    } } } }`;
  const { site, app, reconnect } = await startOffline({ config });
  for (const id of [1, 2, 3]) await app.patch(`/api/todos/${id}`, { title: 'Mine' });
  await app.post('/api/todos', { title: 'Later' });
  for (const todo of site.data.todos) todo.title = 'Theirs';
  await reconnect();
  expect(site.data.todos[0].title).toBe('Mine and Theirs');
  expect(await app.states()).toEqual(['held: conflict', 'held: conflict']);
});

test('a function is not asked to merge with its own result after a lost reply', async ({
  startOffline,
}) => {
  const config = `{ resources: { todos: { ...${JSON.stringify(todos)},
    conflicts: ({ base, mine, theirs, merged }) =>
      ({ ...merged, stock: theirs.stock + mine.stock - base.stock }) } } }`;
  const { site, app, reconnect } = await startOffline({
    config,
    data: { todos: [{ id: 1, stock: 10 }] },
  });
  await app.patch('/api/todos/1', { stock: 9 });
  site.data.todos[0].stock = 7;
  site.dropReply('PATCH', { times: 1 });
  await reconnect();
  await expect.poll(() => app.flush().then(app.outbox)).toEqual([]);
  expect(site.data.todos).toEqual([{ id: 1, stock: 6 }]);
});

test('a strong ETag catches a change between the reread and the send', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  await app.put('/api/todos/1', { ...milk, title: 'Mine' });
  let version = 1;
  site.handle('/api/todos/1', (request, response, next) => {
    const [todo] = site.data.todos;
    if (request.method === 'GET') return response.set('ETag', `"${version}"`).json(todo);
    if (version === 1) [version, todo.done] = [2, true];
    return request.headers['if-match'] === `"${version}"` ? next() : response.sendStatus(412);
  });
  await reconnect();

  const sent = delivered(site).map(({ headers }) => headers);
  expect(sent.map((headers) => headers['if-match'])).toEqual(['"1"', '"2"']);
  expect(sent[1]['idempotency-key']).not.toBe(sent[0]['idempotency-key']);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Mine', done: true });
});

test('an edit reaches a server that labels its JSON as HTML', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  await app.patch('/api/todos/1', { done: true });
  site.handle('GET /api/todos/1', (_, response) => response.send(JSON.stringify(milk)));
  await reconnect();
  expect(site.data.todos[0].done).toBe(true);
});

test('an API that cannot read one record still gets its edits and deletes', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline(withPolicy('hold'));
  await app.patch('/api/todos/1', { done: true });
  await app.delete('/api/todos/2');
  site.handle('GET /api/todos/*', (_, response) => response.sendStatus(404));
  await reconnect();
  expect(lines(delivered(site))).toEqual(['PATCH /api/todos/1', 'DELETE /api/todos/2']);
  expect(await app.outbox()).toEqual([]);
});

describe('a form that repeats a value which somebody else has changed', () => {
  const data = { todos: [{ id: 1, title: 'Old', isOpen: true, owner: 7 }] };

  async function save(startOffline, options, method, body) {
    const started = await startOffline({ data, resources: { todos: { ...todos, ...options } } });
    await started.app[method]('/api/todos/1', body);
    started.site.data.todos[0].isOpen = false;
    await started.reconnect();
    return started;
  }
  const form = { title: 'Mine', isOpen: true };

  test.for([
    ['patch', 'merge'],
    ['patch', 'hold'],
    ['put', 'merge'],
  ])('keeps theirs with `forms`, by %s under %s', async ([method, conflicts], { startOffline }) => {
    const { site } = await save(startOffline, { forms: true, conflicts }, method, form);
    expect(delivered(site).map(({ json }) => json)).toEqual([{ title: 'Mine', isOpen: false }]);
  });

  test.for([200, 204])(
    'keeps theirs across two saves that are answered with %i',
    async (status, { startOffline }) => {
      const { site, app, reconnect } = await startOffline({
        data,
        resources: { todos: { ...todos, forms: true } },
      });
      site.handle('PATCH /api/todos/1', ({ logged }, response) =>
        response.status(status).json(Object.assign(site.data.todos[0], logged.json)),
      );
      await app.patch('/api/todos/1', form);
      await app.patch('/api/todos/1', { ...form, title: 'Mine again' });
      site.data.todos[0].isOpen = false;
      await reconnect();
      await expect.poll(app.states).toEqual([]);
      expect(site.data.todos[0]).toMatchObject({ title: 'Mine again', isOpen: false });
    },
  );

  test('is the user’s choice if it changes nothing else', async ({ startOffline }) => {
    const { site } = await save(startOffline, { forms: true }, 'patch', { isOpen: true });
    expect(site.data.todos[0].isOpen).toBe(true);
  });

  test('names the option otherwise', async ({ startOffline }) => {
    const { site, tab } = await save(startOffline, {}, 'patch', form);
    expect(site.data.todos[0]).toMatchObject(form);
    await expect.poll(() => tab.console('old isOpen, which')).toHaveLength(1);
  });
});
