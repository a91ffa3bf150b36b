import { expect, html, test } from '../support/fixtures.js';

/** A build whose file names change with its version, as a bundler's do. */
function build(version) {
  const [main, lazy] = ['main', 'lazy'].map((name) => `assets/${name}-${version}a1B2c3D.js`);
  return {
    'index.html': html({
      head: `<script>window.html = ${version}</script><script src="/${main}"></script>`,
    }),
    [main]: `window.main = ${version}; window.lazy = () => import('/${lazy}').then((m) => m.default);`,
    [lazy]: `export default ${version};`,
  };
}
const precaching = (version) => ({ shell: { precache: Object.keys(build(version)) } });

function deploy(site, version) {
  site.remove('assets');
  for (const [path, content] of Object.entries(build(version))) site.write(path, content);
}

const versions = (tab) =>
  tab.evaluate(async () => [
    window.html,
    window.main,
    await window.lazy?.().catch(() => 'missing'),
  ]);

test('the next online load shows a new deployment, which is then the offline one', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  expect(await versions(tab)).toEqual([1, 1, 1]);
  deploy(site, 2);
  await tab.reload();
  expect(await versions(tab)).toEqual([2, 2, 2]);
  await tab.ready();

  site.down();
  for (const path of ['/', '/never/visited']) {
    await tab.goto(site.url(path));
    expect(await versions(tab), path).toEqual([2, 2, 2]);
  }
});

test('a file that changes under the same name is new on the next online load', async ({
  start,
}) => {
  const { site, tab } = await start({
    page: { head: '<script src="/app.js"></script>' },
    files: { 'app.js': 'window.main = 1' },
  });
  await tab.reload();
  site.write('app.js', 'window.main = 2');
  await tab.reload();
  expect(await tab.evaluate(() => window.main)).toBe(2);
  await tab.ready();
  site.down();
  await tab.reload();
  expect(await tab.evaluate(() => window.main)).toBe(2);
});

test('a page last visited before a deployment still finds its files offline', async ({ start }) => {
  const { site, tab } = await start({ files: build(1) });
  await tab.goto(site.url('/about'));
  await versions(tab);
  deploy(site, 2);
  await tab.goto(site.url());
  await versions(tab);
  await tab.ready();

  site.down();
  await tab.goto(site.url('/about'));
  expect(await versions(tab)).toBeOneOf([
    [1, 1, 1],
    [2, 2, 2],
  ]);
});

test('when the network goes between the new HTML and its files, the old app stays whole', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  await versions(tab);
  deploy(site, 2);
  site.refuse('/assets/*');
  await tab.reload();
  await tab.ready();

  site.down();
  await tab.reload();
  expect(await versions(tab)).toEqual([1, 1, 1]);
});

test('a host that answers a removed chunk with HTML does not spoil the stored one', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  await versions(tab);
  await tab.reload();
  site.handle('/assets/*', (_, response) => response.send(build(2)['index.html']));
  await versions(tab);

  site.down();
  await tab.reload();
  expect(await versions(tab)).toEqual([1, 1, 1]);
});

test('a new precache list brings the new lazy chunks, and keeps the data', async ({ start }) => {
  const { site, tab } = await start({ files: build(1), config: precaching(1) });
  await tab.fetch('/api/todos');
  deploy(site, 2);
  site.configure(precaching(2));
  await tab.updateWorker();

  site.down();
  expect(await versions(tab), 'the tab that was open all along').toEqual([1, 1, 1]);
  await tab.reload();
  expect(await versions(tab)).toBeOneOf([
    [1, 1, 1],
    [2, 2, 2],
  ]);
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache' });

  site.up();
  site.refuse('/assets/lazy-*');
  await tab.reload();
  expect(await versions(tab)).toEqual([2, 2, 2]);
});

async function deployPrecached(site, tab, version) {
  deploy(site, version);
  site.configure(precaching(version));
  await tab.updateWorker();
  // The switch to the new version's files goes on after the worker has taken over.
  await tab.waitFor(async (version) => {
    for (const name of await caches.keys()) {
      const cache = await caches.open(name);
      const keys = (await cache.keys()).map(({ url }) => url).join();
      if (keys.includes(`lazy-${version}`) && keys.includes('larder-whole')) return true;
    }
  }, version);
}

test.for([
  ['a 404', { status: 404 }],
  ['a 403', { status: 403 }],
  ['the app’s page', { headers: { 'content-type': 'text/html' }, body: html() }],
])(
  'online, an open tab gets its precached chunk from a host that now gives %s',
  async ([, reply], { start }) => {
    const { site, tab } = await start({ files: build(1), config: precaching(1) });
    await deployPrecached(site, tab, 2);
    site.reply('/assets/lazy-1*', reply);
    expect(await versions(tab)).toEqual([1, 1, 1]);
  },
);

test('a version that is deployed again is the offline one, and outlasts one more', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1), config: precaching(1) });
  await deployPrecached(site, tab, 2);
  await tab.reload();
  await tab.ready();
  await deployPrecached(site, tab, 1);

  site.down();
  await expect.poll(() => tab.reload().then(() => tab.evaluate(() => window.html))).toBe(1);
  site.up();
  await deployPrecached(site, tab, 3);
  site.down();
  expect(await versions(tab)).toEqual([1, 1, 1]);
});

test.for([
  ['as it loads', undefined],
  ['by the precache', precaching(1)],
])('a file that is cut short is not stored %s', async ([, config], { serve, open }) => {
  const site = await serve({ files: build(1), config });
  const cut = site.fault('/assets/lazy-*', ({ writeHead, response }) => {
    writeHead(200, {
      'content-type': 'text/javascript',
      'content-length': 9000,
      'cache-control': 'no-store',
    });
    response.write(`export default 'a part';`.padEnd(3000), () => response.socket.end());
  });
  const tab = await open(site);
  await versions(tab);
  await cut.reached();
  await tab.reload();
  await tab.ready();

  site.down();
  expect(await versions(tab)).toEqual([1, 1, 'missing']);
});
