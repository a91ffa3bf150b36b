// Only a filtered list is stored. VIEWS_SEED and VIEWS_RUNS choose other histories, or more.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../dialects/real-servers.js';
import { notebook } from './notebook.js';

const seed = Number(process.env.VIEWS_SEED ?? 1);
const numRuns = Number(process.env.VIEWS_RUNS ?? 150);

const QUERIES = {
  'json-server': {
    filters: ['status=live', 'views_gte=1', 'done=true', 'q=dra'],
    others: ['_sort=views', '_sort=id&_order=desc', '_page=1&_limit=2', '_sort=id&_start=1&_end=3'],
  },
  'json-server-1': {
    filters: ['status=live', 'views:gte=1', 'done=true'],
    others: ['_sort=views', '_sort=-views,status', '_page=1&_per_page=2'],
  },
};

const fields = {
  status: fc.constantFrom('live', 'live', 'draft'),
  views: fc.nat(3),
  done: fc.boolean(),
};
const write = fc.oneof(
  fc.record({ kind: fc.constant('create'), row: fc.record(fields) }),
  fc.record({
    kind: fc.constant('patch'),
    at: fc.nat(),
    row: fc.record(fields, { requiredKeys: [] }),
    isKnown: fc.nat(5),
  }),
  fc.record({ kind: fc.constant('delete'), at: fc.nat() }),
);

/** Makes the write on the server, and gives it back as a change. */
async function make(server, { kind, at, row, isKnown }) {
  const { body: all } = await server.get('');
  const before = all[at % all.length];
  if (kind !== 'create' && !before) return undefined;
  const response = await fetch(server.url + (before ? `/${before.id}` : ''), {
    method: { create: 'POST', patch: 'PATCH', delete: 'DELETE' }[kind],
    headers: { 'content-type': 'application/json' },
    body: row && JSON.stringify(row),
  });
  const made = await response.json();
  if (kind === 'create') return { kind, id: `${made.id}`, row: made };
  return { kind, id: `${before.id}`, row, before: isKnown ? before : undefined };
}

test.for(Object.entries(QUERIES))(
  'a narrower query gets the answer of %s, under confirmed and waiting writes',
  { timeout: numRuns * 1000 },
  async ([dialect, { filters, others }]) => {
    const server = await startServer(dialect);
    onTestFinished(server.close);
    const history = fc.record({
      posts: fc.array(fc.record(fields), { minLength: 1, maxLength: 8 }),
      stored: fc.subarray(filters, { minLength: 1, maxLength: 2 }),
      writes: fc.array(write, { maxLength: 4 }),
      confirmed: fc.nat(4),
      asked: fc.array(
        fc.tuple(fc.subarray(filters, { maxLength: 2 }), fc.constantFrom('', ...others)),
        { minLength: 4, maxLength: 4 },
      ),
    });
    let [narrower, answered] = [0, 0];
    const property = fc.asyncProperty(
      history,
      async ({ posts, stored, writes, confirmed, asked }) => {
        await server.load(
          posts.map((post, i) => ({ id: dialect === 'json-server' ? i + 1 : `p${i}`, ...post })),
        );
        const book = notebook({ dialect, base: server.url });
        const wide = `?${stored.join('&')}`;
        const { body, headers } = await server.get(wide);
        book.storeList(wide, body, { headers });
        const changes = [];
        for (const one of writes) changes.push((await make(server, one)) ?? []);
        changes.flat().slice(0, confirmed).forEach(book.confirm);
        const pending = changes
          .flat()
          .slice(confirmed)
          .map((change) => ({ ...change, state: 'pending' }));

        for (const [more, rest] of asked) {
          const searchWith = (some) =>
            `?${[...new Set([...some, ...more, rest])].filter(Boolean).join('&')}`;
          if (!stored.every((one) => more.includes(one)))
            expect(book.list(searchWith([]), pending)).toBeUndefined();
          const search = searchWith(stored);
          if (search === wide) continue;
          narrower++;
          const view = book.list(search, pending);
          if (!view) continue;
          answered++;
          expect(view.body, search).toEqual((await server.get(search)).body);
        }
      },
    );
    await fc.assert(property, { seed, numRuns });
    console.log(`${dialect}: ${answered} of ${narrower} narrower queries answered, none wrongly`);
    expect(answered / narrower).toBeGreaterThan(0.7);
  },
);

const live = [1, 3].map((id) => ({ id, status: 'live', done: id === 1 }));
const ids = (view) => view?.body.map(({ id }) => id);

test('one page of a filtered list answers nothing more', () => {
  const book = notebook({ dialect: 'json-server' });
  book.storeList('?status=live&_page=1&_limit=2', live, { headers: { 'x-total-count': '3' } });
  expect(book.list('?status=live&done=true')).toBeUndefined();
  book.storeList('?status=live&_page=2&_limit=2', [{ ...live[0], id: 5 }], {
    headers: { 'x-total-count': '3' },
  });
  expect(ids(book.list('?status=live&done=true'))).toEqual([1, 5]);
});

test('nor does a list with a row that the dialect would have left out', () => {
  const book = notebook({ dialect: 'json-server' });
  book.storeList('?status=live', [...live, { id: 4, status: 'pinned', done: true }]);
  expect(book.list('?status=live&done=true')).toBeUndefined();
});

test('a newer reply changes its rows, and adds none from outside', () => {
  const book = notebook({ dialect: 'json-server' });
  book.storeList('?status=live', live);
  book.storeList('?id=3&id=4', [
    { ...live[1], done: true },
    { id: 4, status: 'draft', done: true },
  ]);
  expect(book.list('?status=live&done=true')).toMatchObject({
    body: [{ id: 1 }, { id: 3 }],
    stale: false,
  });
});

test('a record that enters it has a place only in a declared order', () => {
  const before = { id: 2, status: 'draft', done: true };
  const entering = [{ state: 'pending', kind: 'patch', id: '2', row: { status: 'live' }, before }];
  const shown = (order) => {
    const book = notebook({ dialect: 'json-server', order });
    book.storeList('?status=live', live);
    return ids(book.list('?status=live&id_gte=1', entering));
  };
  expect([shown(), shown('id')]).toEqual([undefined, [1, 2, 3]]);
});
