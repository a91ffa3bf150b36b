import { expect, test } from '../support/fixtures.js';

const numbered = (length) => Array.from({ length }, (_, i) => ({ id: i + 1 }));
const prime = (tab, urls) => tab.evaluate((urls) => larder.prime(urls), urls);

test('`prime: true` loads a resource and its nested ones with the credentials of the app', async ({
  start,
}) => {
  const headers = { Authorization: 'Bearer first' };
  const { site, tab } = await start({
    data: { projects: numbered(2), tasks: [{ id: 5, projectId: 2 }], me: {} },
    config: {
      resources: {
        projects: { url: '/api/projects', prime: true },
        tasks: { url: '/api/projects/:project/tasks', prime: true },
      },
    },
    handlers: {
      '/api/*': (request, response, next) =>
        request.headers.authorization ? next() : response.sendStatus(401),
    },
  });
  const progress = await tab.collect('progress');
  await tab.fetch('/api/me', { headers });
  await expect.poll(progress).toContainEqual(expect.objectContaining({ done: 3, total: 3 }));
  site.down();
  expect((await tab.fetch('/api/projects/1', { headers })).json).toEqual({ id: 1 });
  expect((await tab.fetch('/api/projects/2/tasks', { headers })).json).toEqual(site.data.tasks);
  const stranger = { headers: { Authorization: 'Bearer second' } };
  expect((await tab.fetch('/api/projects', stranger)).error).toBe('TypeError');
});

test('priming follows pages to its limit, three requests at a time, and counts failures', async ({
  start,
}) => {
  const { site, tab } = await start({
    data: { posts: numbered(5), logs: numbered(9) },
    config: {
      limits: { maxPrimePages: 3 },
      resources: { posts: { url: '/api/posts', dialect: 'json-server' } },
    },
  });
  const progress = await tab.collect('progress');
  // One is absent, and one has pages past the limit.
  const firstPages = ['/api/posts?_page=1&_limit=2', '/api/logs?_page=1&_limit=2'];
  expect(await prime(tab, [...firstPages, '/api/absent'])).toEqual({ done: 6, failed: 2 });
  expect(site.requests('/api/logs')).toHaveLength(3);
  await expect.poll(progress).toHaveLength(7);
  expect((await progress()).at(-1)).toMatchObject({ done: 6, failed: 1, total: 7 });

  const held = site.hold('/api/logs/*');
  const items = numbered(7).map(({ id }) => `/api/logs/${id}`);
  await tab.evaluate((urls) => void (window.priming = larder.prime(urls)), items);
  await held.reached(3);
  // A round trip, in which a fourth request would have arrived.
  await tab.fetch('/api/posts/1');
  expect(held.hits).toHaveLength(3);
  held.release();
  expect(await tab.evaluate(() => window.priming)).toEqual({ done: 7, failed: 0 });

  site.down();
  expect(await tab.fetch('/api/posts?id_gte=4')).toMatchObject({
    source: 'derived',
    json: [{ id: 4 }, { id: 5 }],
  });
  expect((await tab.fetch('/api/logs/7')).source).toBe('cache');
  expect(await prime(tab, ['posts'])).toEqual({ done: 0, failed: 1 });
});

/** Five rows, two to a page. `reply` makes the body from the page's rows and the next one's offset. */
const inPages = (param, reply) => (request, response) => {
  const start = Number(request.query[param] ?? 0);
  const next = start < 3 ? start + 2 : undefined;
  response.json(reply(numbered(5).slice(start, start + 2), next, response));
};

test('priming follows each way of paging, and reports a collection that it cannot finish', async ({
  start,
}) => {
  const dialect = { paging: { offset: 'from', defaultSize: 2 } };
  const names = ['link', 'odata', 'described', 'secret'];
  const { site, tab } = await start({
    config: {
      resources: Object.fromEntries(
        names.map((name) => [
          name,
          { url: `/v1/${name}`, ...(name === 'described' && { dialect }) },
        ]),
      ),
    },
    handlers: {
      '/v1/link': inPages('at', (rows, next, response) => {
        if (next) response.set('link', `</v1/link?at=${next}>; rel="last next"`);
        return rows;
      }),
      '/v1/odata': inPages('$skip', (value, next) => ({
        value,
        '@odata.nextLink': next && `/v1/odata?$skip=${next}`,
      })),
      '/v1/described': inPages('from', (rows) => rows),
      '/v1/secret': inPages('at', (rows) => ({ rows, totalCount: 5 })),
    },
  });
  expect(await prime(tab, names)).toEqual({ done: 10, failed: 1 });
  await expect.poll(() => tab.console('/v1/secret was primed only in part')).toHaveLength(1);
  site.down();
  expect((await tab.fetch('/v1/described?from=1')).json).toEqual([{ id: 2 }, { id: 3 }]);
  expect((await tab.fetch('/v1/link/5')).json).toEqual({ id: 5 });
});

test('priming asks as the app asks, and loads nothing that is fresh', async ({ start }) => {
  const headers = { Accept: 'application/vnd.app+json', 'X-Api-Version': '2' };
  const { site, tab } = await start({
    data: { posts: numbered(2), tags: numbered(2) },
    config: {
      resources: { posts: { url: '/api/posts', maxAge: '1h' }, tags: { url: '/api/tags' } },
    },
    handlers: { '/api/*': (_, response, next) => (response.vary('Accept'), next()) },
  });
  await prime(tab, ['tags']);
  await tab.fetch('/api/posts/1', { headers });
  for (let run = 0; run < 2; run++) await prime(tab, ['posts']);
  expect(site.requests(({ path }) => path === '/api/posts')).toMatchObject([
    { headers: { 'x-api-version': '2' } },
  ]);
  await tab.evaluate(() => larder.invalidate('posts'));
  await prime(tab, ['posts']);
  expect(site.requests(({ path }) => path === '/api/posts')).toHaveLength(2);
  site.down();
  expect((await tab.fetch('/api/posts', { headers })).json).toEqual(site.data.posts);
  expect((await tab.fetch('/api/tags')).json).toEqual(site.data.tags);
});
