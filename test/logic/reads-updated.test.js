import { expect, test } from '../support/fixtures.js';

const config = { routes: [{ match: '/api/*', strategy: 'stale-while-revalidate' }] };
const withoutEtag = (site, url, json) => site.reply(url, { json });

test('a changed body fires updated in every tab, once the store has it', async ({
  start,
  open,
}) => {
  const { site, tab } = await start({ config });
  const tabs = [tab, await open(site)];
  withoutEtag(site, '/api/news', { headline: 'Old' });
  await tab.fetch('/api/news');
  for (const each of tabs) {
    await each.evaluate(() => {
      window.heard = [];
      larder.on('updated', async (detail) => {
        window.heard.push({ ...detail, body: await (await fetch(detail.url)).json() });
      });
    });
  }

  // Only the revalidation gets through, so the listeners can be answered by the store alone.
  site.down();
  site.reply('/api/news', { json: { headline: 'New' } }, { times: 1 });
  expect((await tab.fetch('/api/news')).json).toEqual({ headline: 'Old' });
  for (const each of tabs) {
    await expect
      .poll(() => each.evaluate(() => window.heard))
      .toMatchObject([
        { url: site.url('/api/news'), reason: 'network', body: { headline: 'New' } },
      ]);
  }
});

test('an unchanged body fires nothing, and a change of one byte does', async ({ start }) => {
  const { site, tab } = await start({ config });
  withoutEtag(site, '/api/same', { n: 1 });
  withoutEtag(site, '/api/changed', { n: 1 });
  const updates = await tab.collect('updated');
  await tab.fetch('/api/same');
  await tab.fetch('/api/changed');

  await expect
    .poll(() => tab.fetch('/api/same').then(() => site.requests('/api/same').length))
    .toBeGreaterThan(2);
  withoutEtag(site, '/api/changed', { n: 2 });
  await tab.fetch('/api/changed');
  await expect.poll(updates).toMatchObject([{ url: site.url('/api/changed') }]);
});

test('a reply that comes after the deadline fires updated', async ({ start }) => {
  const { site, tab } = await start({ config: { routes: [{ match: '/api/*', timeout: 200 }] } });
  await tab.fetch('/api/config');
  const updates = await tab.collect('updated');
  site.data.config = { theme: 'dark' };
  const held = site.hold('/api/config');
  expect(await tab.fetch('/api/config')).toMatchObject({ source: 'cache' });
  held.release();
  await expect.poll(updates).toMatchObject([{ url: site.url('/api/config'), reason: 'network' }]);
});
