import { expect, html, test } from '../support/fixtures.js';
import { build, deploy, precaching, versions } from './shell-builds.js';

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

test('online, an open tab gets a precached chunk that a deploy has removed', async ({ start }) => {
  const { site, tab } = await start({ files: build(1), config: precaching(1) });
  await deployPrecached(site, tab, 2);
  const appPage = { headers: { 'content-type': 'text/html' }, body: html() };
  const load = (url) =>
    import(url).then(
      (chunk) => chunk.default,
      () => 'missing',
    );
  for (const [turn, reply] of [{ status: 404 }, { status: 403 }, appPage].entries()) {
    site.reply('/assets/lazy-*', reply);
    // A page imports each URL only once.
    expect(await tab.evaluate(load, `/assets/lazy-1a1B2c3D.js?${turn}`), `${turn}`).toBe(1);
  }
  expect(await tab.evaluate(load, '/assets/lazy-never.js')).toBe('missing');
});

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
