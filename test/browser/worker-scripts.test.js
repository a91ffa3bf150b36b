import { readdirSync, readFileSync } from 'node:fs';
import { workerScript } from '../support/fixtures.js';
import { appIn, expect, test, titles, todos } from './outbox-fixtures.js';

const imported = (site) =>
  [
    ...new Set(
      site
        .requests('GET /larder/*')
        .flatMap(({ url }) => /worker.*?-(.*)\.js/.exec(url)?.[1] ?? []),
    ),
  ].sort();

test.for([
  ['nothing', '', []],
  ['a route', { routes: [{ match: '/api/*', strategy: 'cache-first' }] }, ['rules']],
  ['a route that queues', { routes: [{ match: '/api/*', writes: 'queue' }] }, ['outbox', 'rules']],
  ['a resource', { resources: { todos: { url: '/api/todos' } } }, ['resources', 'rules']],
  [
    'a dialect and a queue',
    { resources: { todos } },
    ['dialect-json-server', 'outbox', 'resources', 'rules'],
  ],
  ['GraphQL', { routes: [{ match: '/graphql', method: 'POST' }] }, ['graphql', 'rules']],
  ['tRPC', { routes: [{ match: '/rpc/*', protocol: 'trpc' }] }, ['rules', 'trpc']],
  [
    'a dialect that it extends',
    { resources: { posts: { url: '/posts/', dialect: { extends: 'django' } } } },
    ['dialect-django', 'dialects', 'resources', 'rules'],
  ],
  ['whoami', { user: { whoami: { url: '/api/config', field: 'theme' } } }, ['rules', 'whoami']],
  [
    'a decorator',
    `{ routes: [{ match: '/api/*', repository: (inner) => larder.logged(inner) }] }`,
    ['decorators', 'rules'],
  ],
])(
  'a site that configures %s loads only the scripts for that',
  async ([, config, scripts], { start }) => {
    const { site, tab } = await start({ config });
    expect(await tab.fetch('/api/todos')).toMatchObject({ status: 200 });
    expect(imported(site)).toEqual(scripts);
  },
);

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
      body: readFileSync('dist/larder/worker.lazy-outbox.js', 'utf8').replace(
        /larder \w+ outbox/,
        'larder other outbox',
      ),
    },
    'is of another version',
  ],
])(
  'a script that %s is named with the fix, which then works',
  async ([, reply, words], { serve, browser }) => {
    const site = await serve({ config: { resources: { todos } } });
    const fault = site.reply('GET /larder/worker.lazy-outbox.js', reply);
    const tab = await browser.newTab(site.url());
    await expect.poll(() => tab.console(`/larder/worker.lazy-outbox.js ${words}`)).not.toEqual([]);
    expect((await tab.console(words))[0].text).toContain('npx larder-sw init');
    expect(await tab.fetch('/api/todos')).toMatchObject({ source: null, json: site.data.todos });

    fault.release();
    await tab.reload();
    expect(await tab.ready()).toMatchObject({ controlled: true });
    site.refuse('/api/*');
    expect(await appIn(tab).post('/api/todos', { title: 'New' })).toMatchObject({
      source: 'queued',
    });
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
