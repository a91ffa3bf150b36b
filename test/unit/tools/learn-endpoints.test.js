// Endpoints that are not a list with its records beneath it.
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { checkOf, har, harEntry, learnFrom } from '../../support/recording.js';
import { listen, shut } from '../../support/site/listen.js';
import { configurationOf } from './command.js';

const tasks = ['Pack', 'Leave', 'Return'].map((title, i) => ({ id: i + 1, title }));
const learned = async (...entries) => {
  const visit = har(entries.map(([path, options]) => harEntry(`http://app.test${path}`, options)));
  return configurationOf((await learnFrom(visit)).stdout);
};
const posted = (sent, json) => ({ method: 'POST', sent, json });

test('a GraphQL endpoint gets a route, and a search does not', async () => {
  const config = await learned(
    ['/api/gql', posted({ query: '{ tasks { id } }' }, { data: { tasks } })],
    ['/api/gql?query={tasks{id}}', { json: { data: { tasks } } }],
    ['/api/search', posted({ query: 'query planning' }, { data: tasks })],
  );
  expect(config).toEqual({ routes: [{ match: '/api/gql', protocol: 'graphql' }] });
});

test('a read that gives the user who has signed in is `whoami`, whatever its name', async () => {
  const user = { id: 1, name: 'Ann' };
  const config = await learned(
    ['/login', posted({ password: 'secret' }, { user })],
    ['/api/featured', { json: { id: 1, name: 'Another' } }],
    ['/api/bootstrap', { json: { user } }],
  );
  expect(config.user).toEqual({ whoami: { url: '/api/bootstrap', field: 'user.id' } });
});

test('records at a URL of their own belong to the list that has them', async () => {
  const { resources } = await learned(
    ['/api/tasks', { json: tasks }],
    ['/api/task/2', { json: { ...tasks[1], note: '' } }],
    ['/api/report/2', { json: { id: 2, title: 'Totals' } }],
  );
  expect(resources).toEqual({
    tasks: expect.objectContaining({ url: '/api/tasks', itemUrl: '/api/task/:id' }),
    report: expect.objectContaining({ url: '/api/report' }),
  });
});

test('and are checked there', async () => {
  const server = createServer(({ url }, response) => {
    const body = url === '/api/tasks' ? tasks : tasks.find(({ id }) => url === `/api/task/${id}`);
    response
      .writeHead(body ? 200 : 404, { 'content-type': 'application/json' })
      .end(JSON.stringify(body ?? {}));
  });
  const origin = `http://127.0.0.1:${await listen(server)}`;
  onTestFinished(() => shut(server));
  const check = (itemUrl) =>
    checkOf(
      `importScripts('larder/worker.js'); larder.start({ resources: { tasks: { url: '/api/tasks', itemUrl: '${itemUrl}' } } });`,
      '--server',
      origin,
    );
  expect(JSON.stringify(await check('/api/task/:id'))).toMatch(/"code":0.*"right":4/);
  expect(JSON.stringify(await check('/api/job/:id'))).toMatch(/"code":1.*correct itemUrl/);
});

test('what the app read before its sign-in is primed, but for a CSRF token', async () => {
  const { routes } = await learned(
    ['/api/flags', { json: { dark: true } }],
    ['/api/me', { status: 401, json: {} }],
    ['/api/csrf', { json: { token: 't' } }],
    ['/login', posted({ password: 'secret' }, {})],
    ['/api/motto', { json: { text: 'Hi' } }],
  );
  expect(routes).toEqual([
    { match: '/api/flags', prime: true },
    { match: '/api/me', prime: true },
  ]);
});

test('writes that no resource covers are named, without their records’ keys', async () => {
  const entries = [
    ['/api/tasks', { json: tasks }],
    ['/api/tasks', posted({ title: 'Rest' }, { id: 4, title: 'Rest' })],
    ['/api/notes/Trip%20plan/pin', posted({}, { title: 'Trip plan' })],
  ].map(([path, options]) => harEntry(`http://app.test${path}`, options));
  const { stdout } = await learnFrom(har(entries));
  expect(stdout.replace(/\s+\/\/ /g, ' ')).toContain('fail offline: POST /api/notes/:id/pin. ');
});

test.for([
  [{ title: 'New', done: false }, true],
  [{ title: 'New' }, undefined],
  [{ title: 'New', version: 1 }, undefined],
])('after a PATCH of %j, `forms` is %s', async ([sent, forms]) => {
  const rows = tasks.map((task) => ({ ...task, done: false, version: 1 }));
  const { resources } = await learned(
    ['/api/tasks', { json: rows }],
    ['/api/tasks/2', { method: 'PATCH', sent, json: { ...rows[1], ...sent } }],
  );
  expect(resources.tasks).toEqual({ url: '/api/tasks', forms });
});
