import { build } from 'esbuild';
import { expect, html, test } from '../../support/fixtures.js';
import { checkout } from '../../unit/tools/command.js';

async function bundled(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: checkout },
    bundle: true,
    write: false,
    define: { 'process.env.NODE_ENV': '"production"' },
  });
  return outputFiles[0].text;
}

/** A site's own Workbox worker, with `addition` at its end. */
const workboxWorker = (addition) =>
  bundled(`
    import { clientsClaim } from 'workbox-core';
    import { precacheAndRoute } from 'workbox-precaching';
    import { registerRoute } from 'workbox-routing';
    self.skipWaiting();
    clientsClaim();
    precacheAndRoute([{ url: '/index.html', revision: '1' }, { url: '/lazy.js', revision: '1' }]);
    registerRoute(({ url }) => url.pathname === '/own', async () => new Response('own route'));
    ${addition}`);

async function expectWorkboxToWorkOffline(tab) {
  await tab.reload();
  expect(await tab.evaluate(async () => (await import('/lazy.js')).default)).toBe('lazy');
  expect((await tab.fetch('/own')).text).toBe('own route');
}

/** Responses are stored off their own path, so the outage waits until one can be had offline. */
async function storeThenGoDown(site, tab, url) {
  await expect
    .poll(async () => {
      site.up();
      await tab.fetch(url);
      site.down();
      return (await tab.fetch(url)).source;
    })
    .toBe('cache');
}

test('start() adds offline reads and writes to a Workbox worker', async ({ serve, open }) => {
  const site = await serve({
    dropIn: false,
    files: {
      'index.html': html({ tag: false, head: '<script src="/app.js"></script>' }),
      'lazy.js': "export default 'lazy';",
      'app.js': await bundled(`import { connect } from 'larder-sw';
        window.larder = connect({ worker: '/sw.js' });`),
      'sw.js': await workboxWorker(`import { start } from 'larder-sw/worker';
        precacheAndRoute([{ url: '/app.js', revision: '1' }]);
        start({ shell: false, resources: { todos: { url: '/api/todos', writes: 'queue' } } });`),
    },
  });
  const tab = await open(site);
  await storeThenGoDown(site, tab, '/api/todos');

  await expectWorkboxToWorkOffline(tab);
  expect(await tab.fetch('/api/todos/2')).toMatchObject({ source: 'derived', json: { id: 2 } });
  const write = await tab.fetch('/api/todos', { method: 'POST', json: { title: 'Embedded' } });
  expect(write.source).toBe('queued');

  site.up();
  await tab.evaluate(() => larder.outbox.flush());
  await expect.poll(() => site.data.todos.at(-1).title).toBe('Embedded');
  expect(await tab.evaluate(() => caches.keys())).toEqual([expect.stringContaining('workbox')]);
});

test('the tag works with a worker of another name', async ({ serve, open }) => {
  const site = await serve({
    page: { tag: 'data-worker="/sw.js"' },
    files: {
      'lazy.js': "export default 'lazy';",
      'sw.js': await workboxWorker(`import { start } from 'larder-sw/worker'; start();`),
    },
  });
  const tab = await open(site);
  await storeThenGoDown(site, tab, '/api/todos');

  await expectWorkboxToWorkOffline(tab);
  expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
  expect(site.requests('/larder-sw.js')).toEqual([]);
});

/** A site with no Larder in its page, and one route in its worker that uses `plugins`. */
async function withStrategy({ serve, browser }, plugins) {
  const site = await serve({
    dropIn: false,
    page: { head: "<script>navigator.serviceWorker.register('/sw.js')</script>" },
    files: {
      'lazy.js': "export default 'lazy';",
      'sw.js': await workboxWorker(`
        import { LarderStrategy } from 'larder-sw/worker';
        import { CacheableResponsePlugin } from 'workbox-cacheable-response';
        const calls = [];
        registerRoute(({ url }) => url.pathname === '/calls', async () => Response.json(calls));
        registerRoute(
          ({ url }) => url.pathname.startsWith('/api/'),
          new LarderStrategy({ strategy: 'cache-first', maxAge: '1h', plugins: [${plugins}] }),
        );`),
    },
  });
  const tab = await browser.newTab(site.url());
  await tab.waitFor(() => navigator.serviceWorker.controller?.state === 'activated');
  return { site, tab };
}

test('LarderStrategy stores what CacheableResponsePlugin allows', async ({ serve, browser }) => {
  const { site, tab } = await withStrategy(
    { serve, browser },
    "new CacheableResponsePlugin({ headers: { 'X-Keep': 'yes' } })",
  );
  site.handle('/api/todos', (_, response, next) => next(void response.set('X-Keep', 'yes')));
  await tab.fetch('/api/config');
  await storeThenGoDown(site, tab, '/api/todos');

  await tab.stopWorker();
  await expectWorkboxToWorkOffline(tab);
  expect(await tab.fetch('/api/config')).toMatchObject({ error: 'TypeError' });

  site.up();
  const asked = site.requests('/api/todos').length;
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache', json: site.data.todos });
  expect(site.requests('/api/todos')).toHaveLength(asked);
});

test("LarderStrategy calls a plugin's cache hooks, and obeys them", async ({ serve, browser }) => {
  const { site, tab } = await withStrategy(
    { serve, browser },
    `{
      async cacheKeyWillBeUsed({ request, mode }) {
        calls.push('key ' + mode);
        return request.url.split('?')[0];
      },
      async cacheWillUpdate({ response }) {
        calls.push('will update ' + response.status);
        return response;
      },
      async cacheDidUpdate({ request, newResponse }) {
        calls.push('did update ' + new URL(request.url).pathname + ' ' + (await newResponse.text()));
      },
      async cachedResponseWillBeUsed({ cachedResponse }) {
        return cachedResponse && Response.json({ wrapped: await cachedResponse.json() });
      },
    }`,
  );
  const { text } = await tab.fetch('/api/config?visit=1');
  await expect
    .poll(async () => (await tab.fetch('/calls')).json)
    .toEqual(
      expect.arrayContaining([
        'key read',
        'key write',
        'will update 200',
        `did update /api/config ${text}`,
      ]),
    );

  site.down();
  expect((await tab.fetch('/api/config?visit=2')).json).toEqual({ wrapped: site.data.config });
});

test('a slim worker has the dialects that it is given, and names one that it lacks', async ({
  serve,
  open,
  browser,
}) => {
  const slimWith = (dialects) =>
    bundled(`import { jsonServer, start } from 'larder-sw/worker/slim';
      start({ resources: { todos: { url: '/api/todos', dialect: 'json-server' } } }, ${dialects});`);
  const site = await serve({ files: { 'larder-sw.js': await slimWith('[]') } });
  const refused = await browser.newTab(site.url());
  await expect.poll(() => refused.console('start(config, [jsonServer])')).not.toEqual([]);

  site.write('larder-sw.js', await slimWith('[jsonServer]'));
  const tab = await open(site);
  await storeThenGoDown(site, tab, '/api/todos');
  expect(await tab.fetch('/api/todos?done=true')).toMatchObject({
    source: 'derived',
    json: [{ id: 2 }],
  });
});
