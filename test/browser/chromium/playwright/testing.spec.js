// playwright.test.js copies this beside the guide's fixtures.js, and runs it with Playwright.
import { execFileSync } from 'node:child_process';
import { createServer } from 'node:https';
import { expect } from '@playwright/test';
import { readOutbox, waitForLarder, waitForSync, watchReads } from 'larder-sw/testing';
import { test as guide } from './fixtures.js';

const support = (name) => import(new URL(name, process.env.LARDER_SUPPORT));
const { startSite } = await support('site/site.js');
const { listen, shut } = await support('site/listen.js');

const todos = { url: '/api/todos', dialect: 'json-server', writes: 'queue' };

const test = guide.extend({
  /** A page with no check of its reads at the end. */
  tab: async ({ context }, use) => use(await context.newPage()),
  // eslint-disable-next-line no-empty-pattern
  serve: async ({}, use) => {
    const sites = [];
    await use(async (options) => sites[sites.push(await startSite(options)) - 1]);
    await Promise.all(sites.map((site) => site.close()));
  },
  start: ({ serve, tab }, use) =>
    use(async (options) => {
      const site = await serve(options);
      await tab.goto(site.url());
      await waitForLarder(tab);
      return site;
    }),
});

/** Who answered, or `failed`. */
const send = (page, url, method = 'GET', json = undefined) =>
  page.evaluate(
    ([url, method, body]) =>
      fetch(url, { method, body, headers: body && { 'Content-Type': 'application/json' } }).then(
        ({ headers }) => headers.get('Larder-Source') ?? 'network',
        () => 'failed',
      ),
    [url, method, JSON.stringify(json)],
  );

/** On a busy machine, a short timeout may be up before the page has said what is in the way. */
const givesUp = (wait, message) => expect(() => expect(wait()).rejects.toThrow(message)).toPass();

async function stopWorker(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
  await session.detach();
}

test('a refused read fails the test', async ({ page, network }) => {
  await page.goto('/');
  await page.getByText('Buy milk').waitFor();
  await waitForLarder(page);
  network.set('down');
  // Playwright's own client goes through the proxy too.
  await expect(page.request.get('/')).rejects.toThrow();
  await send(page, '/api/config');
});

test('waitForLarder waits for priming, and needs no window.larder', async ({ serve, tab }) => {
  const site = await serve({
    config: { resources: { todos: { ...todos, prime: true } } },
    page: { head: '<script>delete window.larder</script>' },
  });
  const priming = site.hold('/api/todos');
  await tab.goto(site.url());
  let isReady = false;
  const ready = waitForLarder(tab).then(() => (isReady = true));
  await priming.reached();
  await expect(waitForLarder(tab, { timeout: 300 })).rejects.toThrow('gave up after 0.3 s');
  expect(isReady).toBe(false);
  priming.release();
  await ready;
  site.down();
  expect(await send(tab, '/api/todos/2')).toBe('derived');
});

test('it names a broken configuration, a page without Larder and a closed one', async ({
  start,
  tab,
}) => {
  await givesUp(() => waitForLarder(tab, { timeout: 300 }), 'about:blank does not load Larder');
  await expect(start({ config: { resorces: {} } })).rejects.toThrow('resorces');
  await tab.close();
  await expect(readOutbox(tab)).rejects.toThrow('the page is closed');
});

test('waitForSync names the writes that are late, held or failed', async ({
  start,
  tab,
  network,
}) => {
  const site = await start({ config: { resources: { todos: { ...todos, conflicts: 'hold' } } } });
  await send(tab, '/api/todos');
  network.set('down');
  await send(tab, '/api/todos/1', 'PATCH', { title: 'Mine' });
  await send(tab, '/api/todos', 'POST', { title: 'Unwanted' });
  await givesUp(() => waitForSync(tab, { timeout: 500 }), /PATCH .*todos\/1 .* is pending/);

  site.data.todos[0].title = 'Theirs';
  site.reply('POST /api/todos', { status: 422, json: { error: 'No room' } });
  await stopWorker(tab);
  network.set('online');
  const { message } = await waitForSync(tab, { timeout: '1h' }).catch((error) => error);
  expect(message).toContain(
    `PATCH ${site.url('/api/todos/1')} ("Mine") is held: conflict in title`,
  );
  expect(message).toContain('is failed: refused. The server said 422 {"error":"No room"}');
  expect((await readOutbox(tab)).map(({ state }) => state)).toEqual(['held', 'failed']);
});

test('refused reads are listed with hints, across a reload and a stopped worker', async ({
  start,
  serve,
  tab,
  network,
}) => {
  const reads = await watchReads(tab);
  const api = await serve({ cors: true, dropIn: false });
  const site = await start({
    config: {
      resources: { todos: { url: '/api/todos' } },
      routes: [{ match: '/graphql', protocol: 'graphql' }],
      bypass: ['/ping'],
    },
  });
  await send(tab, '/api/todos');
  network.set('down');
  await send(tab, '/api/todos?done=true');
  await send(tab, '/api/todos?done=true');
  await tab.reload();
  await send(tab, api.url('/api/config'));
  await send(tab, '/graphql', 'POST', { query: '{ me { id } }' });
  await tab.evaluate(() => new Promise((resolve) => larder.watch('/api/todos/9', resolve) && 0));
  // None of these is a refused read.
  await send(tab, '/api/todos');
  await send(tab, '/ping');
  await send(tab, '/api/todos', 'POST', {});
  await tab.evaluate(() => fetch('/api/late', { signal: AbortSignal.abort() }).catch(() => {}));
  const read = (method, url, hint) => ({ method, url, hint: expect.stringContaining(hint) });
  expect(await reads.takeRefused()).toEqual([
    read('GET', site.url('/api/todos?done=true'), 'dialect does not describe this query'),
    read('GET', api.url('/api/config'), `routes: [{ match: "${api.url('/api/config')}" }]`),
    read('POST', site.url('/graphql'), 'Nothing is stored'),
    read('GET', site.url('/api/todos/9'), 'Nothing is stored'),
  ]);
  await reads.assertNoneRefused();

  await send(tab, '/api/before');
  await stopWorker(tab);
  await tab.reload();
  await tab.evaluate(async () => {
    const xhr = new XMLHttpRequest();
    xhr.open('GET', '/api/after');
    await new Promise((resolve) => ((xhr.onerror = resolve), xhr.send()));
  });
  await expect(reads.assertNoneRefused()).rejects.toThrow(
    /2 reads were refused:\n.*\/api\/before\n.*\n.*\/api\/after\n.*Nothing is stored/,
  );
});

test('a read that a reload cuts short was not refused', async ({ start, tab }) => {
  const reads = await watchReads(tab);
  const site = await start();
  const hanging = site.hang('/api/config');
  await tab.evaluate(() => void fetch('/api/config').catch(() => {}));
  await hanging.reached();
  await tab.reload();
  expect(await reads.takeRefused()).toEqual([]);
});

test('each condition reaches an API on https', async ({ start, tab, network }) => {
  const pem = execFileSync(
    'openssl',
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout -'.split(
      ' ',
    ),
    { stdio: 'pipe' },
  );
  const server = createServer({ key: pem, cert: pem }, (_, response) => {
    const headers = { 'Content-Type': 'application/json', 'Access-Control-Allow-Origin': '*' };
    response.writeHead(200, headers).end('{}');
  });
  const origin = `https://127.0.0.1:${await listen(server)}`;
  try {
    await start({ config: { routes: [{ match: `${origin}/*` }] } });
    expect(await send(tab, `${origin}/a`)).toBe('network');
    network.set('down');
    expect(await send(tab, `${origin}/a`)).toBe('cache');

    network.set('slow', { delay: 400 });
    const started = performance.now();
    expect(await send(tab, `${origin}/b`)).toBe('network');
    expect(performance.now() - started).toBeGreaterThan(390);

    network.set('flaky');
    let count = 0;
    const next = () => send(tab, `${origin}/${++count}`);
    await expect.poll(next).toBe('failed');
    await expect.poll(next).toBe('network');
  } finally {
    await shut(server);
  }
});
