import { expect, test } from '../support/fixtures.js';

const hints = (tab, text) => async () => (await tab.console(text)).map((line) => line.text);

test.for([
  ['lacks a prefix', { todos: { url: '/todos' } }, '/api/todos'],
  ['is misspelt', { todos: { url: '/api/tods' } }, '/api/todos/1'],
  ['is in the singular', { tasks: { url: '/api/todo' } }, '/api/todos?done=true'],
])('a resource whose url %s gets a hint', async ([, resources, url], { start }) => {
  const { tab } = await start({ config: { resources } });
  await tab.fetch(url);
  await expect
    .poll(hints(tab, 'No request has matched'))
    .toEqual([expect.stringContaining('write url: "/api/todos"')]);
});

test('a resource whose url lacks its origin gets a hint', async ({ start, serve }) => {
  const url = (await serve({ cors: true })).url('/api/todos');
  const { tab } = await start({ config: { resources: { todos: { url: '/api/todos' } } } });
  await tab.fetch(url);
  await expect.poll(hints(tab, `write url: "${url}"`)).toHaveLength(1);
});

test('a resource that is in use, or not needed yet, gets none', async ({ start }) => {
  const resources = {
    todos: { url: '/api/todos' },
    invoices: { url: '/api/invoices' },
    // Its hint comes after any that the others would get.
    config: { url: '/settings/config' },
  };
  const { tab } = await start({ config: { resources } });
  for (const url of ['/api/users/1/todos', '/api/todos', '/help/invoices.pdf', '/api/config'])
    await tab.fetch(url);
  await expect
    .poll(hints(tab, '[larder] No '))
    .toEqual([expect.stringContaining('resources.config.url')]);
});

test.for([
  ['the default id', undefined, 'has the field "id"'],
  ['a misspelt id', 'sulg', 'has the field "sulg"'],
])('rows that lack %s get a hint', async ([, id, text], { start }) => {
  const rows = [
    { title: 'Rye', slug: 'rye' },
    { title: 'Spelt', slug: 'spelt' },
  ];
  const { tab } = await start({
    config: { resources: { loaves: { url: '/loaves', id } } },
    handlers: { '/loaves': (_, response) => response.json({ results: rows }) },
  });
  await tab.fetch('/loaves');
  await expect.poll(hints(tab, text)).toEqual([expect.stringContaining('as in id: "slug"')]);
});

test('an id that becomes wrong with a new configuration gets a hint', async ({ start }) => {
  const { site, tab } = await start({ config: { resources: { todos: { url: '/api/todos' } } } });
  await tab.fetch('/api/todos');
  site.configure({ resources: { todos: { url: '/api/todos', id: 'uuid' } } });
  await tab.updateWorker();
  await tab.fetch('/api/todos');
  await expect.poll(hints(tab, 'No row')).toEqual([expect.stringContaining('as in id: "id"')]);
});
