// The django dialect against Django REST framework and django-filter, on SQLite and PostgreSQL.
import { describe, onTestFinished } from 'vitest';
import { appIn } from '../support/outbox-fixtures.js';
import { expect, test } from '../support/fixtures.js';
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
import { lookups, SQLITE, startDjango } from './backends/django.js';
import { generator } from './backends/posts.js';
import { startDatabase } from './postgrest/server.js';

const SORTABLE = ['id', 'title', 'note', 'views', 'price', 'due', 'created', 'done'];
const SIZES = { defaultSize: 7, maxSize: 20 };
const PAGING = {
  pages: { page: 'page', size: 'page_size', ...SIZES },
  offsets: { offset: 'offset', size: 'limit', ...SIZES },
  cursors: { cursor: 'cursor', size: 'page_size', ...SIZES },
  bare: undefined,
};
const filtering = { extends: 'django', lookups, filters: { search: ['search', 'title', '^note'] } };
const described = (view, database) => ({
  ...filtering,
  ...database,
  sort: { fields: SORTABLE },
  paging: PAGING[view],
  fields: {
    title: 'text',
    note: 'text',
    views: 'number',
    price: 'number',
    status: ['draft', 'live', 'gone'],
  },
});

function operandFor({ values, pick, some, below, word, chance }, name, lookup) {
  if (lookup === 'isnull') return pick(['true', 'false', 'True']);
  if (lookup === 'in') return some(3, values[name]).join();
  if (lookup === 'range') return [values[name](), values[name]()].sort().join();
  if (lookup.startsWith('year')) return 2023 + below(2);
  if (/^(month|day)$/.test(lookup)) return 1 + below(12);
  if (lookup.startsWith('date')) return values.due();
  if (/contains|with|iexact/.test(lookup))
    return pick([word(), word().slice(1, 4), word().toUpperCase()]);
  if (name === 'tags') return 1 + below(chance(0.9) ? 4 : 9);
  if (name === 'status' && chance(0.2)) return pick(['gone', 'nope']);
  if (name === 'price' && chance(0.3)) return pick(['9.5', '10', '7']);
  if (name === 'created' && chance(0.4))
    return values.due() + pick(['', 'T10:30', ' 23:59:00', 'T01:00:00+05:30']);
  return chance(0.03) ? '' : values[name]();
}

function queryFor(dice, view) {
  const { pick, chance, below, some, word } = dice;
  const params = new URLSearchParams();
  for (let filters = below(3); filters > 0; filters--) {
    const name = pick(Object.keys(lookups));
    const lookup = pick(lookups[name]);
    params.set(lookup === 'exact' ? name : `${name}__${lookup}`, operandFor(dice, name, lookup));
  }
  if (chance(0.15)) params.set('search', some(2, () => word().slice(0, 3)).join(pick([' ', ','])));
  // A cursor needs a first field that is unique, and never null.
  const fields =
    view === 'cursors' ? [pick(['id', 'created'])] : some(2, () => pick([...SORTABLE, 'id']));
  const ordering = [...new Set(fields)].map((name) => pick(['', '-']) + name);
  if (chance(0.6)) params.set('ordering', chance(0.03) ? 'words' : ordering.join());
  const { size, page, offset } = PAGING[view] ?? PAGING[pick(['pages', 'offsets'])];
  if (view !== 'bare' && chance(0.4)) params.set(size, pick([1, 3, 5, 20, 50]));
  if (view !== 'bare' && (page ?? offset) && chance(0.35))
    params.set(page ?? offset, page ? 1 + below(3) : below(12));
  const withOrdering = (last) =>
    `?${new URLSearchParams({ ...Object.fromEntries(params), ordering: `${params.get('ordering')},${last}` })}`;
  return [
    params.size ? `?${params}` : '',
    params.has('ordering') ? ['id', '-id'].map(withOrdering) : [],
  ];
}

const searchOf = (link) => link && new URL(link).search;

async function seeded(origin, dice, count) {
  const newRow = () => ({ ...dice.row(), tags: [1, 2, 3, 4].filter(() => dice.chance(0.3)) });
  const ids = [];
  while (ids.length < count)
    ids.push((await ask(`${origin}/api/pages/`, 'POST', newRow())).body.id);
  return { newRow, ids };
}

async function django(...args) {
  const server = await startDjango(...args);
  onTestFinished(server.close);
  return server;
}

async function onPostgres() {
  const { sql, close } = await startDatabase();
  onTestFinished(close);
  const HOST = sql('show unix_socket_directories');
  return django(
    { ENGINE: 'django.db.backends.postgresql', NAME: 'postgres', USER: 'postgres', HOST },
    'Europe/Berlin',
  );
}

test.for([
  ['SQLite', () => django(SQLITE), { database: 'sqlite' }],
  ['PostgreSQL', onPostgres, { database: 'postgresql', collation: 'locale' }],
])(
  'generated queries get the server’s answer, on %s',
  { timeout: 180_000 },
  async ([name, startServer, database]) => {
    const { origin } = await startServer();
    const dice = generator(SEED);
    const { newRow, ids } = await seeded(origin, dice, 30);
    const results = [];
    for (const [view, count] of Object.entries({
      pages: 90,
      offsets: 80,
      cursors: 50,
      bare: 20,
      fixed: 30,
    })) {
      const base = `${origin}/api/${view}/`;
      const dialects =
        view === 'fixed'
          ? { alone: 'django' }
          : { described: described(view, database), filtering, alone: 'django' };
      const { store, check, wrote, tallies } = comparison(base, dialects);
      for (let query = ''; query !== undefined;)
        query = searchOf((await store(query)).next) ?? undefined;
      // What an app might have asked, which shows how the server sorts and sizes.
      const sizeParam = PAGING[view]?.size ?? 'page_size';
      for (const query of view === 'cursors'
        ? []
        : ['?ordering=-price', '?ordering=title', '?ordering=words', `?${sizeParam}=5`])
        await store(query);
      for (const isAfterWrites of [false, true]) {
        if (isAfterWrites) wrote(await someWrites(base, newRow, dice, ids));
        for (let i = 0; i < count; i++) {
          let body = await check(...queryFor(dice, view));
          for (const way of view === 'cursors' ? ['next', 'next', 'previous'] : [])
            if (body?.[way]) body = await check(searchOf(body[way]));
        }
      }
      results.push(tallies);
    }
    const [full, partly, alone] = ['described', 'filtering', 'alone'].map((kind) =>
      summed(results.flatMap((tallies) => tallies[kind] ?? [])),
    );
    console.log(
      name,
      [full, partly, alone].map(({ asked, defined, answered }) => ({
        asked,
        defined,
        answered,
      })),
    );
    for (const { wrong } of [full, partly, alone]) expect(wrong.slice(0, 5)).toEqual([]);
    expect(full.asked).toBeGreaterThan(500);
    expect(full.share, full.refused.join('\n')).toBeGreaterThan(0.9);
    expect(partly.share).toBeGreaterThan(0.25);
    expect(alone.answered).toBeGreaterThan(40);
  },
);

test(
  'a filtered list that is stored whole answers narrower queries',
  { timeout: 180_000 },
  async () => {
    const { origin } = await django(SQLITE);
    const dice = generator(SEED);
    const { newRow, ids } = await seeded(origin, dice, 40);
    const base = `${origin}/api/pages/`;
    const withFilter = (query) => `?done=true&${query.slice(1)}`.replace(/&$/, '');
    const { count } = (await ask(`${base}?done=true`)).body;
    const { asked, share, wrong } = await narrowed(
      base,
      described('pages', { database: 'sqlite' }),
      {
        pages: Array.from({ length: Math.ceil(count / 7) }, (_, i) => `?done=true&page=${i + 1}`),
        queries: () =>
          Array.from({ length: 150 }, () => queryFor(dice, 'pages'))
            .filter(([query]) => !query.includes('done='))
            .map(([query, tieBreaks]) => [withFilter(query), tieBreaks.map(withFilter)]),
        write: () => someWrites(base, newRow, dice, ids),
      },
    );
    console.log({ asked, share });
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(share).toBeGreaterThan(0.6);
  },
);

describe('relations and durations', () => {
  const dialect = {
    extends: 'django',
    database: 'sqlite',
    lookups: { shelves__name: ['icontains'] },
    filters: { search: ['search', 'title', 'shelves__name'] },
    sort: { fields: ['author', 'takes', 'pages'] },
  };

  test('are answered as the server does, or refused', async () => {
    const { origin } = await django(SQLITE);
    const { store, check, tallies } = comparison(`${origin}/api/books/`, {
      plain: dialect,
      declared: { ...dialect, fields: { pages: 'number' } },
    });
    await store('');
    const doubtful = [
      '?ordering=author',
      '?ordering=takes',
      '?search=red+blue',
      '?shelves__name__icontains=red',
    ];
    const plain = ['?search=blue', '?search=two+one', '?shelves__name__icontains=blue'];
    for (const query of [...doubtful, ...plain, '?ordering=-pages']) await check(query);
    expect([...tallies.plain.wrong, ...tallies.declared.wrong]).toEqual([]);
    expect(tallies.plain.refused).toEqual([...doubtful, '?ordering=-pages']);
    expect(tallies.declared.refused).toEqual(doubtful);
  });
});

test(
  'a sorted list that is stored alone shows a write where the server does',
  { timeout: 180_000 },
  async () => {
    const { origin } = await django(SQLITE);
    const dice = generator(SEED);
    const { newRow } = await seeded(origin, dice, 30);
    const base = `${origin}/api/offsets/`;
    const queries = Array.from({ length: 400 }, () => queryFor(dice, 'offsets')[1][0] ?? []).flat();
    const dialects = { described: described('offsets', { database: 'sqlite' }), filtering };
    const tallies = await storedAlone(base, dialects, queries, (listed) =>
      oneWrite(base, newRow, dice, listed),
    );
    for (const { asked, answered, wrong } of Object.values(tallies)) {
      console.log({ asked, answered, wrong: wrong.length });
      expect(wrong.slice(0, 5)).toEqual([]);
      expect(answered / asked).toBeGreaterThan(0.5);
    }
  },
);

test.for([
  [
    'pages',
    described('pages', { database: 'sqlite' }),
    '?status=live&ordering=-price,id&page_size=4&page=2',
  ],
  ['offsets', { extends: 'django', filters: { status: 'eq' } }, '?status=live&limit=2&&offset=1'],
  ['cursors', { extends: 'django', filters: { status: 'eq' } }, '?status=live'],
  ['fixed', 'django', '?page=3'],
])(
  'an app on %s goes offline, writes, reloads and syncs',
  async ([view, dialect, query], { start }) => {
    const { origin } = await django();
    const dice = generator(SEED);
    await seeded(origin, dice, 15);
    const url = `/api/${view}/`;
    const { site, tab } = await start({
      config: { resources: { posts: { url, dialect, writes: 'queue', prime: true } } },
      handlers: { '/api/*': forwardTo(origin) },
    });
    const app = appIn(tab);
    await expect
      .poll(() => site.requests(`GET ${url}`).filter(({ status }) => status).length)
      .toBeGreaterThan(2);
    const outage = site.refuse('/api/*');
    await expect.poll(() => tab.fetch(`${url}15/`)).toMatchObject({ status: 200 });

    const row = {
      title: 'New',
      note: null,
      status: 'live',
      views: 1,
      price: '999.00',
      due: null,
      done: false,
      tags: [],
    };
    const { json: made } = await app.post(url, { ...row, created: '2030-01-01T00:00:00Z' });
    await app.patch(`${url}${made.id}/`, { title: 'Newer' });
    await app.patch(`${url}2/`, { status: 'live', views: 77 });
    expect(await app.delete(`${url}1/`)).toMatchObject({ status: 204 });
    await tab.reload();
    await tab.ready();
    const offline = await tab.fetch(url + query);
    expect(offline).toMatchObject({ status: 200 });
    for (const unknown of ['?ordering=words', '?status=nope', '?page=9'])
      expect(await tab.fetch(url + unknown), unknown).toHaveProperty('error');

    outage.release();
    await app.flush();
    expect(await app.outbox()).toEqual([]);
    const online = await tab.fetch(url + query);
    expect(online.source).toBeNull();
    const comparable = ({ results, ...rest }) => ({
      ...rest,
      results: results.map(({ words, id, ...fields }) => ({
        ...fields,
        id: id === made.id ? 16 : id,
      })),
    });
    expect(comparable(offline.json)).toEqual(comparable(online.json));
    expect((await ask(`${origin}${url}16/`)).body).toMatchObject({ title: 'Newer' });
  },
);
