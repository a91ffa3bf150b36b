import { expect, miss, paged, postServer, test } from '../support/records-fixtures.js';

const posts = `posts: { url: '/v1/posts', id: 'slug', writes: 'queue', dialect: ${paged} }`;
const titles = ({ posts }) => posts.map(({ title }) => title).join('');

test.for([
  ['every page is', [0, 2, 4]],
  ['the first pages are', [0, 2]],
])(
  'a new record goes first in a falling list, and pages shift, when %s stored',
  async ([, offsets], { visit }) => {
    const server = postServer();
    const { site, app, json, read } = await visit(posts, server);
    const urls = offsets.map((offset) => `/v1/posts?offset=${offset}`);
    const shown = async () => Promise.all(urls.map(async (url) => titles(await json(url))));
    await read(...urls);
    await app.post('/v1/posts', { title: 'f' });
    site.down();
    expect(await shown()).toEqual(['fe', 'dc', 'ba'].slice(0, urls.length));
    await app.post('/v1/posts', { title: 'a2' });
    expect(await shown()).toEqual(['a2f', 'ed', 'cb'].slice(0, urls.length));
  },
);

test('a list whose order is unknown goes to the network, and shows where creates land', async ({
  visit,
}) => {
  const server = postServer(['b', 'c', 'a']);
  const { site, tab, app, json, read } = await visit(
    posts.replace('id:', `strategy: 'cache-first', id:`),
    server,
  );
  await read('/v1/posts?limit=9');
  await app.post('/v1/posts', { title: 'd' });
  expect((await tab.fetch('/v1/posts?limit=9')).source).toBe(null);
  site.down();
  await app.post('/v1/posts', { title: 'e' });
  expect(titles(await json('/v1/posts?limit=9'))).toBe('edbca');
});

test('a PUT keeps what it leaves out, until the server is seen to drop it', async ({ visit }) => {
  const server = postServer(['b', 'a']);
  const { site, app, json, read } = await visit(
    `${posts}, todos: { url: '/api/todos', writes: 'queue' }`,
    server,
  );
  await read('/v1/posts', '/api/todos');
  await app.put('/api/todos/1', { title: 'Seen to drop' });
  site.down();
  const edited = { ...server.posts[1], title: 'New' };
  expect((await app.put('/v1/posts/a', { title: 'New' })).json).toEqual(edited);
  expect((await json('/v1/posts')).posts[1]).toEqual(edited);
  await app.put('/api/todos/2', { title: 'New' });
  expect(await json('/api/todos/2')).toEqual({ id: 2, title: 'New' });
});

test('a reply that holds the record updates it, and one that only has its key does not', async ({
  visit,
}) => {
  const { site, app, json, read } = await visit(
    `${posts}, todos: { url: '/api/todos' }`,
    postServer(['b', 'a']),
  );
  await read('/v1/posts', '/v1/posts/a', '/api/todos');
  await app.post('/v1/posts/a/like');
  await app.post('/v1/posts/b/like', { how: 'much' });
  site.reply('POST /api/todos/1/comments', { status: 201, json: { id: 1, title: 'A comment' } });
  await app.post('/api/todos/1/comments');
  site.down();
  expect((await json('/v1/posts/a')).likes).toBe(1);
  await expect
    .poll(async () => (await json('/v1/posts')).posts.map(({ likes }) => likes))
    .toEqual([1, 1]);
  expect(await json('/api/todos')).toEqual(site.data.todos);
});

test('a path that holds a list of the same records is one, and a list of others is not', async ({
  visit,
}) => {
  const { site, tab, app, json, read } = await visit(
    `todos: { url: '/api/todos', writes: 'queue' }`,
  );
  const feed = [8, 9].map((id) => ({ id, title: `Feed ${id}`, done: false }));
  site.reply('GET /api/todos/feed', { json: feed });
  site.reply('GET /api/todos/labels', { json: [{ id: 7, colour: 'red' }] });
  await read('/api/todos/labels', '/api/todos', '/api/todos/feed');
  site.down();
  expect(await json('/api/todos/8')).toEqual(feed[0]);
  expect(await tab.fetch('/api/todos/7')).toMatchObject(miss);
  await app.patch('/api/todos/8', { done: true });
  await app.delete('/api/todos/9');
  expect(await json('/api/todos/feed')).toEqual([{ ...feed[0], done: true }]);
});

test('a word among numeric keys is an action', async ({ visit }) => {
  const { site, app, json, read } = await visit(
    `todos: { url: '/api/todos', dialect: 'json-server', writes: 'queue' }`,
  );
  await read('/api/todos');
  site.reply('PUT', { json: { ids: [3, 2, 1] } }, { times: 1 });
  await app.put('/api/todos/order', { ids: [3, 2, 1] });
  site.down();
  expect((await app.put('/api/todos/order', { ids: [1, 2, 3] })).status).toBe(202);
  await app.put('/api/todos/all', { title: 'All', done: true });
  expect(await json('/api/todos')).toEqual(site.data.todos);
});

test('a 200 that says no is not shown as saved, and a queued write that gets one is kept', async ({
  visit,
}) => {
  const { site, app, json, read } = await visit(
    `todos: { url: '/api/todos', writes: 'queue' }, notes: { url: '/api/notes' }`,
    {
      data: { todos: [{ id: 1, done: false }], notes: [{ id: 1, done: false }] },
    },
  );
  await read('/api/todos', '/api/notes');
  site.reply('PATCH', { json: { ok: false } });
  site.reply('DELETE', { json: { deleted: false, why: 'Locked' } });
  for (const name of ['todos', 'notes']) {
    await app.patch(`/api/${name}/1`, { done: true });
    await app.delete(`/api/${name}/1`);
  }
  site.reply('PUT', { json: { success: false, data: { id: 1, done: true } } });
  await app.put('/api/notes/1', { done: true });
  const outage = site.down();
  for (const name of ['todos', 'notes'])
    expect(await json(`/api/${name}`)).toEqual(site.data[name]);
  await app.patch('/api/todos/1', { done: true });
  outage.release();
  await app.flush();
  expect(await app.states()).toEqual(['failed: refused']);
});

test('a form and a JSON Patch show their real values, and any other body shows as pending', async ({
  visit,
}) => {
  const todos = [1, 2, 3].map((id) => ({ id, done: true, rank: 1, tags: ['a'] }));
  const { site, tab, json, read } = await visit(`todos: { url: '/api/todos', writes: 'queue' }`, {
    data: { todos },
  });
  const patch = (id, type, body) =>
    tab.fetch(`/api/todos/${id}`, { method: 'PATCH', headers: { 'content-type': type }, body });
  await read('/api/todos');
  site.down();
  await patch(1, 'application/x-www-form-urlencoded', 'done=false&rank=2');
  await patch(2, 'application/json-patch+json', '[{"op":"add","path":"/tags/-","value":"b"}]');
  await patch(3, 'text/plain', 'undo');
  expect(await json('/api/todos')).toEqual([
    { ...todos[0], done: false, rank: 2 },
    { ...todos[1], tags: ['a', 'b'] },
    todos[2],
  ]);
  expect((await tab.fetch('/api/todos/3')).pending).toBe(1);
});

test('an embedded record follows the key beside it, or the read is refused', async ({ visit }) => {
  const projects = [1, 2].map((id) => ({ id, name: `Project ${id}` }));
  const { site, tab, app, json, read } = await visit(
    ['tasks', 'projects']
      .map((name) => `${name}: { url: '/api/${name}', dialect: 'json-server', writes: 'queue' }`)
      .join(),
    { data: { projects, tasks: [{ id: 1, projectId: 1 }] } },
  );
  await read('/api/projects', '/api/tasks?_expand=project', '/api/tasks/1?_expand=project');
  site.down();
  await app.patch('/api/projects/1', { name: 'Renamed' });
  expect((await json('/api/tasks?_expand=project'))[0].project.name).toBe('Renamed');
  await app.patch('/api/tasks/1', { projectId: 2 });
  const moved = { id: 1, projectId: 2, project: projects[1] };
  expect(await json('/api/tasks?_expand=project')).toEqual([moved]);
  expect(await json('/api/tasks/1?_expand=project')).toEqual(moved);
  await app.patch('/api/tasks/1', { projectId: 3 });
  expect(await tab.fetch('/api/tasks?_expand=project')).toMatchObject(miss);
});

test('no answer rests on an unknown parameter, a sum, or the wrapper of a page', async ({
  visit,
}) => {
  const { site, app, json, read } = await visit(
    ['pages', 'cart', 'people']
      .map((name) => `${name}: { url: '/v1/${name}', writes: 'queue' }`)
      .join(),
  );
  const page = { id: 1, title: 'Published' };
  site.reply('GET /v1/pages/1', { json: page });
  site.reply('GET /v1/pages', { json: [{ id: 1, title: 'Draft' }] });
  site.reply('GET /v1/cart', { json: { items: [{ id: 1, price: 59.9 }], total: 59.9 } });
  site.reply('GET /v1/people', { json: { total: 1, limit: 10, skip: 0, data: [{ id: 1 }] } });
  await read('/v1/pages/1', '/v1/pages?depth=0&draft=true', '/v1/cart', '/v1/people');
  site.down();
  expect(await json('/v1/pages/1')).toEqual(page);
  await app.post('/v1/cart', { price: 1 });
  expect(await json('/v1/cart')).toMatchObject({ items: [{ id: 1 }, { price: 1 }], total: 59.9 });
  expect(await json('/v1/people/1')).toEqual({ id: 1 });
  expect((await app.post('/v1/people', { id: 2 })).json).toEqual({ id: 2 });
  expect((await json('/v1/people')).total).toBe(2);
});
