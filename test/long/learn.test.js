// From one visit to a real server, to a configuration that answers queries which neither has seen.
import { createServer } from 'node:http';
import jsonServer from 'json-server';
import { expect, onTestFinished, test } from 'vitest';
import { learnFrom, record } from '../support/recording.js';
import { listen, shut } from '../support/site/listen.js';
import { configurationOf } from '../unit/tools/command.js';
import { ask, comparison, SEED, summed } from './backends/compare.js';
import { lookups, startDjango } from './backends/django.js';
import { startFeathers } from './backends/feathers.js';
import { generator } from './backends/posts.js';

async function startJsonServer() {
  const server = createServer(
    jsonServer
      .create()
      .use(jsonServer.bodyParser)
      .use('/api', jsonServer.router({ posts: [] })),
  );
  return { origin: `http://127.0.0.1:${await listen(server)}`, close: () => shut(server) };
}

const sorted = ['title', 'views', 'price', 'created'];

/** Each makes the queries of an app: a filter, an order that leaves no ties, and a page. */
const backEnds = {
  'json-server': [
    startJsonServer,
    '/api/posts',
    ({ pick, values, word }) => [
      [{ status: values.status() }, { views_gte: values.views() }, { q: word() }],
      { _sort: `${pick(sorted)},id`, _order: `${pick(['asc', 'desc'])},asc` },
      { _page: pick([1, 2]), _limit: pick([3, 5]) },
    ],
  ],
  'Django REST framework': [
    startDjango,
    '/api/pages/',
    ({ pick, values }) => [
      [
        { status: values.status() },
        { views__gt: values.views() },
        { price__lte: values.price() },
        { search: pick(['app', 'pear', 'fig']) },
      ],
      { ordering: `${pick(['', '-'])}${pick(sorted)},id` },
      { page: 1, page_size: pick([3, 5, 50]) },
    ],
  ],
  Feathers: [
    startFeathers,
    '/api/posts',
    ({ pick, values }) => [
      [{ status: values.status() }, { 'views[$gt]': values.views() }, { done: values.done() }],
      { [`$sort[${pick(sorted)}]`]: pick([1, -1]), '$sort[id]': 1 },
      { $skip: pick([0, 2]), $limit: pick([3, 5, 50]) },
    ],
  ],
};

test.for(Object.keys(backEnds))('a visit to %s is enough', { timeout: 120_000 }, async (name) => {
  const [startServer, path, partsOf] = backEnds[name];
  const server = await startServer();
  onTestFinished(server.close);
  const base = server.origin + path;
  const random = generator(SEED);
  for (let i = 0; i < 40; i++) await ask(base, 'POST', random.row());
  const query = (turn) => {
    const [filters, order, page] = partsOf(random);
    return `?${new URLSearchParams({ ...filters[turn % filters.length], ...order, ...page })}`;
  };

  const visit = await record([base, ...[0, 1, 2, 3].map((turn) => base + query(turn))]);
  const { stdout, stderr } = await learnFrom(visit, '--server', server.origin);
  const [resource] = Object.values(configurationOf(stdout).resources);
  expect(resource.url, stderr).toBe(path);

  const { tallies, store, check } = comparison(base, { learned: resource.dialect });
  for (let next = '', skipped = 0; next !== undefined;) {
    const body = await store(next);
    skipped += body.data?.length;
    next = body.next
      ? new URL(body.next).search
      : skipped < body.total
        ? `?$skip=${skipped}`
        : undefined;
  }
  for (let turn = 0; turn < 150; turn++) await check(query(turn));
  const { wrong, share, refused } = summed([tallies.learned]);
  expect(wrong, stdout).toEqual([]);
  expect(share, `${stdout}\n${refused.slice(0, 5).join('\n')}`).toBeGreaterThanOrEqual(0.9);
});

test(
  "Django's lookups are learned by their names, however many there are",
  { timeout: 120_000 },
  async () => {
    const server = await startDjango();
    onTestFinished(server.close);
    const base = `${server.origin}/api/bare/`;
    const { row, values, pick, word } = generator(SEED);
    for (let i = 0; i < 40; i++) await ask(base, 'POST', row());
    const operands = {
      isnull: () => pick(['true', 'false']),
      year: () => 2024,
      icontains: word,
      istartswith: word,
    };
    const names = Object.entries(lookups).flatMap(([field, all]) =>
      all
        .filter(
          (lookup) =>
            /^([lg]te?|isnull|year|icontains|istartswith)$/.test(lookup) &&
            `${field} ${lookup}` !== 'title gte',
        )
        .map((lookup) => [field, lookup]),
    );
    const query = ([field, lookup]) =>
      `?${new URLSearchParams({ [`${field}__${lookup}`]: (operands[lookup] ?? values[field])() })}`;

    const pages = `${server.origin}/api/pages/`;
    const visit = await record([pages, ...names.map((name) => pages + query(name))]);
    const { stdout } = await learnFrom(visit, '--server', server.origin);
    const { dialect } = configurationOf(stdout).resources.pages;
    const learned = Object.entries(dialect.lookups).flatMap(([field, all]) =>
      all.map((lookup) => [field, lookup]),
    );
    expect(learned, stdout).toEqual(names);
    expect(names.length).toBeGreaterThan(16);

    const { tallies, store, check } = comparison(pages, { dialect });
    for (let page = 1; page <= 6; page++) await store(`?page=${page}`);
    for (let i = 0; i < 150; i++) await check(query(pick(names)));
    const { wrong, share } = summed([tallies.dialect]);
    console.log(`Learned lookups answer ${share}`);
    expect(wrong).toEqual([]);
    expect(share).toBeGreaterThan(0.9);
  },
);

test('a whole number is learned to be no foreign key', async () => {
  const server = await startDjango();
  onTestFinished(server.close);
  const base = `${server.origin}/api/books/`;
  const visit = await record([base, `${base}?ordering=pages`]);
  const { stdout } = await learnFrom(visit, '--server', server.origin);
  expect(configurationOf(stdout).resources.books.dialect, stdout).toMatchObject({
    fields: { pages: 'number' },
  });
  expect(stdout).not.toContain("author: 'number'");
});
