// A list at /api/tasks, whose records are at /api/task/:slug.
import { delivered, lines } from '../support/outbox-fixtures.js';
import { expect, miss, test } from '../support/records-fixtures.js';

const RESOURCE = `tasks: {
  url: '/v1/tasks', itemUrl: '/v1/task/:slug', id: 'slug', writes: 'queue',
  actions: { 'POST finish': { done: true } },
}`;

/** A task's key follows its title. */
function taskServer() {
  const tasks = ['a', 'b'].map((slug) => ({ slug, title: slug, done: false }));
  const create = ({ logged: { json } }, response) =>
    response.status(201).json(tasks[tasks.push({ ...json, slug: json.title }) - 1]);
  function record({ method, path, logged: { json } }, response) {
    const task = tasks.find(({ slug }) => slug === path.split('/')[3]);
    if (!task) return response.status(404).json({});
    if (method === 'DELETE') tasks.splice(tasks.indexOf(task), 1);
    if (path.endsWith('/finish')) task.done = true;
    if (method === 'PATCH') Object.assign(task, json, { slug: json.title ?? task.slug });
    response.json(task);
  }
  const handlers = {
    '/v1/task/*': record,
    'POST /v1/task': create,
    'POST /v1/tasks': create,
    'GET /v1/tasks': (_, response) => response.json(tasks),
  };
  return { tasks, handlers };
}

test('reads, writes and a change of key all go by it', async ({ visit }) => {
  const server = taskServer();
  const { site, tab, app, json, read } = await visit(RESOURCE, server);
  await read('/v1/task/a', '/v1/tasks');
  const outage = site.down();
  expect(await tab.fetch('/v1/task/b')).toMatchObject({ source: 'derived', json: server.tasks[1] });
  for (const url of ['/v1/tasks/b', '/v1/task']) expect(await tab.fetch(url)).toMatchObject(miss);

  await app.patch('/v1/task/a', { title: 'z' });
  await app.post('/v1/task/a/finish');
  await app.delete('/v1/task/b');
  const made = await app.post('/v1/task', { title: 'c', done: false });
  await app.post('/v1/tasks', { title: 'd', done: false });
  await app.patch(made.headers.location, { done: true });
  await tab.stopWorker();
  const shown = async () =>
    (await json('/v1/tasks')).map(({ title, done }) => title + (done ? '!' : ''));
  expect(await shown()).toEqual(['z!', 'c!', 'd']);
  expect(await json('/v1/task/a')).toMatchObject({ title: 'z', done: true });

  outage.release();
  await app.flush();
  expect(lines(delivered(site))).toEqual([
    'PATCH /v1/task/a',
    'POST /v1/task/z/finish',
    'DELETE /v1/task/b',
    'POST /v1/task',
    'POST /v1/tasks',
    'PATCH /v1/task/c',
  ]);
  site.down();
  expect(await json('/v1/tasks')).toEqual(server.tasks);
});

test('a stored record is found after a restart, and is newer than its row', async ({ visit }) => {
  const server = taskServer();
  const { site, tab, json, read } = await visit(RESOURCE, server);
  await read('/v1/tasks');
  server.tasks[0].done = true;
  await read('/v1/task/a');
  site.down();
  await json('/v1/task/a');
  await tab.stopWorker();
  await json('/v1/tasks');
  expect(await json('/v1/task/a')).toMatchObject({ done: true });
});
