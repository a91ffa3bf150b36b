import { expect, html, test } from '../../support/fixtures.js';
import { larderSw } from '../../unit/tools/command.js';

/** One release of an app whose chunks have hashed names. Its lazy chunk is never loaded early. */
const release = (name, base = '/') => ({
  'index.html': html({
    base,
    head: `<script type="module" src="${base}main-${name}.js"></script>`,
  }),
  [`main-${name}.js`]: `window.release = '${name}';
    window.openLazy = async () => (await import('./chunks/lazy-${name}.js')).default;`,
  [`chunks/lazy-${name}.js`]: `export default 'lazy ${name}';`,
});

async function init(site, ...flags) {
  expect(await larderSw(site.dir, 'init', '.', ...flags)).toMatchObject({ code: 0 });
}

async function deploy(site, from, to) {
  for (const path of Object.keys(release(from))) site.remove(path);
  for (const [path, content] of Object.entries(release(to))) site.write(path, content);
  await init(site);
}

const running = (tab) => tab.evaluate(async () => [window.release, await window.openLazy()]);

test.for(['/', '/app/'])(
  'a chunk never visited loads offline, under %s',
  async (base, { serve, open }) => {
    const site = await serve({ base, files: release('a', base) });
    await init(site, '--precache');
    const tab = await open(site);

    site.down();
    await tab.goto(site.url('never/visited'));
    expect(await running(tab)).toEqual(['a', 'lazy a']);
  },
);

test('files with unusual names are found offline as a page spells them', async ({
  serve,
  open,
}) => {
  const names = ['my file.txt', 'café/日本.txt', 'logo@2x.txt', '[id]+(a),b.txt', 'a|b^c.txt'];
  const site = await serve({
    files: { ...Object.fromEntries(names.map((name) => [name, name])), '100%#1.txt': 'signs' },
  });
  await init(site, '--precache');
  const tab = await open(site);

  site.down();
  for (const name of names) expect((await tab.fetch(name)).text).toBe(name);
  expect((await tab.fetch('100%25%231.txt')).text).toBe('signs');
});

test('a new deployment shows at the next load, and then works offline', async ({ serve, open }) => {
  const site = await serve({ files: release('a') });
  await init(site, '--precache');
  const tab = await open(site);

  await deploy(site, 'a', 'b');
  await tab.reload();
  expect(await tab.evaluate(() => window.release)).toBe('b');
  await tab.updateWorker();

  site.down();
  await tab.reload();
  expect(await running(tab)).toEqual(['b', 'lazy b']);
});

test('a tab left open across a deployment still gets its own chunks', async ({ serve, open }) => {
  const site = await serve({ files: release('a') });
  await init(site, '--precache');
  const tab = await open(site);

  await deploy(site, 'a', 'b');
  await tab.updateWorker();

  site.down();
  expect(await running(tab)).toEqual(['a', 'lazy a']);
});

test('a deployment that arrives only in part leaves a whole app offline', async ({
  serve,
  open,
}) => {
  const site = await serve({ files: release('a') });
  await init(site, '--precache');
  const tab = await open(site);

  await deploy(site, 'a', 'b');
  const lost = site.refuse('/chunks/lazy-b.js');
  await tab.reload();
  await tab.updateWorker();
  await lost.reached();

  site.down();
  await tab.reload();
  expect(await running(tab)).toEqual(['a', 'lazy a']);
});

test('a file that changes under the same name is replaced', async ({ serve, open }) => {
  const site = await serve({ files: { 'help.txt': 'old' } });
  await init(site, '--precache');
  const tab = await open(site);

  site.write('help.txt', 'new');
  await init(site);
  await tab.updateWorker();

  site.down();
  await tab.reload();
  expect((await tab.fetch('/help.txt')).text).toBe('new');
});

test('a listed file that the host does not serve costs only itself', async ({ serve, open }) => {
  const site = await serve({ files: { ...release('a'), 'private.ini': '' } });
  await init(site, '--precache');
  site.reply('/private.ini', { status: 404 });
  const tab = await open(site);

  site.down();
  await tab.reload();
  expect(await running(tab)).toEqual(['a', 'lazy a']);
});

test('a precached file with a plain name needs no network until a deployment changes it', async ({
  serve,
  open,
}) => {
  const page = { head: '<script src="/app.js"></script>' };
  const site = await serve({ page, files: { 'app.js': 'window.release = 1' } });
  await init(site, '--precache');
  const tab = await open(site);
  // On a busy machine the file is asked for rather than kept waiting.
  async function requestsAtReload() {
    const before = site.requests('/app.js').length;
    await tab.reload();
    return site.requests('/app.js').length - before;
  }
  await expect.poll(requestsAtReload).toBe(0);

  site.write('app.js', 'window.release = 2');
  await init(site);
  await tab.reload();
  expect(await tab.evaluate(() => window.release)).toBe(2);
});

test('the tag does not wait to hear whether the release is the same', async ({ serve, open }) => {
  const site = await serve();
  await init(site, '--precache');
  const tab = await open(site);
  await tab.reload();
  site.reply('/larder/worker.js', { status: 500 });
  const before = site.requests('/larder/page.js').length;
  await tab.reload();
  expect(await tab.ready()).toMatchObject({ controlled: true });
  expect(site.requests('/larder/page.js')).toHaveLength(before);
});

test('with `instant`, the build opens while the server holds every request, and the next after a deploy', async ({
  serve,
  open,
}) => {
  const site = await serve({ files: release('a'), config: { instant: true } });
  await init(site, '--precache');
  const tab = await open(site);
  await tab.stopWorker();
  const held = site.hold(({ path }) => !path.startsWith('/larder'));
  await tab.reload();
  expect(await running(tab)).toEqual(['a', 'lazy a']);
  // Without `instant`, the worker would have asked whether the server is there.
  expect(site.requests('HEAD')).toEqual([]);
  held.release();

  await deploy(site, 'a', 'b');
  await expect.poll(() => tab.reload().then(() => running(tab))).toEqual(['b', 'lazy b']);
  site.down();
  await expect.poll(() => tab.reload().then(() => running(tab))).toEqual(['b', 'lazy b']);
});
