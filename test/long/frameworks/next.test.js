import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { describe, expect, test } from '../../support/fixtures.js';
import { writeFiles } from '../../unit/tools/command.js';
import { larderSw, program, project, siteBefore } from './projects.js';
import { click, hydrated, shows, stored } from './reader.js';
import { testPayloads, testRenderedPages } from './rendered-pages.js';

const next = program('next');
const offlinePage = `export default () => <h1>Back soon</h1>;`;

describe('a production build', () => {
  const apps = [];
  const ports = {};
  beforeAll(async () => {
    for (const release of ['one', 'two']) {
      const app = project('next');
      apps.push(app);
      app.edit('release.js', `'one'`, `'${release}'`);
      if (release === 'two') writeFiles(app.dir, { 'app/offline/page.jsx': offlinePage });
      await app.run(larderSw, 'init', 'public');
      await app.run(next, 'build');
      await app.run(larderSw, 'init', 'public', '--precache');
      ports[release] = await app.serve(next, 'start', '--hostname', '127.0.0.1');
    }
  }, 300_000);
  afterAll(() => Promise.all(apps.map((app) => app.remove())));

  testRenderedPages(ports);
  testPayloads(ports);

  test.for([
    ['fails', (site, prefetch) => (site.down(), prefetch.release())],
    ['hangs', (site) => site.hang()],
  ])(
    'a click opens its page though the prefetch that it waits for %s',
    async ([, cut], { open }) => {
      const site = await siteBefore(ports.one);
      const isSegment = ({ headers }) =>
        headers['next-router-segment-prefetch'] === '/terms/__PAGE__';
      // The Pages Router prefetches no segment, so each that follows is one that the worker sees.
      const tab = await open(site, '/archive/2020');
      const prefetch = site.hang(isSegment);
      await tab.goto(site.url('/about'));
      await prefetch.reached();
      await hydrated(tab);
      await tab.page.click('a[href="/terms"]');
      cut(site, prefetch);
      await shows(tab, 'Terms, release one');
    },
  );

  test('a page that refreshes itself stays open offline, and so do its links', async ({ open }) => {
    const site = await siteBefore(ports.one);
    // One that ended late would be stored after the payloads have been deleted.
    site.refuse(({ headers }) => headers['next-router-prefetch']);
    const tab = await open(site, '/about');
    await click(tab, '/live', 'Live');
    await stored(tab, '/live');
    site.down();
    // Leaves it only what the pages themselves hold.
    await tab.evaluate(() => caches.delete('larder:/ payloads'));
    await tab.reload();
    await tab.waitFor(() => window.hasRefreshed);
    await tab.evaluate(() => void (window.isSameLoad = true));
    await click(tab, '/terms', 'Terms, release one');
    await click(tab, '/live', 'Live');
    expect(await tab.evaluate(() => window.isSameLoad)).toBe(true);
  });

  test('a page of the Pages Router opens offline, by click and by reload', async ({ open }) => {
    const site = await siteBefore(ports.one);
    const tab = await open(site, '/archive/2020');
    await click(tab, '/archive/2021', 'Archive of 2021');
    await stored(tab, '/archive/2021');
    site.down();
    await tab.reload();
    await shows(tab, 'Archive of 2021');
    await tab.goto(site.url('/archive/2020'));
    await click(tab, '/archive/2021', 'Archive of 2021');
    await click(tab, '/archive/2022', 'You are offline');
  });
});

test('next dev shows edits and errors', { timeout: 180_000 }, async ({ open }) => {
  const app = project('next');
  onTestFinished(app.remove);
  await app.run(larderSw, 'init', 'public');
  const port = await app.serve(next, 'dev', '--hostname', '127.0.0.1');
  // The proxy would not pass hot reload's WebSocket.
  const site = { url: (path) => `http://127.0.0.1:${port}${path}` };
  const tab = await open(site, '/about');
  await stored(tab, '/about');
  await tab.reload();
  await hydrated(tab);
  await tab.evaluate(() => void (window.isSameLoad = true));

  app.edit('app/about/page.jsx', 'About,', 'Edited,');
  await shows(tab, 'Edited, release one');
  expect(await tab.evaluate(() => window.isSameLoad)).toBe(true);

  app.edit('app/hydrated.jsx', 'Plain', 'Edited');
  await tab.waitFor(() => document.querySelector('footer').textContent === 'Edited footer');
  expect(await tab.evaluate(() => window.isSameLoad)).toBe(true);

  app.edit('app/about/page.jsx', 'return', `throw new Error('Out of flour');\n  return`);
  const overlayShows = () =>
    document.querySelector('nextjs-portal')?.shadowRoot.textContent.includes('Out of flour');
  await tab.waitFor(overlayShows);
  await tab.reload();
  await tab.waitFor(overlayShows);
  const status = () => performance.getEntriesByType('navigation')[0].responseStatus;
  expect(await tab.evaluate(status)).toBe(500);
});
