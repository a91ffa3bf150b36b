import { expect, test } from '../support/fixtures.js';

const todos = { url: '/api/todos' };

test('a custom source takes writes, and its answers are there when it throws', async ({
  start,
}) => {
  const { tab } = await start({
    files: {
      'larder-sw.js': `importScripts('larder/worker.js');
        const notes = new Map();
        const put = (note) => notes.set(note.id, note).get(note.id);
        const source = larder.customSource({
          list(query, { request }) {
            if (request.headers.has('x-unreachable')) throw new Error('Unreachable');
            return [...notes.values()];
          },
          create: (note) => put({ ...note, id: 'n' + notes.size }),
          update: (id, changes) => notes.has(id) ? put({ ...notes.get(id), ...changes }) : null,
          delete: (id) => notes.delete(id),
        });
        larder.start({ resources: { notes: { url: '/notes', source: () => source } } });`,
    },
  });
  const status = async (method, path, json) =>
    (await tab.fetch(`/notes${path}`, { method, json })).status;
  expect((await tab.fetch('/notes')).json).toEqual([]);
  for (const text of ['a', 'b']) expect(await status('POST', '', { text })).toBe(201);
  expect(await status('PATCH', '/n1', { done: true })).toBe(200);
  expect(await status('PATCH', '/n7', { done: true })).toBe(404);
  expect(await status('DELETE', '/n0')).toBe(204);
  expect(await tab.fetch('/notes', { headers: { 'x-unreachable': '1' } })).toMatchObject({
    source: 'cache',
    json: [{ id: 'n1', text: 'b', done: true }],
  });
});

test('IndexedDB keeps replies and writes past a restart, memory does not, and off keeps nothing', async ({
  start,
}) => {
  const { site, tab } = await start({
    data: Object.fromEntries(['disk', 'memory', 'off'].map((name) => [name, [{ id: 1 }]])),
    config: `{ store: false, resources: {
      disk: { url: '/api/disk', store: larder.indexedDbStore() },
      memory: { url: '/api/memory', store: larder.memoryStore() },
      off: { url: '/api/off' },
    } }`,
  });
  const urls = Object.keys(site.data).map((name) => `/api/${name}`);
  for (const url of urls) {
    await tab.fetch(url);
    await tab.fetch(url, { method: 'POST', json: { text: 'New' } });
  }
  site.down();
  const lengths = () => Promise.all(urls.map(async (url) => (await tab.fetch(url)).json?.length));
  expect(await lengths()).toEqual([2, 2, undefined]);
  await tab.stopWorker();
  expect(await lengths()).toEqual([2, undefined, undefined]);
});

test('eviction does not bring a deleted row back', async ({ start }) => {
  const { site, tab } = await start({
    config: {
      limits: { maxEntries: 4 },
      resources: { todos: { ...todos, strategy: 'cache-first' } },
    },
  });
  await tab.fetch('/api/todos');
  await tab.fetch('/api/todos/1', { method: 'DELETE' });
  for (let i = 0; i < 10; i++) {
    await tab.fetch(`/api/config?n=${i}`);
    expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
  }
  await tab.stopWorker();
  expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});

test('the worker invalidates and primes too', async ({ start }) => {
  const { site, tab } = await start({
    files: {
      'larder-sw.js': `importScripts('larder/worker.js');
        larder.start({ resources: { todos: { url: '/api/todos', strategy: 'cache-first' } } });
        self.addEventListener('message', (event) => {
          if (event.data === 'stale') event.waitUntil(larder.invalidate('todos'));
          if (event.data === 'load') event.waitUntil(larder.prime(['todos']));
        });`,
    },
  });
  const [progress, updates] = [await tab.collect('progress'), await tab.collect('updated')];
  const tell = (word) =>
    tab.evaluate((word) => navigator.serviceWorker.controller.postMessage(word), word);
  await tell('load');
  await expect.poll(progress).toMatchObject([{ url: site.url('/api/todos'), done: 1 }]);
  expect((await tab.fetch('/api/todos')).source).toBe('cache');
  await tell('stale');
  await expect.poll(updates).toMatchObject([{ reason: 'invalidated' }]);
  expect((await tab.fetch('/api/todos')).source).toBe(null);
});
