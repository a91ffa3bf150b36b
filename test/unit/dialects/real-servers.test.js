import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { answer, passing, plan } from './answer.js';
import { GENERATORS } from './generators.js';
import { startServer } from './real-servers.js';

const seed = Number(process.env.DIALECT_SEED ?? 1);
const numRuns = Number(process.env.DIALECT_RUNS ?? 40);
const QUERIES_A_RUN = 30;
const rowsOf = ({ body }) => body.data ?? body;

describe.each(Object.entries(GENERATORS))('%s against its real server', (name, generate) => {
  let server;
  beforeAll(async () => {
    // json-server prints a stack for each query that it cannot handle.
    vi.spyOn(console, 'error').mockImplementation(() => {});
    server = await startServer(name);
  });
  afterAll(() => server.close());

  /** Fails on any wrong answer, and gives the share of queries that were answered. */
  async function compare(label, data, query) {
    let [asked, answered] = [0, 0];
    const queries = fc.array(query, { minLength: QUERIES_A_RUN, maxLength: QUERIES_A_RUN });
    const property = fc.asyncProperty(data, queries, async (posts, searches) => {
      await server.load(posts);
      const sample = await server.get('');
      const rows = rowsOf(sample);
      const checks = searches.map(async (search) => {
        asked++;
        const reply = answer(name, server.url + search, rows, sample);
        if (!reply) return;
        answered++;
        const real = await server.get(search);
        expect(reply, search).toStrictEqual(real);

        const planned = plan(name, server.url + search);
        const selected = passing(name, server.url + search, rows);
        expect([selected.length, undefined], search).toContain(planned.total(real));
      });
      await Promise.all(checks);
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true, includeErrorInReport: true });
    console.log(`${name}, ${label}: ${answered} of ${asked} answered, none wrongly`);
    return answered / asked;
  }

  test('answers 95% of documented queries, each as the server does', async () => {
    expect(await compare('documented', generate.tidy, generate.documented)).toBeGreaterThan(0.95);
  });

  test('is right or misses on rows with missing, null and mixed values', async () => {
    expect(await compare('untidy rows', generate.untidy, generate.documented)).toBeGreaterThan(0.3);
  });

  test('is right or misses on odd queries', async () => {
    const data = fc.oneof(generate.tidy, generate.untidy);
    expect(await compare('odd queries', data, generate.odd)).toBeGreaterThan(0.03);
  });
});

describe('particular queries', () => {
  const posts = Array.from({ length: 1005 }, (_, i) => ({ id: i + 1, views: i % 7, createdAt: 0 }));

  async function same(name, rows, queries) {
    const server = await startServer(name);
    try {
      await server.load(posts.slice(0, rows));
      const sample = await server.get('');
      for (const query of queries) {
        const url = server.url + query;
        const reply =
          rows > 1000
            ? plan(name, url).render(rowsOf(await server.get(query)), rows, sample)
            : answer(name, url, rowsOf(sample), sample);
        expect(reply, query).toStrictEqual(await server.get(query));
      }
    } finally {
      server.close();
    }
  }

  test("react-admin's lists, references and searches are answered", () =>
    same('json-server', 200, [
      '?_end=10&_order=ASC&_sort=id&_start=0',
      '?_end=50&_order=DESC&_sort=views&_start=25&q=1',
      '?_end=25&_order=DESC&_sort=id&_start=0&views=3&q=',
      `?${posts
        .slice(0, 150)
        .map(({ id }) => `id=${id}`)
        .join('&')}`,
    ]));

  test('json-server 1 gives its last page for one past the end', () =>
    same('json-server-1', 25, ['?_page=9', '?_page=2&views=99']));

  test('JSON:API pages by 1,000 when asked for no limit or a greater one', async () => {
    expect(plan('json-api', '').window).toEqual({ start: 0, end: 1000 });
    await same('json-api', 1005, ['', '?page[limit]=5000', '?page[offset]=1000']);
  });
});
