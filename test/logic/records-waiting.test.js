// What reads show of the writes that wait, and what they say of those that they cannot show.
import { describe } from 'vitest';
import { delivered } from '../support/outbox-fixtures.js';
import { expect, miss, test } from '../support/records-fixtures.js';

const idsOf = (rows) => rows.map(({ id }) => id);
const queued = (name, options = '') =>
  `${name}: { url: '/api/${name}', writes: 'queue', ${options} }`;
/** For `visit`, which puts its text among the resources. */
const withRoutes = (resources, routes) => `${resources} }, ...{ routes: ${routes}`;

describe('Larder-Unapplied', () => {
  const counts = (tab, ...urls) =>
    Promise.all(
      urls.map(async (url) => Number((await tab.fetch(url)).headers['larder-unapplied'] ?? 0)),
    );
  const data = { todos: [{ id: 1 }, { id: 2 }], notes: [{ id: 1 }] };
  const handlers = { 'GET /api/todos/stats': (_, response) => response.json({ open: 2 }) };
  const urls = ['/api/todos', '/api/todos/1', '/api/todos/2', '/api/notes'];

  test('counts an undeclared action on its record and its lists', async ({ visit }) => {
    const routes = `[{ match: '/api/todos/:id/finish', writes: 'queue' }]`;
    const { site, tab, app, read } = await visit(
      withRoutes(queued('todos', `invalidates: ['/api/notes']`), routes),
      { data, handlers },
    );
    await read(...urls, '/api/todos/stats');
    site.down();
    await app.post('/api/todos/1/finish');
    expect(await counts(tab, ...urls, '/api/todos/stats')).toEqual([1, 1, 0, 1, 1]);
    await app.discard((await app.outbox())[0].id);
    expect(await counts(tab, ...urls)).toEqual([0, 0, 0, 0]);
  });

  const pages = {
    'GET /api/todos': ({ query }, response) => {
      const rows = [1, 2, 3, 4, 5, 6].map((id) => ({ id, views: id }));
      const start = ((query.page ?? 1) - 1) * 2;
      response.json({ items: rows.slice(start, start + 2), total: rows.length });
    },
  };
  const dialect = `dialect: {
    sort: { param: 'sort' },
    paging: { page: 'page', size: 'size', defaultSize: 2 },
    list: { items: '$rows', total: '$total' },
  }`;

  test.for([
    ['a row that may have left its page', dialect, 'patch', { views: 9 }, 1],
    ['a page that a delete leaves short', dialect, 'delete', undefined, 1],
    ['no edit that leaves its row in place', dialect, 'patch', { title: 'Mine' }, 0],
    ['any write on a query with no dialect', '', 'patch', { views: 9 }, 1],
  ])('counts %s', async ([, options, method, body, count], { visit }) => {
    const { site, tab, app, read } = await visit(queued('todos', options), { handlers: pages });
    await read('/api/todos?sort=views&page=1');
    site.down();
    await app[method]('/api/todos/1', body);
    expect(await counts(tab, '/api/todos?sort=views&page=1')).toEqual([count]);
  });

  test('counts a write where it invalidates, and not where it shows', async ({ visit }) => {
    const resources = `${queued('todos', `invalidates: ['todos', 'notes']`)}, ${queued('notes')}`;
    const { site, tab, app, read } = await visit(resources, { data });
    await read(...urls);
    site.down();
    await app.patch('/api/todos/1', { done: true });
    await app.post('/api/todos', {});
    expect(await counts(tab, ...urls)).toEqual([0, 0, 0, 2]);
  });

  test('counts a write on a summary, and on a query that nothing describes', async ({ visit }) => {
    const { site, tab, app, read } = await visit(queued('todos'), { data, handlers });
    const others = ['/api/todos/stats', '/api/todos?id_gte=2', '/api/todos'];
    await read(...others);
    site.down();
    await app.post('/api/todos', {});
    expect(await counts(tab, ...others)).toEqual([1, 1, 0]);
  });

  test("counts an array that is put at one record's URL, and takes it for no bulk edit", async ({
    visit,
  }) => {
    const { site, tab, app, json, read } = await visit(queued('todos'), { data });
    await read(...urls);
    site.down();
    await app.put('/api/todos/1', [{ id: 2, tag: 'Home' }]);
    expect(await json('/api/todos')).toEqual(data.todos);
    expect(await counts(tab, '/api/todos', '/api/todos/1')).toEqual([1, 1]);
  });

  test('counts a GraphQL mutation on each query', async ({ start }) => {
    const { site, tab } = await start({
      config: { routes: [{ match: '/graphql', protocol: 'graphql', writes: 'queue' }] },
      handlers: { 'POST /graphql': (_, response) => response.json({ data: { likes: 1 } }) },
    });
    const ask = (query) => tab.fetch('/graphql', { method: 'POST', json: { query } });
    await ask('{ likes }');
    site.down();
    expect((await ask('mutation { like }')).source).toBe('queued');
    expect((await ask('{ likes }')).headers['larder-unapplied']).toBe('1');
  });
});

test('a bulk edit shows in its records and where they are embedded, before and after it is sent', async ({
  visit,
}) => {
  const items = [1, 2].map((id) => ({ id, done: false }));
  const { site, app, json, read } = await visit(
    withRoutes(
      `${queued('items')}, ${queued('lists', `relations: { items: 'items' }`)}`,
      `[{ match: '/api/items', method: 'PUT', writes: 'queue' }]`,
    ),
    {
      data: { items, lists: [{ id: 1, items }] },
      handlers: { 'PUT /api/items': (_, response) => response.json({}) },
    },
  );
  await read('/api/items', '/api/lists');
  const outage = site.down();
  const { json: added } = await app.post('/api/items', { done: false });
  await app.put(
    '/api/items',
    [2, added.id].map((id) => ({ id, done: true })),
  );
  const ticks = async () =>
    [await json('/api/items'), (await json('/api/lists'))[0].items].map((rows) =>
      rows.map(({ done }) => done),
    );
  expect(await ticks()).toEqual([
    [false, true, true],
    [false, true],
  ]);

  outage.release();
  await app.flush();
  expect(idsOf(delivered(site)[1].json)).toEqual([2, 3]);
  site.down();
  expect(await ticks()).toEqual([
    [false, true, true],
    [false, true],
  ]);
});

test.for(['', `dialect: 'json-server',`])(
  "`lists` may say which records the collection's own URL has: %s",
  async (dialect, { visit }) => {
    const { site, app, json, read } = await visit(
      queued('alerts', `${dialect} lists: { '/api/alerts': (alert) => !alert.read }`),
      { data: { alerts: [1, 2].map((id) => ({ id, read: false })) } },
    );
    await read('/api/alerts');
    site.down();
    await app.patch('/api/alerts/1', { read: true });
    await app.post('/api/alerts', { id: 7, read: false });
    await app.post('/api/alerts', { id: 8, read: true });
    expect(idsOf(await json('/api/alerts'))).toEqual([2, 7]);
    await app.patch('/api/alerts/1', { read: false });
    expect(idsOf(await json('/api/alerts'))).toEqual([1, 2, 7]);
  },
);

test.for([
  ['nextCursor', (cursor) => ({ nextCursor: cursor }), '', ''],
  ['pageInfo', (cursor) => ({ pageInfo: { endCursor: cursor, hasNextPage: !!cursor } }), '', ''],
  [
    'a limit',
    (cursor) => ({ nextCursor: cursor }),
    'limit=4',
    `dialect: { paging: { size: 'limit' } }`,
  ],
])(
  'pages that a cursor joins show each row once, with %s',
  async ([, leadingTo, query, options], { visit }) => {
    const rows = [8, 7, 6, 5, 4, 3, 2, 1].map((id) => ({ id }));
    function page({ query: { cursor } }, response) {
      response.json({
        items: cursor ? rows.slice(4) : rows.slice(0, 4),
        ...leadingTo(cursor ? null : 'x'),
      });
    }
    const { site, app, json } = await visit(queued('feed', options), {
      handlers: { 'GET /api/feed': page },
    });
    const scrolled = async () =>
      idsOf([
        ...(await json(`/api/feed?${query}`)).items,
        ...(await json(`/api/feed?cursor=x&${query}`)).items,
      ]);
    await scrolled();
    site.down();
    await app.post('/api/feed', { id: 9 });
    expect(await scrolled()).toEqual([9, 8, 7, 6, 5, 4, 3, 2, 1]);
    for (const id of [5, 2]) await app.delete(`/api/feed/${id}`);
    expect(await scrolled()).toEqual([9, 8, 7, 6, 4, 3, 1]);
  },
);

test('times compare as instants, whatever their offset', async ({ visit }) => {
  const dialect = `{ fields: { at: 'time' }, filters: { from: ['gte', 'at'], to: ['lt', 'at'] }, sort: { param: 'sort' } }`;
  const stored = [{ id: 1, at: '2030-05-01T23:00:00-03:00' }];
  const { site, app, json, read } = await visit(queued('visits', `dialect: ${dialect}`), {
    handlers: { 'GET /api/visits': (_, response) => response.json(stored) },
  });
  const day = '/api/visits?from=2030-05-01T00:00:00-03:00&to=2030-05-02T00:00:00-03:00';
  await read(day);
  site.down();
  await app.post('/api/visits', { id: 2, at: '2030-05-02T01:30Z' });
  await app.post('/api/visits', { id: 3, at: '2030-05-01T02:59:59.999999Z' });
  expect(idsOf(await json(day))).toEqual([1, 2]);
  expect(idsOf(await json(`${day}&sort=at`))).toEqual([2, 1]);
});

test('a filter finds the children of a parent that was made offline', async ({ visit }) => {
  const { site, app, json, read } = await visit(
    `${queued('findings')}, ${queued('photos', `dialect: { filters: { findingId: 'eq' } }`)}`,
    { data: { findings: [{ id: 1 }], photos: [{ id: 1, findingId: 1 }] } },
  );
  await read('/api/findings', '/api/photos');
  site.down();
  const { json: finding } = await app.post('/api/findings', {});
  const { json: photo } = await app.post('/api/photos', { findingId: finding.id });
  expect(await json(`/api/photos?findingId=${finding.id}`)).toEqual([photo]);
});

test('a filtered list answers a narrower query, and no wider one', async ({ visit }) => {
  const todos = [1, 1, 2].map((p, i) => ({ id: i + 1, p, done: i !== 1 }));
  const { site, tab, app, read } = await visit(queued('todos', `dialect: 'json-server'`), {
    data: { todos },
  });
  await read('/api/todos?p=1');
  site.down();
  expect(await tab.fetch('/api/todos?p=1&done=true')).toMatchObject({
    source: 'derived',
    json: [todos[0]],
  });
  await app.patch('/api/todos/2', { done: true });
  expect(await tab.fetch('/api/todos?done=true&p=1&_sort=id&_order=desc')).toMatchObject({
    json: [{ id: 2 }, { id: 1 }],
    headers: { 'larder-pending': '1' },
  });
  expect(await tab.fetch('/api/todos?done=true')).toMatchObject(miss);
});

test('a hint names `stamps` for a field that the server was seen to change', async ({ visit }) => {
  const inCents = ({ logged: { json } }, response) =>
    response.status(201).json({ ...json, id: 1, amount: json.amount * 100 });
  const { site, app, hints } = await visit(queued('payments', 'defaults: { amount: 0 }'), {
    handlers: { 'POST /api/payments': inCents },
  });
  await app.post('/api/payments', { amount: '5', note: 'Tea' });
  site.down();
  await app.post('/api/payments', { amount: '12', note: 'Cake' });
  await expect
    .poll(() => hints('payments.stamps'))
    .toEqual([expect.stringContaining('shows amount as sent')]);
});

describe('the fields in a body', () => {
  const [here, there] = [1, 2].map((lat) => ({ lat }));

  test.for([
    ['a field named as its resource', { location: here }, { location: there }, { location: there }],
    [
      'one that no record has yet',
      { name: 'A' },
      { location: there },
      { name: 'A', location: there },
    ],
    [
      'an envelope beside a token',
      { name: 'A' },
      { location: { name: 'B' }, id: 1, token: 'x' },
      { name: 'B' },
    ],
    [
      'an envelope named as a field',
      { location: 'A' },
      { location: { location: 'B' } },
      { location: 'B' },
    ],
    ["Rails's envelope", { name: 'A' }, { location: { name: 'B' } }, { name: 'B' }],
    [
      'a declared envelope',
      { name: 'A' },
      { edit: { name: 'B' }, token: 1 },
      { name: 'B' },
      `'edit'`,
    ],
    [
      'none, as declared',
      { name: 'A' },
      { location: { name: 'B' } },
      { name: 'A', location: { name: 'B' } },
      'null',
    ],
    [
      'attributes beside a type',
      { type: 'shop', attributes: { size: 1, lit: true } },
      { attributes: { lit: false } },
      { type: 'shop', attributes: { lit: false } },
    ],
  ])('%s', async ([, record, body, shown, request], { visit }) => {
    const { site, app, json, read } = await visit(
      queued('locations', `envelope: { request: ${request} }`),
      {
        data: { locations: [{ id: 1, ...record }] },
      },
    );
    await read('/api/locations', '/api/locations/1');
    site.down();
    await app.patch('/api/locations/1', body);
    expect(await json('/api/locations/1')).toEqual({ id: 1, ...shown });
  });
});

test('a POST that stands for another method is no create', async ({ visit }) => {
  const { site, tab, app, json, read } = await visit(queued('todos'), {
    data: { todos: [{ id: 1 }] },
  });
  await read('/api/todos');
  site.down();
  const standingFor = (method) =>
    app.post('/api/todos', { done: true }, { 'x-http-method-override': method });
  expect(await standingFor('GET')).toMatchObject(miss);
  expect(await app.outbox()).toEqual([]);
  expect((await standingFor('DELETE')).source).toBe('queued');
  expect(await json('/api/todos')).toEqual([{ id: 1 }]);
  expect((await tab.fetch('/api/todos')).headers['larder-unapplied']).toBe('1');
});
