import { expect, test } from '../support/fixtures.js';

const strategy = 'cache-first';
const data = { todos: [{ id: 1 }, { id: 2 }], tags: [{ id: 1 }, { id: 2 }], stats: { open: 2 } };

/** Where each read was answered; `null` is the server. */
async function sources(tab, ...paths) {
  const found = [];
  for (const path of paths) found.push((await tab.fetch(`/api/${path}`)).source);
  return found;
}

test('invalidating a resource or a pattern reaches every tab, and keeps the offline copy', async ({
  start,
  open,
}) => {
  const { site, tab } = await start({
    data,
    config: {
      routes: [{ match: '/api/stats', strategy }],
      resources: { todos: { url: '/api/todos', strategy } },
    },
  });
  const other = await open(site);
  const updates = await other.collect('updated');
  await sources(tab, 'todos', 'stats');

  await tab.evaluate(() => larder.invalidate('todos'));
  await expect
    .poll(updates)
    .toEqual([{ url: site.url('/api/todos'), resource: 'todos', reason: 'invalidated' }]);
  const outage = site.down();
  expect(await sources(other, 'todos', 'todos/1')).toEqual(['cache', 'derived']);
  outage.release();
  expect(await sources(other, 'todos/1', 'todos', 'stats')).toEqual([null, null, 'cache']);

  await tab.evaluate(() => larder.invalidate('/api/todos/2'));
  expect(await sources(other, 'todos/2', 'todos/2')).toEqual([null, 'cache']);
  await tab.evaluate(() => larder.invalidate('/api/*'));
  expect(await sources(other, 'stats', 'stats')).toEqual([null, 'cache']);
  await expect(tab.evaluate(() => larder.invalidate('todoz'))).rejects.toThrow(/todoz/);
});

test('a write makes stale what `invalidates` names, or else its URL and its parent', async ({
  start,
}) => {
  const { tab } = await start({
    data: { ...data, notes: [{ id: 1 }, { id: 2 }] },
    config: {
      routes: [{ match: '/api/*', strategy }],
      resources: {
        todos: { url: '/api/todos', invalidates: ['tags', '/api/stats'] },
        tags: { url: '/api/tags' },
      },
    },
  });
  const notes = ['notes/1', 'notes', 'notes?id=1', 'notes/2'];
  await sources(tab, 'tags', 'stats', ...notes);
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { done: true } });
  expect(await sources(tab, 'tags', 'stats', 'notes')).toEqual([null, null, 'cache']);
  await tab.fetch('/api/notes/1', { method: 'PATCH', json: { text: 'Edited' } });
  expect(await sources(tab, ...notes, 'tags')).toEqual([null, null, null, 'cache', 'cache']);
});
