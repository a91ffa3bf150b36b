import { expect, test } from '../support/fixtures.js';

const config = { resources: { todos: { url: '/api/todos', dialect: 'json-server' } } };

/** Calls a method of `larder.repository(name, options)` in the page. */
const calling =
  (tab, ...repository) =>
  (method, ...args) =>
    tab.evaluate(
      (repository, method, args) => larder.repository(...repository)[method](...args),
      repository,
      method,
      args,
    );

/** Watches in the page. Resolves to a function that lists the titles given so far. */
async function watchTitle(tab, id) {
  await tab.evaluate((id) => {
    window.titles = [];
    const listener = (todo) => window.titles.push(todo?.title ?? 'gone');
    window.unwatch = larder.repository('todos').watch(id, listener);
  }, id);
  return () => tab.evaluate(() => window.titles);
}

test('it creates, reads, updates and deletes, and reads offline', async ({ start }) => {
  const { site, tab } = await start({ config });
  const todos = calling(tab, 'todos');
  expect(await todos('list')).toEqual(site.data.todos);
  expect(await todos('create', { title: 'New' })).toEqual({ id: 4, title: 'New' });
  expect(await todos('update', 4, { done: true })).toEqual({ id: 4, title: 'New', done: true });
  await todos('delete', 1);
  await expect(todos('get', 1)).rejects.toThrow(/GET .*\/api\/todos\/1 gave 404/);
  await expect(calling(tab, 'todoz')('list')).rejects.toThrow(/"todoz" is not a resource/);
  site.down();
  expect(await todos('get', 4)).toEqual(site.data.todos[2]);
  expect(await todos('list', { id: [2, 3] })).toEqual(site.data.todos.slice(0, 2));
  await expect(todos('get', 9)).rejects.toMatchObject({ name: 'TypeError' });
});

test('it fills in parents, keeps a final slash, and handles envelopes', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { posts: { url: '/blogs/:blog/posts/' }, docs: { url: '/docs' } } },
  });
  const post = { id: 0, title: 'First' };
  site.reply('GET /blogs/a%20b/posts/', { json: { posts: [post], postsCount: 1 } });
  site.reply('GET /blogs/a%20b/posts/0/', { json: { post } });
  site.reply('GET /docs/a1', { json: { data: { _id: 'a1' } } });
  const patch = site.reply('PATCH /blogs/a%20b/posts/0/', { status: 204 });
  const posts = calling(tab, 'posts', { params: { blog: 'a b' } });
  expect(await posts('list')).toEqual([post]);
  expect(await posts('get', 0)).toEqual(post);
  expect(await posts('update', 0, { title: 'First' })).toEqual(post);
  expect(patch.hits[0].json).toEqual({ post: { title: 'First' } });
  await expect(calling(tab, 'posts')('list')).rejects.toThrow(/params\.blog/);
  expect(await calling(tab, 'docs')('get', 'a1')).toEqual({ _id: 'a1' });
});

test('an id that would name the collection or its parent is refused', async ({ start }) => {
  const { site, tab } = await start({ config });
  site.reply('DELETE', { status: 204 });
  for (const id of ['', '.', '..', {}])
    await calling(tab, 'todos')('delete', id).catch(() => 'refused');
  expect(site.requests('DELETE').map(({ url }) => url)).toEqual([]);
});

test('watch gives the local value, then each newer one from any tab, until it is stopped', async ({
  start,
  open,
}) => {
  const { site, tab } = await start({ config });
  const other = await open(site);
  await tab.fetch('/api/todos');
  site.data.todos[0].title = 'On the server';
  const titles = await watchTitle(tab, 1);
  await expect.poll(titles).toEqual(['Buy milk', 'On the server']);
  await calling(other, 'todos')('update', 1, { title: 'In a tab' });
  await expect.poll(titles).toHaveLength(3);
  await calling(other, 'todos')('delete', 1);
  await expect.poll(titles).toEqual(['Buy milk', 'On the server', 'In a tab', 'gone']);

  await tab.evaluate(() => window.unwatch());
  const updates = await tab.collect('updated');
  await calling(other, 'todos')('create', { id: 1, title: 'Unwatched' });
  await expect.poll(updates).not.toEqual([]);
  await tab.fetch('/api/todos/1');
  expect(await titles()).toHaveLength(4);
});

test('watch hears of a newer copy in a list that is fetched for the first time', async ({
  start,
}) => {
  const { site, tab } = await start({ config });
  const titles = await watchTitle(tab, 1);
  await expect.poll(() => site.requests('/api/todos/1').filter((r) => r.status)).toHaveLength(1);
  site.data.todos[0].title = 'In a list';
  await tab.fetch('/api/todos?done=false');
  await expect.poll(titles, { timeout: 5000 }).toEqual(['Buy milk', 'In a list']);
});

test('watch does not miss an invalidation that comes while it is refreshing', async ({ start }) => {
  const { site, tab } = await start({ config });
  await tab.fetch('/api/todos/1');
  const slow = site.stall('/api/todos/1', { times: 1 });
  const titles = await watchTitle(tab, 1);
  await expect.poll(() => slow.hits[0]?.status).toBeDefined();
  site.data.todos[0].title = 'Changed';
  const updates = await tab.collect('updated');
  await tab.evaluate(() => larder.invalidate('todos'));
  await expect.poll(updates).not.toEqual([]);
  await tab.fetch('/api/config');
  slow.release();
  await expect.poll(titles, { timeout: 5000 }).toEqual(['Buy milk', 'Changed']);
});
