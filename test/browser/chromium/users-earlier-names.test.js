import { readFileSync } from 'node:fs';
import { loadDatabase } from '../../fixtures/database-dump.js';
import { delivered } from '../../support/outbox-fixtures.js';
import { expect, miss, test } from '../../support/users-fixtures.js';

const text = readFileSync(new URL('../../fixtures/users-0.1.json', import.meta.url), 'utf8');
const dumps = JSON.parse(text);

async function openUpgraded(kind, { serve, browser }) {
  const { origin, config } = dumps[kind];
  const site = await serve({ config, files: { 'blank.html': '' } });
  const tab = await browser.newTab(site.url('/blank.html'));
  await tab.evaluate(loadDatabase, JSON.parse(text.replaceAll(origin, site.origin))[kind]);
  const outage = site.refuse('/api/*');
  await tab.goto(site.url());
  await tab.ready();
  return { site, tab, outage };
}

test("a named user's reads and writes from version 0.1 outlast another's turn", async ({
  serve,
  browser,
}) => {
  const { site, tab } = await openUpgraded('a cookie session that setUser named', {
    serve,
    browser,
  });
  site.reply('/login', { json: {} });
  const kept = { json: site.data.config };
  expect(await tab.fetch('/api/config')).toMatchObject(kept);
  await tab.fetch('/login', { method: 'POST' });
  expect(await tab.fetch('/api/config')).toMatchObject(miss);

  await tab.evaluate(() => larder.setUser('A'));
  expect(await tab.fetch('/api/config')).toMatchObject(kept);
  site.up();
  await tab.evaluate(() => larder.outbox.flush());
  expect(site.data.todos.at(-1)).toMatchObject({ title: 'Old' });
});

test.for(Object.keys(dumps).filter((kind) => dumps[kind].headers.stranger))(
  'what version 0.1 stored for %s reaches its owner, and nobody else',
  async (kind, { serve, browser }) => {
    const { headers } = dumps[kind];
    const { site, tab, outage } = await openUpgraded(kind, { serve, browser });
    const flush = () => tab.evaluate(() => larder.outbox.flush());

    expect(await tab.fetch('/api/config', { headers: headers.stranger })).toMatchObject(miss);
    outage.release();
    await flush();
    expect(delivered(site)).toEqual([]);

    site.refuse('/api/config');
    expect(await tab.fetch('/api/config', { headers: headers.now })).toMatchObject({
      json: site.data.config,
    });
    await flush();
    const [[name, value]] = new Headers(headers.now);
    expect(delivered(site)).toMatchObject([{ json: { title: 'Old' }, headers: { [name]: value } }]);
  },
);
