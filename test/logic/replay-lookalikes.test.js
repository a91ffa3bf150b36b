// Ordinary apps whose requests look like the ones that a replay may change.
import {
  appIn,
  bodies,
  deploy,
  expect,
  milk,
  onEdit,
  serveBySlug,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';

test('an amount to add is not taken for a lock, though the server raises that field', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ data: { todos: [{ ...milk, likes: 1 }] } });
  onEdit(site, (row, { likes, by }) => ({ likes: row.likes + likes, by }));
  const sent = Array(3).fill({ likes: 1, by: 'me' });
  for (const body of sent) await app.patch('/api/todos/1', body);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual(sent);
  expect(site.data.todos[0].likes).toBe(4);
});

test("a lock by any name passes the user's own edits, and stops one that meets somebody else's", async ({
  startOffline,
}) => {
  const known = [1, 2].map((id) => ({ ...milk, id, seq: 1 }));
  const { site, app, reconnect } = await startOffline({ data: { todos: structuredClone(known) } });
  onEdit(site, (row, body) => (body.seq === row.seq ? { ...body, seq: row.seq + 1 } : 409));
  for (const title of ['One', 'Two', 'Three']) await app.patch('/api/todos/1', { title, seq: 1 });
  await app.put('/api/todos/2', { ...known[1], title: 'Mine' });
  Object.assign(site.data.todos[1], { title: 'Theirs', seq: 2 });
  await reconnect();
  await settle(app, ['held: conflict']);
  expect(site.data.todos).toMatchObject([
    { title: 'Three', seq: 4 },
    { title: 'Theirs', seq: 2 },
  ]);
});

test('what was typed into a refused record is saved by the next one that repeats it', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  onEdit(site, (_row, body) => (body.title ? body : 422));
  await app.put('/api/todos/1', { ...milk, title: '', done: true });
  await app.put('/api/todos/1', { ...milk, title: 'Buy tea', done: true });
  await reconnect();
  await settle(app, ['failed: refused']);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Buy tea', done: true });
});

test('an edit passes the version that a queued action raised, with no record in any reply', async ({
  startOffline,
}) => {
  const routes = [{ match: '/api/todos/:id/finish', writes: 'queue' }];
  const { site, app, reconnect } = await startOffline({
    config: { routes },
    data: { todos: [{ ...milk, version: 1 }] },
  });
  onEdit(
    site,
    (row, body) => (body.version === row.version ? { ...body, version: row.version + 1 } : 409),
    () => ({}),
  );
  site.handle('POST /api/todos/1/finish', (_request, response) => {
    Object.assign(site.data.todos[0], { done: true, version: 2 });
    response.sendStatus(204);
  });
  await app.post('/api/todos/1/finish', {});
  for (const title of ['One', 'Two']) await app.patch('/api/todos/1', { title, version: 1 });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Two', done: true, version: 4 });
});

test('writes go to the new URL of their resource once the old one is no longer served', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  site.handle('/api/*', (request, response, next) => {
    if (!request.url.includes('/v2')) return response.sendStatus(404);
    request.url = request.url.replace('/v2', '');
    next();
  });
  const { id } = (await app.post('/api/todos', { title: 'New' })).json;
  await app.patch(`/api/todos/${id}`, { done: true });
  await app.delete('/api/todos/1');
  await deploy(site, tab, { resources: { todos: { ...todos, url: '/api/v2/todos' } } });
  await reconnect();
  await settle(app);
  expect(site.data.todos.slice(2)).toEqual([{ id: 4, title: 'New', done: true }]);
});

test('a write that failed on 401s beside public reads goes again with a new token', async ({
  start,
}) => {
  const { site, tab } = await start({ config: { resources: { todos }, limits: { maxTries: 2 } } });
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const bearer = (iat) => ({
    authorization: `Bearer ${part({ alg: 'HS256' })}.${part({ sub: 'a', iat })}.c2ln`,
  });
  const app = appIn(tab);
  site.handle('POST', ({ headers }, response, next) =>
    headers.authorization === bearer(2).authorization ? next() : response.sendStatus(401),
  );
  const outage = site.refuse('/api/*');
  await app.post('/api/todos', { title: 'New' }, bearer(1));
  outage.release();
  await settle(app, ['failed: tries']);
  await tab.fetch('/api/todos', { headers: bearer(2) });
  await expect.poll(() => site.data.todos).toHaveLength(4);
});

test("somebody else's relation and price are kept, in the forms that the app sends", async ({
  startOffline,
}) => {
  const data = { todos: [{ ...milk, owner: { id: 1 }, price: '1.50' }] };
  const { site, app, reconnect } = await startOffline({ data });
  await app.put('/api/todos/1', { ...milk, title: 'Buy tea', owner: 1, price: 1.5 });
  Object.assign(site.data.todos[0], { owner: { id: 3 }, price: '2.50' });
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ ...milk, title: 'Buy tea', owner: 3, price: 2.5 }]);
});

const blog = {
  resources: { posts: { url: '/api/posts', id: 'slug', writes: 'queue' } },
  data: { posts: [{ id: 1, slug: 'draft', title: 'Draft' }] },
};

test('a delete spares the record that has taken its slug, and can follow its own', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline(structuredClone(blog));
  serveBySlug(site);
  await app.delete('/api/posts/draft');
  Object.assign(site.data.posts[0], { slug: 'final', title: 'Final' });
  site.data.posts.push({ id: 2, slug: 'draft', title: 'Draft' });
  await reconnect();
  await settle(app, ['held: conflict']);
  expect(site.data.posts).toHaveLength(2);
  await app.retry((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.posts).toMatchObject([{ id: 2 }]);
});

test('later writes follow a slug whose change lost its reply, until the server reuses it', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(structuredClone(blog));
  serveBySlug(site);
  await app.patch('/api/posts/draft', { title: 'Final' });
  await app.patch('/api/posts/draft', { text: 'Hello' });
  site.dropReply('PATCH', { times: 1 });
  await reconnect();
  await settle(app);
  expect(site.data.posts).toEqual([{ id: 1, slug: 'final', title: 'Final', text: 'Hello' }]);

  site.data.posts.push({ id: 2, slug: 'draft', title: 'Draft' });
  expect((await tab.fetch('/api/posts/draft')).json).toMatchObject({ id: 2 });
});
