// The requests that Larder makes by itself, and whose they are.
import { appIn, expect, test, titles } from '../../support/outbox-fixtures.js';

const todos = { url: '/api/todos', dialect: 'json-server', writes: 'queue' };
const offlineTitles = async (tab, init) => titles((await tab.fetch('/api/todos', init)).json);

test('a whoami that names nobody holds no write back, and the console says so', async ({
  startOffline,
}) => {
  const user = { whoami: { url: '/api/me', field: 'id' } };
  const { site, tab, app, reconnect } = await startOffline({ config: { user } });
  await app.post('/api/todos', { title: 'New' });
  await reconnect();
  await expect.poll(() => titles(site.data.todos)).toContain('New');
  expect(await tab.console('user.whoami gave 404')).not.toEqual([]);
});

test('priming waits for the header that the app has always sent', async ({ start }) => {
  const headers = { 'x-access-token': 'a' };
  const { site, tab } = await start({
    config: { resources: { todos: { ...todos, prime: true } } },
  });
  await tab.fetch('/api/config', { headers });
  await expect.poll(() => site.requests('/api/todos')).toHaveLength(1);
  await tab.fetch('/api/todos', { headers });
  await tab.stopWorker();
  const before = site.requests('/api/todos').length;

  await tab.reload();
  await tab.ready();
  // Well past the moment at which a worker primes on its own.
  await tab.evaluate(() => new Promise((resolve) => setTimeout(resolve, 1500)));
  await tab.fetch('/api/config', { headers });
  await expect
    .poll(() =>
      site
        .requests('/api/todos')
        .slice(before)
        .map((one) => one.headers['x-access-token']),
    )
    .toEqual(['a']);
});

test('a token that comes after a restart still gets its resources primed', async ({ start }) => {
  const headers = { authorization: 'Bearer a' };
  const { site, tab } = await start({
    config: { resources: { todos: { ...todos, prime: true } } },
  });
  await expect.poll(() => site.requests('/api/todos')).toHaveLength(1);
  await tab.stopWorker();
  await tab.fetch('/api/config', { headers });
  await expect.poll(() => site.requests('/api/todos').at(-1).headers).toMatchObject(headers);
});

test("a request for another tenant leaves the user's writes pending", async ({ startOffline }) => {
  const token = { authorization: 'Bearer a' };
  const { site, tab, app, reconnect } = await startOffline({
    config: { user: { headers: ['X-Tenant'] } },
  });
  await app.post('/api/todos', { title: 'New' }, { ...token, 'x-tenant': '1' });
  await tab.fetch('/api/config', { headers: token });
  expect(await app.states()).toEqual(['pending']);
  await reconnect();
  expect(site.requests('POST').at(-1)).toMatchObject({ status: 201, headers: { 'x-tenant': '1' } });
});

test("after a restart, a transaction has the app's own token and not a third party's", async ({
  start,
  serve,
}) => {
  const other = await serve({ cors: true });
  const { site, tab } = await start({ config: { resources: { todos } } });
  await tab.fetch('/api/todos', { headers: { 'x-api-key': 'own' } });
  await tab.fetch(other.url('/api/todos'), { headers: { authorization: 'Bearer other' } });
  await tab.stopWorker();
  await tab.evaluate(() =>
    larder.transaction((tx) => tx.repository('todos').create({ title: 'New' })),
  );
  await expect
    .poll(() => site.requests('POST'))
    .toMatchObject([{ headers: { 'x-api-key': 'own' } }]);
  expect(site.requests('POST')[0].headers).not.toHaveProperty('authorization');
});

test('the repository and transactions send cookies to another origin, as the app does', async ({
  start,
  serve,
}) => {
  const api = await serve({ cors: true });
  const { tab } = await start({
    config: { resources: { todos: { ...todos, url: api.url('/api/todos') } } },
  });
  await tab.evaluate(() => (document.cookie = 'user=a'));
  await tab.fetch(api.url('/api/todos'), { credentials: 'include' });
  await tab.evaluate(async () => {
    await larder.repository('todos').get(1);
    await larder.transaction((tx) => tx.repository('todos').create({ title: 'New' }));
    await larder.outbox.flush();
  });
  const sent = [...api.requests('GET /api/todos/1'), ...api.requests('POST')];
  expect(sent.map(({ headers }) => headers.cookie)).toEqual(['user=a', 'user=a']);
});

test("a third party's beacon to a session path signs nobody in", async ({
  startOffline,
  serve,
}) => {
  const other = await serve();
  const { site, tab } = await startOffline();
  await tab.evaluate((url) => navigator.sendBeacon(url, '{}'), other.url('/v1/session'));
  await expect.poll(() => other.requests('POST')).toHaveLength(1);
  expect(await offlineTitles(tab)).toEqual(titles(site.data.todos));
});

test('a route can keep one URL of a resource off the disk', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { todos }, routes: [{ match: '/api/todos/1', store: false }] },
  });
  for (const id of [1, 2]) await tab.fetch(`/api/todos/${id}`);
  site.down();
  await expect.poll(async () => (await tab.fetch('/api/todos/2')).source).toBe('cache');
  expect(await tab.fetch('/api/todos/1')).toMatchObject({ error: 'TypeError' });
});

test('a sign-out counts while the configuration has an error', async ({ startOffline }) => {
  const { site, tab } = await startOffline();
  async function deploy(config) {
    site.configure(config);
    await tab.updateWorker();
  }
  await deploy({ resorces: {} });
  await appIn(tab).post('/logout', {});
  await deploy({ resources: { todos } });
  expect(await tab.fetch('/api/todos')).toMatchObject({ error: 'TypeError' });
});
