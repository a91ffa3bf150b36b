// Bodies that outlast an idle worker, or a deploy. The browser without Larder is the judge.
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../support/browser/launch.js';
import { engine, expect, html, test as base, until } from '../support/fixtures.js';

/** With this, Firefox keeps its own timeouts and each body takes that long. */
const realSeconds = Number(process.env.LARDER_SLOW_SECONDS);
/** Only Firefox stops a worker that has a page and a body to pass on. */
const SLOW_MS = realSeconds * 1000 || (engine === 'firefox' ? 24_000 : 8000);
/** Longer than the page's heartbeat, and together shorter than a body. */
const shortTimeouts = {
  'dom.serviceWorkers.idle_timeout': 16_000,
  'dom.serviceWorkers.idle_extended_timeout': 2000,
};
const PARTS = 9;
const PART = ' '.repeat(2000);
const WHOLE = PARTS * PART.length;
const json = { 'content-type': 'application/json' };
const attachment = (name) => ({
  'content-type': 'application/octet-stream',
  'content-disposition': `attachment; filename=${name}`,
});

const test = base.extend({
  /** Starts a browser with these of Firefox's preferences, whose downloads can be measured. */
  // eslint-disable-next-line no-empty-pattern
  ownBrowser: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), 'larder-downloads-'));
    const browsers = [];
    await use(async (own) => {
      const preferences = { 'browser.download.folderList': 2, 'browser.download.dir': folder };
      const browser = await launch(engine, { preferences: { ...preferences, ...own } });
      browsers.push(browser);
      if (engine === 'chromium') {
        const session = await browser.puppeteer.target().createCDPSession();
        await session.send('Browser.setDownloadBehavior', {
          behavior: 'allow',
          downloadPath: folder,
        });
      }
      const sizeOf = (name) =>
        stat(join(folder, name)).then(
          ({ size }) => size,
          () => undefined,
        );
      const isSaving = async () =>
        (await readdir(folder)).some((name) => /\.(part|crdownload)$/.test(name));
      return { browser, sizeOf, isSaving };
    });
    for (const browser of browsers) await browser.close();
    await rm(folder, { recursive: true, force: true });
  },
});

/** Sends the parts over `ms`, or with `isLate` nothing until then. */
function serveSlowly(site, path, { headers, first = '', last = '', isLate }, ms = SLOW_MS) {
  return site.fault(path, async ({ writeHead, response }) => {
    if (isLate) await sleep(ms);
    writeHead(200, { 'cache-control': 'no-cache', ...headers });
    response.write(first);
    for (let part = 0; part < PARTS && !response.destroyed; part++) {
      if (part && !isLate) await sleep(ms / (PARTS - 1));
      response.write(PART);
    }
    response.end(last);
  });
}

/** Starts each load, and puts how it ended in `window.outcomes`. It is sent as text, so it stands alone. */
function startLoads(loads) {
  const element = (tag, src, read) =>
    new Promise((resolve) => {
      const made = Object.assign(document.createElement(tag), { src });
      made.onload = () => resolve(read(made));
      made.onerror = () => resolve('failed');
      document.body.append(made);
    });
  const ways = {
    fetch: (url, method) =>
      fetch(url, { method })
        .then(async (response) => `${response.status} ${(await response.text()).length}`)
        .catch(() => 'failed'),
    xhr: (url) =>
      new Promise((resolve) => {
        const xhr = new XMLHttpRequest();
        xhr.open('GET', url);
        xhr.onload = () => resolve(`${xhr.status} ${xhr.responseText.length}`);
        xhr.onerror = xhr.onabort = () => resolve('failed');
        xhr.send();
      }),
    script: (url) => element('script', url, () => window.scriptEnd),
    image: (url) => element('img', url, (image) => image.naturalWidth),
    page: (url) =>
      element('iframe', url, (frame) => frame.contentDocument?.body.textContent.trim()),
    link: async (href) => Object.assign(document.createElement('a'), { href }).click() ?? 'clicked',
  };
  window.outcomes = {};
  for (const { path, by, method } of loads)
    ways[by](path, method).then((outcome) => (window.outcomes[path] = outcome ?? 'nothing'));
}

async function outcomesOf(tab, loads) {
  const haveEnded = (count) => Object.keys(window.outcomes).length === count && window.outcomes;
  return until(() => tab.evaluate(haveEnded, loads.length), { timeout: 20_000 });
}

async function openIn(browser, site, hasLarder = true) {
  const tab = await browser.newTab(site.url());
  if (hasLarder) expect(await tab.ready()).toEqual({ controlled: true });
  return tab;
}

/** A site for each group, since a browser opens six connections to one. */
const groups = [
  [
    { path: '/slow/json', by: 'fetch', headers: json },
    { path: '/slow/sized', by: 'xhr', headers: { ...json, 'content-length': WHOLE } },
    { path: '/slow/csv', by: 'fetch', headers: { 'content-type': 'text/csv' } },
    { path: '/slow/late', by: 'fetch', headers: json, isLate: true },
    { path: '/slow/write', by: 'fetch', method: 'DELETE', headers: json },
  ],
  [
    {
      path: '/slow/chunk.js',
      by: 'script',
      headers: { 'content-type': 'text/javascript' },
      last: 'window.scriptEnd = "end"',
    },
    {
      path: '/slow/photo.svg',
      by: 'image',
      headers: { 'content-type': 'image/svg+xml' },
      first: '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7">',
      last: '</svg>',
    },
    { path: '/slow/page', by: 'page', headers: { 'content-type': 'text/html' }, last: 'end' },
  ],
];

/** WebKit's driver has no folder for downloads. */
const savesFiles = engine !== 'webkit';
const timeout = SLOW_MS + 120_000;

test.concurrent(
  'slow replies, files, pages and downloads arrive as without Larder',
  { timeout },
  async ({ serve, ownBrowser, expect }) => {
    const { browser, sizeOf, isSaving } = await ownBrowser(!realSeconds && shortTimeouts);
    const runs = [];
    for (const hasLarder of [false, true]) {
      const link = (path, name) => [{ path, by: 'link', headers: attachment(name), name }];
      const exported = link('/slow/export', `export-${hasLarder}`);
      // The browser saves this one after the app's last tab has closed.
      const archive = link('/slow/backup.zip', `backup-${hasLarder}`);
      for (const loads of savesFiles ? [...groups, exported, archive] : groups) {
        const site = await serve(hasLarder ? {} : { dropIn: false });
        const faults = loads.map((load) => serveSlowly(site, load.path, load));
        const tab = await openIn(browser, site, hasLarder);
        runs.push({ hasLarder, loads, faults, tab, closes: loads === archive });
      }
    }
    for (const { tab, loads, faults } of runs) {
      await tab.evaluate(startLoads, loads);
      for (const fault of faults) await fault.reached();
    }
    await sleep(SLOW_MS / 8);
    for (const { tab, closes } of runs) if (closes) await tab.close();
    await sleep(SLOW_MS);

    const seen = { false: {}, true: {} };
    await expect.soft(until(async () => !(await isSaving()))).resolves.toBe(true);
    for (const { hasLarder, loads, faults, tab } of runs) {
      const [{ path, name }] = loads;
      const outcomes = name ? { [path]: await sizeOf(name) } : await outcomesOf(tab, loads);
      for (const [i, load] of loads.entries())
        seen[hasLarder][load.path] = [outcomes[load.path], faults[i].hits.length];
    }
    expect(seen.false).toMatchObject({
      '/slow/json': [`200 ${WHOLE}`, 1],
      '/slow/page': ['end', 1],
      ...(savesFiles && { '/slow/export': [WHOLE, 1], '/slow/backup.zip': [WHOLE, 1] }),
    });
    expect(seen.true).toEqual(seen.false);
  },
);

// The worker goes by Firefox's own timeouts, so these cannot be shortened.
test
  .runIf(engine === 'firefox')
  .concurrent(
    'a reply that no page keeps the worker running for fails, and is not cut short',
    { timeout: 150_000 },
    async ({ serve, ownBrowser }) => {
      const { browser } = await ownBrowser();
      const site = await serve({ files: { 'bare.html': html({ tag: false }) } });
      const loads = groups[0].slice(0, 3);
      for (const load of loads) serveSlowly(site, load.path, load, 90_000);
      const tab = await openIn(browser, site);
      await tab.goto(site.url('/bare.html'));
      await tab.evaluate(startLoads, loads);
      await sleep(55_000);
      expect(Object.values(await outcomesOf(tab, loads))).toEqual(['failed', 'failed', 'failed']);
    },
  );

test('a deploy cuts no reply short', async ({ start }) => {
  // The worker gives up its own copy of a body this large, and is then idle.
  const { site, tab } = await start({ config: { limits: { maxEntryBytes: PART.length * 2 } } });
  const loads = groups[0].filter(({ isLate }) => !isLate);
  const faults = loads.map((load) => serveSlowly(site, load.path, load, 4000));
  await tab.evaluate(startLoads, loads);
  for (const fault of faults) await fault.reached();
  site.configure({});
  // When the new worker takes over is the browser's affair: Chromium may wait for a quiet half minute.
  await tab.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  const { '/slow/json': read, ...others } = await outcomesOf(tab, loads);
  expect(read).toBe(`200 ${WHOLE}`);
  for (const outcome of Object.values(others)) expect(outcome).toBeOneOf([read, 'failed']);
});

test('a deploy cuts no stored reply short', async ({ start }) => {
  const routes = [{ match: '/large', strategy: 'cache-first', maxAge: '1h' }];
  const { site, tab } = await start({ config: { routes } });
  const body = ' '.repeat(15e6);
  site.reply('/large', { headers: json, body });
  const source = () =>
    fetch('/large').then((response) =>
      response.blob().then(() => response.headers.get('larder-source')),
    );
  await expect.poll(() => tab.evaluate(source)).toBe('cache');

  site.configure({ routes, limits: {} });
  const sizes = await tab.evaluate(async () => {
    const { controller, ready } = navigator.serviceWorker;
    void (await ready).update();
    const sizes = [];
    // Chromium may wait for a pause, so the reads do not go on for ever.
    while (navigator.serviceWorker.controller === controller && sizes.length < 20)
      sizes.push(
        await fetch('/large')
          .then(async (response) => (await response.arrayBuffer()).byteLength)
          .catch(() => 'failed'),
      );
    return sizes;
  });
  for (const size of sizes) expect(size).toBeOneOf([body.length, 'failed']);
});
