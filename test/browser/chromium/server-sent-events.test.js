import { expect, test } from '../../support/fixtures.js';
import { snippet } from '../../support/snippets.js';

test('server-sent events invalidate what they name', async ({ start }) => {
  let stream;
  const { site, tab } = await start({
    config: { resources: { todos: { url: '/api/todos', strategy: 'cache-first' } } },
    handlers: {
      '/api/events': (_, response) => (stream = response).type('text/event-stream').write(':\n\n'),
    },
  });
  const updates = await tab.collect('updated');
  await tab.fetch('/api/todos');
  await tab.evaluate(`() => { ${snippet('Invalidation from server-sent events')} }`);
  // Opening the stream invalidates too, for the events that were missed while it was closed.
  await expect.poll(updates).toHaveLength(1);
  for (const source of [null, 'cache'])
    expect(await tab.fetch('/api/todos')).toMatchObject({ source });

  site.data.todos.push({ id: 4 });
  stream.write('event: changed\ndata: todos\n\n');
  await expect.poll(updates).toHaveLength(2);
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: null, json: site.data.todos });
});
