/** VIEWS_SEED and VIEWS_RUNS choose other histories, or more. */
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { fields, query, step } from '../../support/json-server-steps.js';
import { startServer } from '../dialects/real-servers.js';
import { notebook } from './notebook.js';

const seed = Number(process.env.VIEWS_SEED ?? 1);
const numRuns = Number(process.env.VIEWS_RUNS ?? 60);

const history = fc.record({
  posts: fc.array(fc.record(fields), { minLength: 1, maxLength: 7 }),
  // A slow read is stamped before the next step, and the server answers it after that step.
  steps: fc.array(fc.tuple(step, fc.option(query, { freq: 2 })), { minLength: 2, maxLength: 9 }),
  unseen: fc.array(query, { maxLength: 3 }),
});

let server;
beforeAll(async () => void (server = await startServer('json-server')));
afterAll(() => server.close());

async function write(book, { method, id, body }) {
  const before = id && book.item(id, [], true).row;
  const response = await fetch(server.url + (id ? `/${id}` : ''), {
    method,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const row = await response.json();
  if (!response.ok) return;
  if (method === 'DELETE') book.confirm({ kind: 'delete', id, before });
  else book.confirm({ kind: id ? 'replace' : 'create', id: row.id, row, before });
}

async function play(book, steps) {
  const read = async (search, time) => {
    const { body, headers } = await server.get(search);
    book.storeList(search, body, { headers, time });
  };
  for (const [one, slow] of steps) {
    const started = book.tick();
    if (one.method) await write(book, one);
    else if (!one.item) await read(one.list);
    else {
      const { body } = await server.get(`/${one.item}`);
      if (body) book.storeItem(one.item, body);
    }
    if (slow !== null && one.method) await read(slow, started);
  }
}

const pagingOf = ({ body, headers }) => ({
  body,
  total: headers['x-total-count'],
  link: headers.link || undefined,
});

test.each([
  ['with its dialect', 'json-server', false],
  ['with no dialect', undefined, false],
  ['with its dialect and reads that overlap writes', 'json-server', true],
  ['with no dialect and reads that overlap writes', undefined, true],
])(
  'a view that is not stale equals the reply of json-server, %s',
  async (_, dialect, overlap) => {
    let compared = 0;
    const property = fc.asyncProperty(history, async ({ posts, steps, unseen }) => {
      await server.load(posts.map((post, i) => ({ id: i + 1, ...post })));
      const book = notebook({ dialect, base: server.url });
      await play(book, overlap ? steps : steps.map(([one]) => [one, null]));

      const searches = steps.flatMap(([one, slow]) => [one.list ?? '', slow ?? '']);
      for (const search of new Set([...searches, ...unseen])) {
        const view = book.list(search);
        if (!view || view.stale) continue;
        compared++;
        expect(pagingOf(view), `list "${search}"`).toEqual(pagingOf(await server.get(search)));
      }
      const { body: rows } = await server.get('');
      for (let key = 1; key <= 9; key++) {
        const { row, stale } = book.item(key);
        if (row && !stale) expect(row, `item ${key}`).toEqual(rows.find(({ id }) => id === key));
      }
    });
    await fc.assert(property, { seed, numRuns });
    // Marking everything stale would pass too.
    expect(compared).toBeGreaterThan(numRuns / 2);
  },
  numRuns * 3000,
);
