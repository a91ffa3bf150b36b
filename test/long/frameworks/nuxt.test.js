import { afterAll, beforeAll } from 'vitest';
import { expect, test } from '../../support/fixtures.js';
import { writeFiles } from '../../unit/tools/command.js';
import { larderSw, program, project, siteBefore } from './projects.js';
import { click, hydrated, sent, shows, stored, submit, updated } from './reader.js';
import { note, testRenderedPages, visited } from './rendered-pages.js';

const apps = [];
const ports = {};

beforeAll(async () => {
  for (const release of ['one', 'two']) {
    const app = project('nuxt');
    apps.push(app);
    app.edit('shared/utils/release.js', `'one'`, `'${release}'`);
    if (release === 'two') writeFiles(app.dir, { 'public/offline.html': '<h1>Back soon</h1>' });
    await app.run(larderSw, 'init', 'public');
    app.edit('public/larder-sw.js', '// resources', 'resources');
    await app.run(program('nuxt'), 'build');
    ports[release] = await app.serve('.output/server/index.mjs');
  }
}, 300_000);
afterAll(() => Promise.all(apps.map((app) => app.remove())));

testRenderedPages(ports);

test('a page whose data came only in its HTML opens offline by a click', async ({ open }) => {
  const { site, tab } = await visited(open, ports.one, 'ann');
  await tab.goto(site.url('/notes/3'));
  await stored(tab, '/notes/3', 'ann');
  await click(tab, '/about', 'About, release one');
  site.down();
  await click(tab, '/notes/3', note(3, 'ann'));
});

test('a page that the server caches has its payload offline', async ({ open }) => {
  const site = await siteBefore(ports.one);
  const tab = await open(site, '/about');
  await click(tab, '/news', 'News, release one');
  await stored(tab, '/news');
  site.down();
  // Nuxt takes a payload from the browser's cache, however old.
  await (await tab.page.createCDPSession()).send('Network.clearBrowserCache');
  await tab.reload();
  await click(tab, '/about', 'About, release one');
  await click(tab, '/news', 'News, release one');
});

test('offline, the build’s manifest is there, and nothing claims to know the latest', async ({
  open,
}) => {
  const site = await siteBefore(ports.one);
  const tab = await open(site, '/about');
  await hydrated(tab);
  const id = await tab.evaluate(() => window.useNuxtApp().$config.app.buildId);
  await tab.evaluate(() => larder.clear());
  site.down();
  expect(await tab.fetch(`/_nuxt/builds/meta/${id}.json`)).toMatchObject({ json: { id } });
  expect(await tab.fetch('/_nuxt/builds/latest.json?1')).toMatchObject({ error: 'TypeError' });
});

test('a write by $fetch waits offline, shows after a reload, and arrives once', async ({
  open,
}) => {
  const site = await siteBefore(ports.one);
  const tab = await open(site, '/about');
  await click(tab, '/todos', 'To do: Flour');
  await stored(tab, '/todos');
  site.down();
  await submit(tab, 'add', { title: 'Yeast' });
  await shows(tab, 'To do: Flour, Yeast');
  await tab.reload();
  await shows(tab, 'To do: Flour, Yeast');

  site.up();
  await sent(tab);
  const todos = await fetch(site.url('/api/todos')).then((reply) => reply.json());
  expect(todos.map(({ title }) => title)).toEqual(['Flour', 'Yeast']);
});

test.for([
  ['a reload', '/notes/2', (tab) => tab.reload()],
  // The tab renders it with the scripts that it has.
  [
    'a click in a tab that stayed open',
    '/notes/1',
    (tab) => click(tab, '/notes/1', note(1, 'ann')),
  ],
])('after a deploy and %s, no page of the old one opens', async ([, path, act], { open }) => {
  const { site, tab } = await visited(open, ports.one, 'ann');
  site.deploy(ports.two);
  await act(tab);
  await updated(tab);
  await stored(tab, path, 'release two');
  site.down();
  await tab.goto(site.url('/about'));
  await shows(tab, 'About, release two');
  await click(tab, '/terms', 'Terms, release two');
  await tab.goto(site.url(path));
  await shows(tab, note(path.at(-1), 'ann', 'two'));
  expect(await hydrated(tab)).toBe('two');
  await tab.goto(site.url(path === '/notes/1' ? '/notes/2' : '/notes/1'));
  await shows(tab, 'Back soon');
});

test('init leaves alone a build whose server has recorded its files', async () => {
  const late = apps[0].run(larderSw, 'init', '.output/public', '--precache');
  await expect(late).rejects.toThrow('nitro:build:public-assets');
});
