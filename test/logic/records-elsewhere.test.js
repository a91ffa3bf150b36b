// APIs that show and change a record at URLs which are not beneath its collection.
import { describe } from 'vitest';
import { waitForLarder } from '../../src/testing/index.js';
import { delivered } from '../support/outbox-fixtures.js';
import { expect, miss, test } from '../support/records-fixtures.js';

const json = (value) => (_, response) => response.json(value());

describe('a feed of other people’s records', () => {
  const [mine, theirs] = [
    { id: 1, payer: 'ann' },
    { id: 2, payer: 'bob' },
  ];
  const resources = `payments: { url: '/v1/payments', dialect: { filters: { payer: 'eq' } }, lists: { '/v1/feed': true } }`;
  const handlers = {
    'GET /v1/payments': json(() => [mine]),
    'GET /v1/payments/2': json(() => theirs),
    'GET /v1/feed': json(() => [{ ...mine, payer: 'Ann' }, theirs]),
  };

  test('updates the user’s own list, and adds nothing to it', async ({ visit }) => {
    const { site, json, read } = await visit(resources, { handlers });
    await read('/v1/payments', '/v1/feed', '/v1/payments/2');
    site.down();
    expect(await json('/v1/payments')).toEqual([{ id: 1, payer: 'Ann' }]);
    expect(await json('/v1/payments?payer=bob')).toEqual([]);
    expect(await json('/v1/feed')).toHaveLength(2);
  });

  test('gives no record until something has shown what one has', async ({ visit }) => {
    const { site, tab, read, hints } = await visit(resources, { handlers });
    await read('/v1/feed');
    const outage = site.down();
    expect(await tab.fetch('/v1/payments/1')).toMatchObject(miss);
    await expect.poll(() => hints('#thin-rows')).toHaveLength(1);
    outage.release();
    await read('/v1/payments/2');
    site.down();
    expect((await tab.fetch('/v1/payments/1')).json).toEqual({ id: 1, payer: 'Ann' });
  });
});

test('an action at a path of its own shows at once, and is sent as it was made', async ({
  visit,
}) => {
  const post = { id: 7, likes: 0 };
  const {
    site,
    app,
    json: get,
    read,
  } = await visit(
    `posts: { url: '/v1/posts', writes: 'queue', actions: { 'POST /v1/likes/:id': ({ likes }) => ({ likes: likes + 1 }) } }`,
    {
      handlers: {
        'GET /v1/posts': json(() => [post]),
        'GET /v1/posts/7': json(() => post),
        'POST /v1/likes/7': (_, response) => (post.likes++, response.sendStatus(200)),
      },
    },
  );
  await read('/v1/posts');
  const outage = site.down();
  expect((await app.post('/v1/likes/7', {})).source).toBe('queued');
  expect(await get('/v1/posts')).toEqual([{ id: 7, likes: 1 }]);
  outage.release();
  await app.flush();
  expect(delivered(site).map(({ url }) => url)).toEqual(['/v1/likes/7']);
  site.down();
  expect(await get('/v1/posts/7')).toEqual({ id: 7, likes: 1 });
});

test('an alias is primed, and shows its record’s edits', async ({ visit }) => {
  const ann = { id: 'a1', name: 'Ann', town: 'Ely' };
  const {
    site,
    tab,
    app,
    json: get,
    read,
  } = await visit(
    `users: { url: '/v1/users', writes: 'queue', prime: true, forms: true, aliases: ['/v1/whoami'] }`,
    {
      handlers: {
        'GET /v1/users': json(() => []),
        'GET /v1/whoami': json(() => ({ user: ann })),
        'GET /v1/users/a1': json(() => ({ user: ann })),
        'PATCH /v1/users/a1': ({ logged }, response) => (
          Object.assign(ann, logged.json),
          response.sendStatus(204)
        ),
      },
    },
  );
  await read('/v1/users');
  await expect.poll(() => site.requests('/v1/whoami').length).toBeGreaterThan(0);
  await read('/v1/whoami');
  const outage = site.down();
  await app.patch('/v1/users/a1', { name: 'Anna', town: 'Ely' });
  const edited = { user: { id: 'a1', name: 'Anna', town: 'Ely' } };
  expect(await tab.fetch('/v1/whoami')).toMatchObject({ json: edited, pending: 1 });
  await tab.stopWorker();
  expect(await get('/v1/whoami')).toEqual(edited);
  ann.town = 'Rye';
  outage.release();
  await app.flush();
  expect(ann).toEqual({ id: 'a1', name: 'Anna', town: 'Rye' });
  site.down();
  expect(await get('/v1/whoami')).toEqual({ user: ann });
});

test('an edit in fields that its record lacks names the option that would show it', async ({
  visit,
}) => {
  const { site, app, read, hints } = await visit(`todos: { url: '/api/todos', writes: 'queue' }`);
  await read('/api/todos');
  site.down();
  await app.patch('/api/todos/1', { title: 'Tea', note: 'Green' });
  await app.patch('/api/todos/2', { newTitle: 'Jam' });
  await expect.poll(() => hints('#stamps')).toEqual([expect.stringContaining('sends newTitle,')]);
});

test('what the app read only before its sign-in is named, and can be primed', async ({ visit }) => {
  const handlers = {
    'GET /v1/flags': json(() => ({ dark: true })),
    'GET /v1/motto': json(() => ({ text: 'Hi' })),
    'POST /v1/login': json(() => ({})),
  };
  const {
    site,
    tab,
    app,
    json: get,
    read,
    hints,
  } = await visit('', { handlers, config: { routes: [{ match: '/v1/flags', prime: true }] } });
  await read('/v1/flags', '/v1/motto');
  await app.post('/v1/login', { password: 'x' });
  await read('/api/todos');
  await waitForLarder(tab);
  site.down();
  expect(await get('/v1/flags')).toEqual({ dark: true });
  expect(await tab.fetch('/v1/motto')).toMatchObject(miss);
  await expect
    .poll(() => hints('[larder]'))
    .toEqual([expect.stringContaining('{ match: "/v1/motto", prime: true }')]);
});
