// A tab is told when the answer to one of its reads changes, and only then.
import { watch, watching } from '../support/live-fixtures.js';
import { appIn, todos } from '../support/outbox-fixtures.js';
import { bearer, engine, expect, jwt, serveUsers, test } from '../support/users-fixtures.js';

const config = { resources: { todos: { ...todos, dialect: 'json-server' } } };
const titlesOf = (watched) => async () => (await watched.last())?.map(({ title }) => title);
const idsOf = (watched) => async () => (await watched.last())?.map(({ id }) => id);

async function twoTabs(start, open, options) {
  const { site, tab } = await start({ config, ...options });
  const other = await open(site);
  return { site, tab, other, writer: appIn(other) };
}

/** Listens for `changed`, and gives the paths that it has named. */
async function changesIn(tab) {
  const events = await tab.collect('changed');
  // The worker takes a tab's calls in order.
  await tab.evaluate(() => larder.outbox.list());
  return async () => (await events()).map(({ url }) => url.replace(/^.*?\/api/, '/api'));
}

test("a watcher follows another tab's queued create, and then its real id", async ({
  start,
  open,
}) => {
  const { site, tab, writer } = await twoTabs(start, open);
  await tab.fetch('/api/todos');
  const undone = await watching(tab, '/api/todos?done=false');
  const done = await watching(tab, '/api/todos?done=true');
  const before = await idsOf(undone)();
  const outage = site.down();
  const { json } = await writer.post('/api/todos', { title: 'New', done: false });
  await expect.poll(idsOf(undone)).toEqual([...before, json.id]);
  outage.release();
  await writer.flush();
  await expect.poll(idsOf(undone)).toEqual([...before, 4]);
  expect(await undone.values()).toHaveLength(3);
  expect(await done.values()).toHaveLength(1);
});

test('a watcher of posts follows an edit of their embedded author', async ({ start }) => {
  const { site, tab } = await start({
    data: { posts: [{ id: 1, author: { id: 7, name: 'Old' } }], authors: [{ id: 7, name: 'Old' }] },
    config: {
      resources: {
        posts: { url: '/api/posts', relations: { author: 'authors' } },
        authors: { url: '/api/authors', writes: 'queue' },
      },
    },
  });
  await tab.evaluate(() => {
    larder.repository('posts').watch({}, (posts) => (window.authorName = posts[0].author.name));
  });
  await expect.poll(() => tab.evaluate(() => window.authorName)).toBe('Old');
  site.down();
  await appIn(tab).patch('/api/authors/7', { name: 'New' });
  await expect.poll(() => tab.evaluate(() => window.authorName)).toBe('New');
});

test.for([{}, { 'cache-control': 'no-store' }])(
  'with the tag alone and %j, a write makes a watcher ask the server',
  async (headers, { start, open }) => {
    const { site, tab, writer } = await twoTabs(start, open, { config: '' });
    site.handle('GET /api/todos', (_, response) => response.set(headers).json(site.data.todos));
    const list = await watching(tab, '/api/todos');
    await writer.post('/api/todos', { title: 'New' });
    await expect.poll(titlesOf(list)).toContain('New');
    await list.stop();
    const events = await changesIn(tab);
    await tab.fetch('/api/config');
    await writer.post('/api/todos', { title: 'Unwatched' });
    await writer.patch('/api/config', { theme: 'sepia' });
    await expect.poll(events).toEqual(['/api/config']);
    expect(await titlesOf(list)()).not.toContain('Unwatched');
  },
);

test('`changed` names the URL that the tab read, and its refresh is answered locally', async ({
  start,
  open,
}) => {
  const { site, tab, other, writer } = await twoTabs(start, open);
  const [changes, others] = [await changesIn(tab), await changesIn(other)];
  for (const url of ['/api/todos', '/api/todos?id=1', '/api/todos/2']) await tab.fetch(url);
  await writer.patch('/api/todos/1', { title: 'Edited' });
  await expect
    .poll(async () => (await changes()).sort())
    .toEqual(['/api/todos', '/api/todos?id=1']);
  const asked = site.requests('GET /api/todos').length;
  expect(await tab.fetch('/api/todos')).toMatchObject({ json: [{ title: 'Edited' }, {}, {}] });
  expect(site.requests('GET /api/todos')).toHaveLength(asked);
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: null });

  await writer.patch('/api/todos/2', { title: 'Last' });
  await expect
    .poll(async () => (await changes()).slice(2).sort())
    .toEqual(['/api/todos', '/api/todos/2']);
  expect(await others()).toEqual([]);
});

test('a body that differs on every fetch causes no loop between two tabs', async ({
  start,
  open,
}) => {
  let version = 0;
  const { site, tab, other } = await twoTabs(start, open, { config: { instant: true } });
  site.handle('/api/clock*', (_, response) => response.json({ version: ++version }));
  for (const each of [tab, other]) {
    await each.evaluate(() => {
      const readAll = () =>
        Promise.all([1, 2].map(async (n) => (await fetch(`/api/clock${n}`)).json()));
      larder.on('changed', async () => (window.shown = await readAll()));
      return larder.outbox.list().then(readAll);
    });
  }
  const clock = await watching(tab, '/api/clock1');
  await expect.poll(() => other.evaluate(() => window.shown?.[0])).toEqual(expect.anything());
  async function isQuiet() {
    const before = version;
    await new Promise((resolve) => setTimeout(resolve, 1500));
    return version === before;
  }
  // A loop would never let it be.
  await expect.poll(isQuiet).toBe(true);
  expect(await other.evaluate(() => window.shown[0])).toEqual(await clock.last());
});

test("a watcher goes with its tab's user", async ({ start, open }) => {
  const { site, tab, other } = await twoTabs(start, open);
  serveUsers(site);
  await tab.fetch('/api/config', bearer(jwt('A')));
  await other.fetch('/api/config', bearer(jwt('B')));
  const [anns, bobs] = [await watching(tab, '/api/private'), await watching(other, '/api/private')];
  await tab.fetch('/api/config', bearer(jwt('C')));
  await expect.poll(anns.values).toEqual(['secret of A', 0, 'secret of C']);
  expect(await bobs.values()).toEqual(['secret of B']);
});

test('a watcher that began offline gets its value when the network is back', async ({ start }) => {
  const { site, tab } = await start({ config });
  const outage = site.down();
  const list = await watch(tab, '/api/todos');
  await expect.poll(() => tab.evaluate(() => larder.status())).toMatchObject({ online: false });
  outage.release();
  await tab.fetch('/api/config');
  await expect.poll(idsOf(list)).toEqual([1, 2, 3]);
});

test('a watcher is told when nothing can answer it', async ({ start }) => {
  const { site, tab } = await start({ config });
  const outage = site.down();
  await tab.evaluate(() => {
    window.heard = [];
    larder.watch('/api/todos', ({ ok, type }) => window.heard.push(ok || type));
  });
  const heard = () => tab.evaluate(() => window.heard);
  await expect.poll(heard).toEqual(['error']);
  outage.release();
  await tab.fetch('/api/config');
  await expect.poll(heard).toEqual(['error', true]);
});

test('records that the app hands over show in stored reads, and nothing is sent', async ({
  start,
}) => {
  const { site, tab } = await start({ config });
  const list = await watching(tab, '/api/todos');
  await tab.evaluate(async () => {
    const todos = larder.repository('todos');
    await todos.applyChange({ id: 1, title: 'Pushed', done: true });
    await todos.applyChange({ id: 9, title: 'Made elsewhere', done: false });
    await todos.applyDelete(2);
  });
  await expect.poll(titlesOf(list)).toEqual(['Pushed', site.data.todos[2].title, 'Made elsewhere']);
  expect(site.requests(({ method }) => method !== 'GET' && method !== 'HEAD')).toEqual([]);
  await expect(
    tab.evaluate(() => larder.repository('todos').applyChange({ title: 'x' })),
  ).rejects.toThrow(/has no "id"/);
});

test('watch says what is wrong with its arguments', async ({ start }) => {
  const { tab } = await start({ config: { bypass: ['/api/config'] } });
  await expect(tab.evaluate(() => larder.watch('/api/todos'))).rejects.toThrow(
    /a URL and a function/,
  );
  await watching(tab, '/api/config');
  expect(await tab.console('left to the browser')).toHaveLength(1);
});

test.skipIf(engine !== 'chromium')(
  'a restarted worker knows what tabs have read',
  async ({ start, open }) => {
    const { tab, writer } = await twoTabs(start, open);
    const changes = await changesIn(tab);
    for (const url of ['/api/todos/1', '/api/todos/2']) await tab.fetch(url);
    const list = await watching(tab, '/api/todos');
    await tab.stopWorker();
    await writer.patch('/api/todos/1', { title: 'Edited' });
    await expect.poll(titlesOf(list)).toContain('Edited');
    await expect.poll(changes).toEqual(['/api/todos/1']);
    expect(await list.values()).toHaveLength(2);
  },
);

test("records that the app hands over show in PostgREST's tables too", async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { rows: { url: '/rest/v1/rows', dialect: 'postgrest' } } },
  });
  const rows = [1, 2].map((id) => ({ id, n: id }));
  site.reply('GET /rest/v1/rows', { headers: { 'content-range': '0-1/2' }, json: rows });
  await tab.fetch('/rest/v1/rows');
  site.down();
  const list = await watching(tab, '/rest/v1/rows?order=n.desc');
  await tab.evaluate(async () => {
    const table = larder.repository('rows');
    await table.applyChange({ id: 1, n: 5 });
    await table.applyChange({ id: 3, n: 3 });
    await table.applyDelete(2);
  });
  await expect.poll(list.last).toEqual([
    { id: 1, n: 5 },
    { id: 3, n: 3 },
  ]);
});
