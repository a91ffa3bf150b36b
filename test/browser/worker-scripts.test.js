import { cpSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SITES } from '../bench/sizes.js';
import { engine, workerScript } from '../support/fixtures.js';
import { appIn, expect, test, titles, todos } from '../support/outbox-fixtures.js';

/** What the site has fetched from Larder, beside the two that all do. */
const fetched = (site) =>
  [...new Set(site.requests('GET /larder/*').map(({ path }) => basename(path)))]
    .filter((name) => name !== 'page.js' && name !== 'worker.js')
    .sort();

const DATA = 'worker.lazy-resources.js';
const PINS = 'worker.lazy-pins.js';
const RULES = 'worker-rules.js';

test.for([
  ...SITES.map(({ name, config, files }) => [name, config, files.slice(2)]),
  ['A route', { routes: [{ match: '/api/*', strategy: 'cache-first' }] }, [RULES, PINS]],
  ['A route that queues', { routes: [{ match: '/api/*', writes: 'queue' }] }, [RULES, PINS, DATA]],
  ['A resource', { resources: { todos: { url: '/api/todos' } } }, [RULES, PINS, DATA]],
  [
    'GraphQL',
    { routes: [{ match: '/graphql', method: 'POST' }] },
    ['worker-graphql.js', RULES, PINS],
  ],
  [
    'A function that mentions GraphQL',
    `{ routes: [{ match: (url) => url.pathname !== '/graphql' }] }`,
    [RULES, PINS],
  ],
  ['tRPC', { routes: [{ match: '/rpc/*', protocol: 'trpc' }] }, [RULES, PINS, 'worker-trpc.js']],
  [
    'A dialect that is extended',
    { resources: { posts: { url: '/posts/', dialect: { extends: 'django' } } } },
    ['worker-dialects.js', RULES, PINS, 'worker.lazy-dialect-django.js', DATA],
  ],
  [
    'whoami',
    { user: { whoami: { url: '/api/config', field: 'theme' } } },
    [RULES, 'worker-whoami.js'],
  ],
  [
    'A decorator',
    `{ routes: [{ match: '/api/*', repository: (inner) => larder.logged(inner) }] }`,
    [RULES, PINS],
  ],
])('%s fetches only the scripts for that', async ([, config, files], { start }) => {
  const { site, tab } = await start({ config });
  expect(await tab.fetch('/api/todos')).toMatchObject({ status: 200 });
  expect(fetched(site)).toEqual(files.toSorted());
});

async function expectQueuing(site, tab) {
  site.refuse('/api/*');
  if (engine === 'chromium') await tab.stopWorker();
  expect(await appIn(tab).post('/api/todos', { title: 'New' })).toMatchObject({ source: 'queued' });
}

/** The worker's files in release 87e9bfa. */
const RELEASED = [
  ...'decorators dialects earlier-names frameworks graphql precache rules trpc whoami workbox'
    .split(' ')
    .map((name) => `worker-${name}.js`),
  'worker.js',
  ...'django feathers json-api json-server-1 json-server postgrest'
    .split(' ')
    .map((name) => `worker.lazy-dialect-${name}.js`),
  'worker.lazy-outbox.js',
  'worker.lazy-resources.js',
];

test('a larder-sw.js may import every file of the last release, from any folder', async ({
  serve,
  open,
}) => {
  const imports = RELEASED.map((name) => `'vendor/${name}'`).join();
  const code = `importScripts(${imports}); larder.start(${JSON.stringify({ resources: { todos } })});`;
  const site = await serve({ files: { 'larder-sw.js': code } });
  cpSync(join(site.dir, 'larder'), join(site.dir, 'vendor'), { recursive: true });
  await expectQueuing(site, await open(site));
  expect(fetched(site)).toEqual([PINS]);
});

test.for([
  ['a route that queues', { routes: [{ match: '/api/*', writes: 'queue' }] }, DATA],
  ['a resource', { resources: { todos } }, 'worker.lazy-outbox.js'],
  ['a resource, without pins', { resources: { todos } }, PINS],
])(
  'a server that lists only some files serves %s',
  async ([, config, unlisted], { serve, open }) => {
    const site = await serve({ config });
    site.remove(`larder/${unlisted}`);
    await expectQueuing(site, await open(site));
  },
);

test('the tag tells the worker where a folder of another name is', async ({ serve, open }) => {
  const head = '<script src="/static/v2/page.js" data-worker="/larder-sw.js"></script>';
  const workerWith = (config) => workerScript(config).replace('larder/', 'static/v2/');
  const site = await serve({
    page: { tag: false, head },
    files: { 'larder-sw.js': workerWith('') },
  });
  cpSync(join(site.dir, 'larder'), join(site.dir, 'static/v2'), { recursive: true });
  site.remove('larder');
  const tab = await open(site);

  // A device whose worker was never told, as under the last release.
  await tab.evaluate(async () => {
    await navigator.serviceWorker.register('/larder-sw.js', { updateViaCache: 'none' });
  });
  await tab.waitFor(() => !navigator.serviceWorker.controller.scriptURL.includes('static'));
  site.write('larder-sw.js', workerWith({ resources: { todos } }));
  await tab.reload();
  await tab.waitFor(() => navigator.serviceWorker.controller.scriptURL.includes('static'));
  await tab.reload();
  await tab.ready();
  await expectQueuing(site, tab);

  const other = await serve({ dropIn: false });
  cpSync(site.dir, other.dir, { recursive: true });
  const newcomer = await open(other);
  await expectQueuing(other, newcomer);
  expect(await newcomer.console('could not be loaded')).toEqual([]);
});

test('the scripts that every start runs sort before the large ones that it does not', () => {
  const names = readdirSync('dist/larder')
    .filter((name) => name.startsWith('worker'))
    .sort();
  const later = names.slice(names.indexOf('worker.js') + 1).join();
  expect(later).toMatch(/dialect-postgrest.*outbox.*resources/);
  expect(later).not.toMatch(/rules|precache|frameworks/);
});

test.for([
  ['is missing', { status: 404 }, 'could not be loaded'],
  [
    'is answered with the home page',
    { headers: { 'content-type': 'text/html' }, body: '<h1>Home</h1>' },
    'could not be loaded',
  ],
  [
    'is of another version',
    {
      headers: { 'content-type': 'text/javascript' },
      body: `(self.__LARDER_SCRIPTS ??= {})['other data'] = () => ({});`,
    },
    'is of another version',
  ],
])(
  'a script that %s is named with the fix, which then works',
  async ([, reply, words], { serve, browser }) => {
    const site = await serve({ config: { resources: { todos } } });
    const fault = site.reply(/lazy-(resources|outbox)/, reply);
    const tab = await browser.newTab(site.url());
    await expect.poll(() => tab.console(`/larder/${DATA} ${words}`)).not.toEqual([]);
    expect((await tab.console(words))[0].text).toContain('npx larder-sw init');
    expect(await tab.fetch('/api/todos')).toMatchObject({ source: null, json: site.data.todos });

    fault.release();
    await tab.reload();
    expect(await tab.ready()).toMatchObject({ controlled: true });
    await expectQueuing(site, tab);
  },
);

test("a name that the site's own code first uses in a later event is there", async ({ start }) => {
  const own = `
    self.addEventListener('message', ({ data, source }) => {
      if (data === 'names') source.postMessage([typeof larder.firstOf().read, typeof larder.LarderStrategy]);
    });`;
  const { tab } = await start({ files: { 'larder-sw.js': workerScript() + own } });
  const ask = () =>
    new Promise((resolve) => {
      navigator.serviceWorker.onmessage = ({ data }) => resolve(data);
      navigator.serviceWorker.controller.postMessage('names');
    });
  expect(await tab.evaluate(ask)).toEqual(['function', 'function']);
});

test('stored writes go out under a later configuration that queues nothing', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  await app.post('/api/todos', { title: 'Queued' });
  site.configure('');
  await tab.updateWorker();
  expect(await app.post('/api/todos', { title: 'Refused' })).toMatchObject({ error: 'TypeError' });
  await reconnect();
  await expect.poll(app.outbox).toEqual([]);
  expect(titles(site.data.todos).slice(3)).toEqual(['Queued']);
});
