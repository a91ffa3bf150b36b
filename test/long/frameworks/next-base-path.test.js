import { afterAll, beforeAll } from 'vitest';
import { expect, test } from '../../support/fixtures.js';
import { writeFiles } from '../../unit/tools/command.js';
import { larderSw, program, project, siteBefore } from './projects.js';
import { click, hydrated, shows, stored, submit } from './reader.js';
import { note } from './rendered-pages.js';

const next = program('next');

let app;
let port;

// The tag and the header are the ones that init prints.
beforeAll(async () => {
  app = project('next');
  app.edit('next.config.js', 'default {', `default { basePath: '/shop',`);
  writeFiles(app.dir, { 'app/offline/page.jsx': 'export default () => <h1>Back soon</h1>;' });
  const steps = await app.run(larderSw, 'init', 'public');
  app.edit('next.config.js', 'default {', `default { ${/headers: async[^]*\],/.exec(steps)[0]}`);
  for (const layout of ['app/layout.jsx', 'pages/_document.jsx'])
    app.edit(layout, /<script .*/, /<script .*/.exec(steps)[0]);
  await app.run(next, 'build');
  await app.run(larderSw, 'init', 'public', '--precache');
  port = await app.serve(next, 'start', '--hostname', '127.0.0.1');
}, 300_000);
afterAll(() => app.remove());

test('one visit to the home page makes the prerendered pages open offline', async ({ open }) => {
  const site = await siteBefore(port);
  site.refuse(({ url }) => url.includes('_rsc'));
  const tab = await open(site, '/shop?from=mail');
  const worker = await tab.evaluate(async () => {
    const { scope, active } = await navigator.serviceWorker.ready;
    return [scope, active.scriptURL];
  });
  expect(worker).toEqual([site.url('/shop'), site.url('/shop/larder-sw.js')]);
  expect(site.requests(({ status }) => status >= 300 && status !== 304)).toEqual([]);

  site.down();
  await tab.goto(site.url('/shop/about'));
  await shows(tab, 'About, release one');
  await tab.evaluate(() => void (window.isSameLoad = true));
  await click(tab, '/shop', 'Home, release one');
  expect(await tab.evaluate(() => window.isSameLoad)).toBe(true);
  await tab.reload();
  await shows(tab, 'Home, release one');
  expect(await hydrated(tab)).toBe('one');
});

test('a user’s pages open offline until they sign out', async ({ open }) => {
  const site = await siteBefore(port);
  const tab = await open(site, '/shop/account');
  await submit(tab, 'enter', { user: 'ann' });
  await shows(tab, 'Home, release one');
  for (const id of [1, 2]) {
    await click(tab, `/shop/notes/${id}`, note(id, 'ann'));
    await stored(tab, `/shop/notes/${id}`, 'ann');
  }
  site.down();
  await tab.reload();
  await shows(tab, note(2, 'ann'));
  await click(tab, '/shop/notes/1', note(1, 'ann'));
  await click(tab, '/shop/notes/3', 'Back soon');

  site.up();
  await click(tab, '/shop/account', 'Account');
  await submit(tab, 'leave');
  await shows(tab, 'Sign in');
  site.down();
  await click(tab, '/shop/notes/2', 'Back soon');
});

test('a page of the Pages Router opens offline', async ({ open }) => {
  const site = await siteBefore(port);
  const tab = await open(site, '/shop/archive/2020');
  await click(tab, '/shop/archive/2021', 'Archive of 2021');
  await stored(tab, '/shop/archive/2021');
  site.down();
  await tab.reload();
  await shows(tab, 'Archive of 2021');
});
