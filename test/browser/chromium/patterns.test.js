import { expect, test } from '../../support/fixtures.js';
import { defaultData } from '../../support/site/app-files.js';
import { snippet } from '../../support/snippets.js';

const worker = (code) => ({ 'larder-sw.js': `importScripts('larder/worker.js');\n${code}` });
const documented = (heading, data) => ({
  files: worker(snippet(heading)),
  data: { ...defaultData(), ...data },
});
const create = { method: 'POST', json: { title: 'New', done: false } };

test('cache-aside loads only when the app says so', async ({ start }) => {
  const { site, tab } = await start(documented('Cache-aside'));
  expect((await tab.fetch('/api/config')).error).toBe('TypeError');
  const read = `async (url) => { ${snippet('In the page')} return (await readAside(url)).json(); }`;
  expect(await tab.evaluate(read, '/api/config')).toEqual(site.data.config);
  expect(await tab.evaluate(read, '/api/config')).toEqual(site.data.config);
  expect(site.requests('/api/config')).toHaveLength(1);
});

test('read-through stores a miss on its way to the app', async ({ start }) => {
  const { site, tab } = await start(documented('Read-through'));
  expect((await tab.fetch('/api/config')).source).toBe(null);
  expect(await tab.fetch('/api/config')).toMatchObject({ source: 'cache', json: site.data.config });
});

test('write-through shows a write without asking again', async ({ start }) => {
  const { site, tab } = await start(documented('Write-through', { stats: {} }));
  await tab.fetch('/api/todos');
  await tab.fetch('/api/stats');
  await tab.fetch('/api/todos', create);
  expect((await tab.fetch('/api/todos?title=New')).json).toEqual([{ id: 4, ...create.json }]);
  expect(site.requests('GET /api/todos')).toHaveLength(1);
  expect((await tab.fetch('/api/stats')).source).toBe(null);
});

test('write-behind answers before the server has the write', async ({ start }) => {
  const { site, tab } = await start(documented('Write-behind'));
  const held = site.hold('POST');
  expect(await tab.fetch('/api/todos', create)).toMatchObject({ status: 201, source: 'queued' });
  expect(site.data.todos).toHaveLength(3);
  held.release();
  await expect.poll(() => site.data.todos).toHaveLength(4);
});

test('priming stores what the app never asked for', async ({ start }) => {
  const { site, tab } = await start(documented('Priming'));
  await expect.poll(() => site.requests('/api/todos')[0]?.status).toBe(200);
  site.down();
  await expect.poll(async () => (await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});

test('decorators map both ways and guard', async ({ start }) => {
  const { site, tab } = await start(documented('Decorator'));
  await tab.fetch('/api/todos');
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { text: 'Edited' } });
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { done: true } });
  expect((await tab.fetch('/api/todos/1', { method: 'DELETE' })).status).toBe(403);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Edited', done: true });
  site.down();
  expect((await tab.fetch('/api/todos')).json).toEqual(
    site.data.todos.map(({ id, title, done }) => ({ id, text: title, done })),
  );
});

test('a composite joins two collections, online and offline', async ({ start }) => {
  const archive = [1, 9].map((id) => ({ id, title: 'Archived' }));
  const { site, tab } = await start(documented('Composite', { archive }));
  const joined = [...site.data.todos, archive[1]];
  expect((await tab.fetch('/api/todos')).json).toEqual(joined);
  expect((await tab.fetch('/api/todos/9')).json).toEqual(archive[1]);
  site.refuse('/api/archive');
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache', json: joined });
});

test('a custom source answers with its own query, and no server', async ({ start }) => {
  const { site, tab } = await start(documented('A custom source'));
  expect((await tab.fetch('/api/colours?prefix=r')).json).toEqual([{ id: 'red' }, { id: 'rose' }]);
  expect((await tab.fetch('/api/colours/teal')).json).toEqual({ id: 'teal' });
  expect((await tab.fetch('/api/colours/blue')).status).toBe(404);
  expect((await tab.fetch('/api/colours', create)).status).toBe(405);
  expect(site.requests('/api/*')).toEqual([]);
});

test('a watched query renders again after a write', async ({ start }) => {
  const { tab } = await start(documented('Write-through'));
  await tab.evaluate(`() => {
    ${snippet('A repository in the page')}
    showOpenTodos((todos) => (document.title = todos.map(({ id }) => id)));
  }`);
  await tab.waitFor(() => document.title === '1,3');
  await tab.fetch('/api/todos', create);
  await expect.poll(() => tab.evaluate(() => document.title)).toBe('1,3,4');
});

test("entries go to the user's own store, and answer from it", async ({ start }) => {
  const { site, tab } = await start({
    files: worker(`${snippet('Store')}
      const entries = new Map();
      const urls = () => [...entries.values()].map(({ url }) => url);
      larder.start({ resources: {
        todos: { url: '/api/todos', store: mapStore(entries) },
        urls: { url: '/urls', store: false, source: () => larder.customSource({ list: urls }) },
      } });`),
  });
  await tab.fetch('/api/todos');
  await expect.poll(async () => (await tab.fetch('/urls')).json).toEqual([site.url('/api/todos')]);
  site.down();
  expect((await tab.fetch('/api/todos/2')).json).toEqual(site.data.todos[1]);
});
