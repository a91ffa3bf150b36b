import { expect, test } from '../support/fixtures.js';

function noStore(_, response, next) {
  response.set('Cache-Control', 'private, no-store');
  next();
}

test('a no-store reply is not kept, and the console says once how to change that', async ({
  start,
}) => {
  const { site, tab } = await start({ handlers: { '/api/*': noStore } });
  for (let i = 0; i < 3; i++) expect(await tab.fetch('/api/todos')).toMatchObject({ status: 200 });
  await expect.poll(() => tab.console('ignoreNoStore')).not.toHaveLength(0);

  site.down();
  expect(await tab.fetch('/api/todos')).toMatchObject({ error: 'TypeError' });
  expect(await tab.console('[larder]')).toMatchObject([
    { text: expect.stringContaining('/api/todos') },
  ]);
});

test('a route can keep no-store replies', async ({ start }) => {
  const { site, tab } = await start({
    config: { routes: [{ match: '/api/todos', ignoreNoStore: true }] },
    handlers: { '/api/*': noStore },
  });
  await tab.fetch('/api/todos');
  site.down();
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache', json: site.data.todos });
  expect(await tab.console('[larder]')).toEqual([]);
});
