// Slow servers, redirects, proxies and deploys that come between a queued write and its server.
import { describe } from 'vitest';
import { engine } from '../support/fixtures.js';
import {
  appIn,
  delivered,
  deploy,
  expect,
  lines,
  milk,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';
import { jwt } from '../support/tokens.js';

describe('under `hold`, a colleague’s value stays', () => {
  const days = ['2030-01-01', '2030-01-02', '2030-01-03'];
  test.for([
    ['timestamp', ...days],
    ['conversionDate', ...days],
    ['title', 'abc', 'new', 'ABC'],
    ['code', '1.1', '2.0', '1.10'],
  ])('in %s, which was %j', async ([name, before, mine, theirs], { startOffline }) => {
    const { site, app, reconnect } = await startOffline({
      resources: { todos: { ...todos, conflicts: 'hold' } },
      data: { todos: [{ id: 1, [name]: before }] },
    });
    await app.patch('/api/todos/1', { [name]: mine });
    site.data.todos[0][name] = theirs;
    await reconnect();
    await settle(app, ['held: conflict']);
    expect(site.data.todos[0][name]).toBe(theirs);
  });
});

test.skipIf(engine !== 'chromium')('a POST that takes 20 s arrives once', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { todos: { ...todos, onUnsure: 'look-first' } } },
  });
  const app = appIn(tab);
  await tab.fetch('/api/todos');
  site.handle('POST /api/todos', (_, __, next) => setTimeout(next, 20_000));
  expect((await app.post('/api/todos', { title: 'Slow' })).source).toBe('queued');
  await expect.poll(app.outbox, { timeout: 30_000 }).toEqual([]);
  expect(lines(site.requests('POST'))).toEqual(['POST /api/todos']);
  expect(site.data.todos).toHaveLength(4);
});

describe('a replayed POST that is redirected', () => {
  async function redirected(startOffline, status, to, path = '/api/todos') {
    const { site, app, reconnect } = await startOffline({
      config: { routes: [{ match: '/api/feedback', writes: 'queue' }] },
      data: { todos: [milk], tasks: [] },
    });
    const heard = [];
    site.handle(`POST ${path}`, ({ logged }, response) => {
      if (status === 303) site.data.todos.push({ id: 2, ...logged.json });
      response.redirect(status, to);
    });
    site.handle('/api/v2/feedback', ({ method }, response) =>
      response.json(method === 'POST' ? { received: heard.push(method) } : { topics: 3 }),
    );
    await app.post(path, { title: 'New' });
    await reconnect();
    return { site, app, heard };
  }

  test('with 301 to a list is held', async ({ startOffline }) => {
    await settle((await redirected(startOffline, 301, '/api/tasks')).app, ['held: unsure']);
  });

  test('with 303 to the list that now has it is done', async ({ startOffline }) => {
    const { site, app } = await redirected(startOffline, 303, '/api/todos');
    await settle(app);
    expect(site.data.todos).toHaveLength(2);
  });

  test.for([
    [301, ['held: unsure'], []],
    [308, [], ['POST']],
  ])('with %i to a new address ends as %j', async ([status, states, methods], { startOffline }) => {
    const { app, heard } = await redirected(
      startOffline,
      status,
      '/api/v2/feedback',
      '/api/feedback',
    );
    await settle(app, states);
    expect(heard).toEqual(methods);
  });
});

test('a PUT is saved behind a proxy that alters ETags, and only the first meets a 412', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  site.handle('/api/todos/1', ({ method, headers, logged }, response) => {
    if (method === 'PUT' && (headers['if-match'] ?? '"v1"') !== '"v1"')
      return response.status(412).json({});
    response.set('ETag', '"v1-gzip"').json(Object.assign(site.data.todos[0], logged.json));
  });
  for (const title of ['One', 'Two']) await app.put('/api/todos/1', { ...milk, title });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0].title).toBe('Two');
  expect(delivered(site).map(({ status }) => status)).toEqual([412, 200, 200]);
});

test('a write with an old CSRF token in its body fails, and the next is sent', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  site.handle('POST /api/todos', ({ logged }, response, next) =>
    logged.json._csrf === 'new'
      ? next()
      : response.status(403).json({ error: 'Invalid CSRF token' }),
  );
  for (const _csrf of ['old', 'new']) await app.post('/api/todos', { title: _csrf, _csrf });
  await reconnect();
  await settle(app, ['failed: refused']);
  expect(site.data.todos.at(-1).title).toBe('new');
});

test('a Retry-After date counts from the server’s own Date', async ({ startOffline }) => {
  const { site, app, outage } = await startOffline();
  await app.post('/api/todos', { title: 'Later' });
  const inAnHour = (ms) => new Date(Date.now() + 3_600_000 + ms).toUTCString();
  site.reply(
    'POST',
    { status: 503, headers: { date: inAnHour(0), 'retry-after': inAnHour(2000) } },
    { times: 1 },
  );
  outage.release();
  await app.flush();
  await expect.poll(app.outbox).toEqual([]);
  const [refused, sent] = site.requests('POST').slice(-2);
  expect(sent.time - refused.time).toBeGreaterThan(1900);
});

test('an older edit is held after a broken deploy, if a newer one has passed it', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline();
  await app.patch('/api/todos/1', { title: 'Older' });
  await app.patch('/api/todos/2', { title: 'Unopposed' });
  await deploy(site, tab, { resources: { todos: { ...todos, writes: 'qeue' } } });
  outage.release();
  await app.patch('/api/todos/1', { title: 'Newer' });
  await tab.evaluate(() => void (window.isDeployed = false));
  await deploy(site, tab, { resources: { todos } });
  await settle(app, ['held: conflict']);
  expect(site.data.todos.slice(0, 2).map(({ title }) => title)).toEqual(['Newer', 'Unopposed']);
});

test('an ordinary deploy leaves a clash to `conflicts`', async ({ startOffline }) => {
  const { site, tab, app, outage } = await startOffline();
  await app.patch('/api/todos/1', { title: 'Mine' });
  site.data.todos[0].title = 'Theirs';
  await deploy(site, tab, { resources: { todos }, limits: { maxTries: 4 } });
  outage.release();
  await settle(app);
  expect(site.data.todos[0].title).toBe('Mine');
});

test('a JWT user’s write is sent after a `user` function is added, and another’s is not', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline();
  const as = (sub) => ({ Authorization: `Bearer ${jwt(sub)}`, 'X-Who': sub });
  for (const sub of ['second', 'first']) await app.post('/api/todos', { title: sub }, as(sub));
  await deploy(
    site,
    tab,
    `{ resources: { todos: ${JSON.stringify(todos)} }, user: (request) => request.headers.get('x-who') }`,
  );
  await tab.fetch('/api/todos', { headers: as('first') });
  outage.release();
  await expect
    .poll(() => app.flush().then(() => site.data.todos.slice(3)))
    .toMatchObject([{ title: 'first' }]);
  await settle(app);
  expect(delivered(site)).toHaveLength(1);
});

test.for(['fetch', 'xhr'])(
  'a multipart form that is sent by %s after the sync has the real id',
  async (by, { startOffline }) => {
    const { site, tab, app, reconnect } = await startOffline();
    site.handle('POST /api/photos', (_, response) => response.json({}));
    const { json } = await app.post('/api/todos', { title: 'New' });
    await reconnect();
    await settle(app);
    await tab.evaluate(
      async (by, id) => {
        const body = new FormData();
        body.set('todoId', id);
        body.set('photo', new Blob(['pixels']));
        if (by === 'fetch')
          return void (await fetch('/api/photos', {
            method: 'POST',
            body,
            headers: { 'X-Own': 'kept' },
          }));
        const xhr = new XMLHttpRequest();
        xhr.open('POST', '/api/photos');
        xhr.setRequestHeader('X-Own', 'kept');
        await new Promise((resolve) => ((xhr.onloadend = () => resolve()), xhr.send(body)));
      },
      by,
      json.id,
    );
    const [sent, other] = site.requests('POST /api/photos');
    expect([sent.url, sent.headers['x-own'], other]).toEqual(['/api/photos', 'kept', undefined]);
    expect(`${sent.body}`).toMatch(/name="todoId"\s+4\s[^]*pixels/);
  },
);

describe('an HTML form on a route that queues', () => {
  const page = (text) => `<!doctype html><title>${text}</title>`;
  const form = '<form method="post" action="/contact"><input name="message" value="Hello"></form>';

  async function withForm(start, queuedReply = '') {
    const { site, tab } = await start({
      config: `{ routes: [{ match: '/contact', method: 'POST', writes: 'queue', ${queuedReply} }] }`,
      page: { body: form },
    });
    site.handle('POST /contact', (_, response) => response.redirect(303, '/thanks'));
    site.handle('GET /thanks', (_, response) => response.send(page('Thanks')));
    const submit = () =>
      tab.evaluate(
        () => void ((window.isOld = true), setTimeout(() => document.forms[0].submit())),
      );
    const title = () =>
      tab
        .evaluate(() => !window.isOld && document.readyState === 'complete' && document.title)
        .catch(() => undefined);
    return { site, tab, submit, title };
  }

  test('goes as without Larder while online', async ({ start }) => {
    const { site, submit, title } = await withForm(start);
    await submit();
    await expect.poll(title).toBe('Thanks');
    expect(lines(site.requests(/contact|thanks/))).toEqual(['POST /contact', 'GET /thanks']);
  });

  test.for([
    [
      'its queuedReply',
      `queuedReply: () => new Response('${page('Saved')}', { headers: { 'content-type': 'text/html' } })`,
      /^Saved$/,
    ],
    ['its own page again', '', /./],
  ])('shows %s offline, and is sent once', async ([, queuedReply, shown], { start }) => {
    const { site, tab, submit, title } = await withForm(start, queuedReply);
    const outage = site.refuse('/contact');
    await submit();
    await expect.poll(async () => (await title()) || '').toMatch(shown);
    if (!queuedReply)
      expect(await tab.evaluate(() => [location.pathname, document.forms.length])).toEqual([
        '/',
        1,
      ]);
    outage.release();
    await tab.goto(site.url());
    await settle(appIn(tab));
    expect(delivered(site).map(({ body }) => `${body}`)).toEqual(['message=Hello']);
  });

  test('is left to the browser when another site posts it', async ({ start, serve }) => {
    const { site, tab, submit, title } = await withForm(start);
    const other = await serve({
      dropIn: false,
      page: { body: form.replace('/contact', site.url('/contact')) },
    });
    await tab.goto(other.url());
    await submit();
    await expect.poll(() => delivered(site)).toHaveLength(1);
    expect(delivered(site)[0].headers).toMatchObject({ origin: other.origin });
    expect(delivered(site)[0].headers['idempotency-key']).toBeUndefined();
    // Firefox's driver can take minutes to close a tab that is between two sites.
    await expect.poll(title).toBe('Thanks');
  });
});
