// The feathers dialect against Feathers' own adapters: in memory, and Knex on PostgreSQL.
import { onTestFinished } from 'vitest';
import { expect, test } from '../support/fixtures.js';
import { watching } from '../support/live-fixtures.js';
import {
  ask,
  comparison,
  forwardTo,
  narrowed,
  oneWrite,
  SEED,
  someWrites,
  storedAlone,
  summed,
} from './backends/compare.js';
import { startFeathers } from './backends/feathers.js';
import { generator } from './backends/posts.js';
import { startApp } from './clients/app.js';
import { startDatabase } from './postgrest/server.js';

const FIELDS = ['id', 'title', 'note', 'status', 'views', 'price', 'due', 'created', 'done'];

const flattened = (value, name) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, item]) =>
        flattened(item, name ? `${name}[${key}]` : key),
      )
    : [[name, value]];

const searchFor = (query) => `?${new URLSearchParams(flattened(query))}`.replace(/\?$/, '');

function filterFor({ pick, some, values }) {
  const name = pick(FIELDS);
  const operator = pick(['', '', '$ne', '$in', '$nin', '$lt', '$lte', '$gt', '$gte']);
  const operand = /in/.test(operator) ? some(3, values[name]) : values[name]();
  return { [name]: operator ? { [operator]: operand } : operand };
}

function queryFor(dice, isAlwaysSorted) {
  const { pick, chance, below, some } = dice;
  const query = Object.assign({}, ...Array.from({ length: below(3) }, () => filterFor(dice)));
  if (chance(0.25)) query.$or = some(3, () => filterFor(dice));
  if (chance(0.6) || isAlwaysSorted)
    query.$sort = Object.fromEntries(some(2, () => [pick([...FIELDS, 'id']), pick([1, -1])]));
  if (chance(0.4)) query.$limit = pick([0, 1, 3, 5, 20, 50]);
  if (chance(0.3)) query.$skip = below(12);
  if (chance(0.2)) query.$select = [...new Set(some(3, () => pick(FIELDS)))];
  const broken = (id) =>
    searchFor({ ...query, $sort: { ...query.$sort, id: query.$sort.id ?? id } });
  return [searchFor(query), query.$sort ? [1, -1].map(broken) : []];
}

async function feathers(options) {
  const server = await startFeathers(options);
  onTestFinished(server.close);
  return server;
}

async function onPostgres() {
  const { sql, close } = await startDatabase();
  onTestFinished(close);
  return feathers({ postgresHost: sql('show unix_socket_directories') });
}

async function seeded(origin, dice, count) {
  const ids = [];
  while (ids.length < count)
    ids.push((await ask(`${origin}/api/posts`, 'POST', dice.row())).body.id);
  return ids;
}

test.for([
  ['in memory, with a hook that converts', feathers, { database: 'memory', compare: 'typed' }, 0.9],
  ['in memory, bare', () => feathers({ converts: false }), { database: 'memory' }, 0.5],
  [
    'on PostgreSQL',
    onPostgres,
    { database: 'postgresql', collation: 'locale', fields: { price: 'number', created: 'time' } },
    0.9,
  ],
])(
  'generated queries get the server’s answer, %s',
  { timeout: 180_000 },
  async ([name, startServer, options, share]) => {
    const { origin } = await startServer();
    const dice = generator(SEED);
    const ids = await seeded(origin, dice, 30);
    const results = [];
    for (const [service, count] of Object.entries({ posts: 400, bare: 100 })) {
      const paging = service === 'posts' ? { defaultSize: 7, maxSize: 20 } : undefined;
      const dialects = {
        described: { extends: 'feathers', ...options, paging },
        alone: 'feathers',
      };
      const { store, check, wrote, tallies } = comparison(`${origin}/api/${service}`, dialects);
      for (let $skip = 0; $skip < ids.length + 6; $skip += 7)
        await store(searchFor($skip ? { $skip } : {}));
      for (const $sort of [{ price: -1 }, { title: 1 }])
        await store(searchFor({ $sort, $limit: 50 }));
      // What an app might have asked, which shows whether the service converts these fields.
      const filtered = [{ views: { $gt: 2 } }, { done: true }];
      if (share > 0.5) for (const query of filtered) await store(searchFor(query));
      for (const isAfterWrites of [false, true]) {
        if (isAfterWrites) wrote(await someWrites(`${origin}/api/posts`, dice.row, dice, ids));
        // PostgreSQL moves a row that is edited, so only a sorted list has one answer after that.
        const needsSort = isAfterWrites && options.database === 'postgresql';
        for (let i = 0; i < count; i++) await check(...queryFor(dice, needsSort));
      }
      results.push(tallies);
    }
    const [full, alone] = ['described', 'alone'].map((kind) =>
      summed(results.map((tallies) => tallies[kind])),
    );
    console.log(
      name,
      [full, alone].map(({ asked, defined, answered }) => ({
        asked,
        defined,
        answered,
      })),
    );
    for (const { wrong } of [full, alone]) expect(wrong.slice(0, 5)).toEqual([]);
    expect(full.asked).toBe(1000);
    expect(full.share, full.refused.join('\n')).toBeGreaterThan(share);
    expect(alone.share).toBeGreaterThan(0.3);
  },
);

test.for([
  ['in memory, bare', () => feathers({ converts: false }), { database: 'memory' }],
  [
    'on PostgreSQL',
    onPostgres,
    { database: 'postgresql', collation: 'locale', fields: { price: 'number', created: 'time' } },
  ],
])(
  'a sorted list that is stored alone shows a write where the server does, %s',
  { timeout: 180_000 },
  async ([name, startServer, options]) => {
    const { origin } = await startServer();
    const dice = generator(SEED);
    await seeded(origin, dice, 30);
    const base = `${origin}/api/posts`;
    const queries = Array.from({ length: 400 }, () => queryFor(dice, true)[1][0]).filter(
      (query) => !query.includes('select'),
    );
    const dialects = { described: { extends: 'feathers', ...options }, alone: 'feathers' };
    const tallies = await storedAlone(base, dialects, queries, (listed) =>
      oneWrite(base, dice.row, dice, listed),
    );
    for (const { asked, answered, wrong } of Object.values(tallies)) {
      console.log(name, { asked, answered, wrong: wrong.length });
      expect(wrong.slice(0, 5)).toEqual([]);
      expect(answered / asked).toBeGreaterThan(0.5);
    }
  },
);

test('Feathers’ own client goes offline, writes, reloads and syncs', async ({ start }) => {
  const { origin } = await feathers();
  await seeded(origin, generator(SEED), 15);
  const { site, tab, app } = await startApp(start, 'feathers.js', {
    config: {
      resources: {
        posts: { url: '/api/posts', dialect: 'feathers', writes: 'queue', prime: true },
      },
    },
    handlers: { '/api/*': forwardTo(origin) },
  });
  const posts = (...args) => tab.evaluate((...given) => window.posts(...given), ...args);
  const primed = () => site.requests('GET /api/posts').filter(({ status }) => status);
  await expect.poll(primed).toHaveLength(3);
  await posts('find', { query: { views: { $gte: 0 } } });
  const outage = site.refuse('/api/*');
  await expect.poll(() => posts('get', 15)).toMatchObject({ id: 15 });

  const made = await posts('create', { title: 'New', status: 'live', views: 99 });
  await posts('patch', made.id, { title: 'Newer' });
  await posts('patch', 2, { views: 77 });
  expect(await posts('remove', 1)).toMatchObject({ id: 1, title: expect.any(String) });
  await tab.reload();
  await tab.ready();
  const query = {
    views: { $gt: 3 },
    $sort: { views: -1, id: 1 },
    $select: ['title', 'views'],
    $limit: 5,
  };
  const offline = await posts('find', { query });
  expect(offline.data[0]).toEqual({ id: made.id, title: 'Newer', views: 99 });

  expect(await tab.fetch('/api/posts?done=true')).toHaveProperty('error');
  await expect.poll(() => tab.console('the type of "done"')).toHaveLength(1);

  outage.release();
  await app.flush();
  expect(await app.outbox()).toEqual([]);
  offline.data[0].id = 16;
  expect(await posts('find', { query })).toEqual(offline);
});

test(
  'a filtered list that is stored whole answers narrower queries',
  { timeout: 180_000 },
  async () => {
    const { origin } = await feathers();
    const dice = generator(SEED);
    const ids = await seeded(origin, dice, 40);
    const withFilter = (query) => `?done=true&${query.slice(1)}`.replace(/&$/, '');
    const dialect = { extends: 'feathers', database: 'memory', compare: 'typed' };
    const { asked, share, wrong } = await narrowed(`${origin}/api/bare`, dialect, {
      pages: ['?done=true'],
      queries: () =>
        Array.from({ length: 200 }, () => queryFor(dice))
          .filter(([query]) => !query.includes('done'))
          .map(([query, tieBreaks = []]) => [withFilter(query), tieBreaks.map(withFilter)]),
      write: () => someWrites(`${origin}/api/posts`, dice.row, dice, ids),
    });
    console.log({ asked, share });
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(share).toBeGreaterThan(0.6);
  },
);

test("stored reads follow the events of Feathers' socket", async ({ start }) => {
  const { origin } = await feathers({ publishes: true });
  await seeded(origin, generator(SEED), 5);
  const { site, tab } = await startApp(start, 'feathers-socket.js', {
    config: { resources: { posts: { url: '/api/posts', dialect: 'feathers' } } },
    handlers: { '/api/*': forwardTo(origin) },
  });
  const query = '/api/posts?$sort[id]=-1&$limit=3';
  await tab.fetch('/api/posts');
  const page = await watching(tab, query);
  await tab.evaluate((origin) => window.handOverEvents(origin), origin);
  site.down();

  const headers = { 'content-type': 'application/json' };
  const write = (method, path, body) =>
    fetch(`${origin}/api/posts${path}`, { method, headers, body: JSON.stringify(body) });
  await write('POST', '', { title: 'By a colleague' });
  await write('PATCH', '/5', { title: 'Edited' });
  await write('DELETE', '/4');
  const theirs = await (await fetch(origin + query)).json();
  expect(theirs.data.map(({ id }) => id)).toEqual([6, 5, 3]);
  await expect.poll(page.last).toEqual(theirs);
});
