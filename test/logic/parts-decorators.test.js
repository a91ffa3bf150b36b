import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from '../support/fixtures.js';

const todosWith = (options) => `{ resources: { todos: { url: '/api/todos', ${options} } } }`;

test('cached stores what any repository answers, until a write', async ({ start }) => {
  const { site, tab } = await start({
    config: `{ routes: [{ match: '/api/*', repository: () =>
      larder.cached(larder.remote(), { strategy: 'cache-first', store: larder.memoryStore() }) }] }`,
  });
  await tab.fetch('/api/todos');
  expect((await tab.fetch('/api/todos')).source).toBe('cache');
  await tab.fetch('/api/todos/1', { method: 'DELETE' });
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: null, json: site.data.todos });
});

test('logged reports hits, misses, sources and times', async ({ start }) => {
  const { site, tab } = await start({
    config: todosWith(`repository: (standard) =>
      larder.logged(standard, (line) => new BroadcastChannel('log').postMessage(line))`),
  });
  await tab.evaluate(() => {
    window.lines = [];
    (window.log = new BroadcastChannel('log')).onmessage = ({ data }) => window.lines.push(data);
  });
  await tab.fetch('/api/todos');
  site.down();
  for (const path of ['', '/1', '/9']) await tab.fetch(`/api/todos${path}`);
  const ms = expect.any(Number);
  await expect
    .poll(() => tab.evaluate(() => window.lines))
    .toMatchObject([
      {
        method: 'GET',
        url: site.url('/api/todos'),
        source: 'network',
        hit: false,
        status: 200,
        ms,
      },
      { source: 'cache', hit: true, ms },
      { source: 'derived', hit: true, ms },
      { source: 'error', hit: false, ms },
    ]);
});

test('guarded keeps a refused request from the cache, the outbox and the server', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: todosWith(`writes: 'queue', repository: (standard) =>
      larder.guarded(standard, async ({ resource }) => resource.id !== '2')`),
  });
  await tab.fetch('/api/todos');
  for (const method of ['GET', 'DELETE'])
    expect((await tab.fetch('/api/todos/2', { method })).status).toBe(403);
  expect(site.requests('/api/todos/2')).toEqual([]);
  expect(await tab.evaluate(() => larder.outbox.list())).toEqual([]);
});

test('a reply that a zod schema rejects reaches the app and is not stored', async ({ start }) => {
  const contents = `import * as z from 'zod/mini';
    self.schema = z.object({ id: z.number(), title: z.string() });`;
  const resolveDir = fileURLToPath(new URL('.', import.meta.url));
  const [schema] = buildSync({
    stdin: { contents, resolveDir },
    bundle: true,
    write: false,
  }).outputFiles;
  const rows = [{ id: 1, title: 'Valid' }];
  const { site, tab } = await start({
    data: { source: rows.slice(), repository: rows.slice() },
    files: {
      'larder-sw.js': `importScripts('larder/worker.js');
        ${schema.text}
        const checked = (inner) => larder.validated(inner, self.schema);
        larder.start({ resources: {
          beneath: { url: '/api/source', source: checked },
          above: { url: '/api/repository', repository: checked },
        } });`,
    },
  });
  for (const name of ['source', 'repository']) {
    const url = `/api/${name}`;
    await tab.fetch(url);
    expect((await tab.fetch(url, { method: 'POST', json: { title: 7 } })).status).toBe(201);
    expect((await tab.fetch(url)).json, name).toHaveLength(2);
    const outage = site.down();
    expect((await tab.fetch(url)).json, name).toEqual(rows);
    expect((await tab.fetch(`${url}/2`)).error, name).toBe('TypeError');
    outage.release();
  }
});

test('mapped keeps the envelope, and leaves alone a reply that holds no record', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: todosWith(`source: (network) => larder.mapped(network, {
      toApp: ({ id, title }) => ({ id, title: title.toUpperCase() }),
    })`),
  });
  site.reply('GET /api/todos', { json: { data: [{ id: 1, title: 'a' }], meta: { total: 1 } } });
  site.reply('PATCH', { json: { message: 'Saved' } });
  expect((await tab.fetch('/api/todos')).json).toEqual({
    data: [{ id: 1, title: 'A' }],
    meta: { total: 1 },
  });
  expect(await tab.fetch('/api/todos/1', { method: 'PATCH', json: { title: 'B' } })).toMatchObject({
    json: { message: 'Saved' },
  });
});
