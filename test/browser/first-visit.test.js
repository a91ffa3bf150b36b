import { expect, test } from '../support/fixtures.js';

const token = { Authorization: 'Bearer ann' };

const app = `
  const show = (name, value) => ((window.shown ??= {})[name] = value);
  fetch('/api/todos', { headers: ${JSON.stringify(token)} })
    .then((response) => response.json())
    .then((todos) => show('todos', todos), () => show('todos', 'failed'));

  const xhr = new XMLHttpRequest();
  xhr.open('GET', '/api/config');
  xhr.responseType = 'json';
  xhr.setRequestHeader('Authorization', '${token.Authorization}');
  xhr.onloadend = () => show('config', xhr.response ?? 'failed');
  xhr.send();`;

const options = {
  page: { head: '<link rel="stylesheet" href="/app.css"><script src="/app.js"></script>' },
  files: { 'app.js': app, 'app.css': 'h1 { color: rgb(1, 2, 3) }' },
  handlers: {
    '/api/*': (request, response, next) =>
      request.get('Authorization') ? next() : response.status(401).json({}),
  },
};

const shown = (tab) =>
  tab.waitFor(() => window.shown?.todos && window.shown.config && window.shown);

/** Keeps the worker from installing until `during` is done, so that it can see none of it. */
async function firstVisit(browser, site, during, path) {
  const worker = site.hold('/larder-sw.js');
  const tab = await browser.newTab(site.url(path));
  await during(tab);
  worker.release();
  expect(await tab.ready()).toEqual({ controlled: true });
  return tab;
}

test('an app that was opened once is there offline, with its styles and its data', async ({
  serve,
  browser,
}) => {
  const site = await serve(options);
  const tab = await browser.newTab(site.url());
  await shown(tab);
  await tab.ready();

  site.down();
  await tab.reload();
  expect(await shown(tab)).toEqual(site.data);
  expect(await tab.evaluate(() => getComputedStyle(document.querySelector('h1')).color)).toBe(
    'rgb(1, 2, 3)',
  );
});

test('the app does not wait for the worker, and what it fetched is not fetched again', async ({
  serve,
  browser,
}) => {
  const site = await serve(options);
  const tab = await firstVisit(browser, site, async (tab) => {
    expect(await shown(tab)).toEqual(site.data);
  });
  expect(site.requests('/api/todos')).toHaveLength(1);

  site.down();
  await tab.reload();
  expect(await shown(tab)).toEqual(site.data);
});

test('what was read with a token is not there without it', async ({ serve, browser }) => {
  const site = await serve(options);
  const tab = await firstVisit(browser, site, shown);
  site.down();
  expect(await tab.fetch('/api/todos', { headers: token })).toMatchObject({ source: 'cache' });
  expect(await tab.fetch('/api/todos', { headers: { Authorization: 'Bearer bob' } })).toMatchObject(
    { error: 'TypeError' },
  );
});

test('a first visit to a deep link brings the other pages offline too', async ({
  serve,
  browser,
}) => {
  const site = await serve(options);
  const tab = await firstVisit(browser, site, shown, '/todos/2');
  site.down();
  for (const path of ['/todos/2', '/', '/settings']) {
    await tab.goto(site.url(path));
    expect(await shown(tab), path).toEqual(site.data);
  }
});

test('a reply that is still on its way when the worker takes over is kept', async ({
  serve,
  browser,
}) => {
  const site = await serve(options);
  const slow = site.holdReply('/api/todos');
  const tab = await browser.newTab(site.url());
  await tab.waitFor(() => navigator.serviceWorker.controller !== null);
  await slow.reached();
  site.refuse('/api/*');
  slow.release();
  await shown(tab);
  await expect
    .poll(() => tab.fetch('/api/todos', { headers: token }))
    .toMatchObject({ source: 'cache', json: site.data.todos });
});

test('the rules for storing hold on a first visit too, and no write is repeated', async ({
  serve,
  browser,
}) => {
  const site = await serve({
    config: { routes: [{ match: '/api/search', method: 'POST' }], bypass: ['/api/config'] },
  });
  site.reply('/api/secret', { json: {}, headers: { 'Cache-Control': 'no-store' } });
  site.reply('/api/search', { json: ['milk'] });
  const search = { method: 'POST', json: { q: 'milk' } };
  const unstored = ['/api/secret', '/api/config', '/api/todos/99'];
  const tab = await firstVisit(browser, site, async (tab) => {
    for (const url of unstored) await tab.fetch(url);
    await tab.fetch('/api/search', search);
    await tab.fetch('/api/todos', { method: 'POST', json: { title: 'Once' } });
  });
  expect(site.requests('POST /api/todos')).toHaveLength(1);

  site.down();
  expect(await tab.fetch('/api/search', search)).toMatchObject({ source: 'cache', json: ['milk'] });
  for (const url of unstored) expect((await tab.fetch(url)).error, url).toBe('TypeError');
});

test('Request objects and each kind of XHR response are kept', async ({ serve, browser }) => {
  const site = await serve();
  const types = ['', 'text', 'json', 'arraybuffer', 'blob'];
  const tab = await firstVisit(browser, site, (tab) =>
    tab.evaluate(async (types) => {
      await (await fetch(new Request('api/todos?as=request'))).json();
      for (const type of types) {
        const xhr = new XMLHttpRequest();
        xhr.open('get', `api/todos?as=${type}`);
        xhr.responseType = type;
        xhr.send();
        await new Promise((resolve) => (xhr.onloadend = resolve));
      }
    }, types),
  );

  site.down();
  for (const type of ['request', ...types]) {
    expect
      .soft(await tab.fetch(`/api/todos?as=${type}`), type)
      .toMatchObject({ source: 'cache', json: site.data.todos });
  }
});

test('a list that varies by Accept answers after being read on the first visit', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { todos: { url: '/api/todos' } } },
    page: {
      body: `<script>window.first = fetch('/api/todos').then((reply) => reply.json())</script>`,
    },
    handlers: { '/api/*': (_, response, next) => (response.vary('Accept'), next()) },
  });
  await tab.evaluate(() => window.first);
  site.down();
  await expect.poll(async () => (await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});
