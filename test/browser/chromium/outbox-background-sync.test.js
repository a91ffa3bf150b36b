import { appIn, delivered, expect, test as base, titles } from '../../support/outbox-fixtures.js';

// The headless shell has no Background Sync.
const test = base.extend({
  browser: async ({ launchOnProfile }, use) => use(await launchOnProfile({ full: true })),
});

/** Controls the worker from a blank tab, which is no client of it. */
async function syncSwitch(browser, site) {
  const session = await (await browser.newTab('about:blank')).page.createCDPSession();
  const registration = new Promise((resolve) => {
    session.on('ServiceWorker.workerRegistrationUpdated', ({ registrations }) => {
      const found = registrations.find(({ scopeURL }) => scopeURL === site.url());
      if (found) resolve(found);
    });
  });
  await session.send('ServiceWorker.enable');
  const { registrationId } = await registration;
  const event = { origin: site.origin, registrationId, tag: 'larder-outbox', lastChance: false };
  return {
    stopWorker: () => session.send('ServiceWorker.stopAllWorkers'),
    fire: () => session.send('ServiceWorker.dispatchSyncEvent', event),
  };
}

test('a sync event sends the outbox after the last tab has closed', async ({
  startOffline,
  browser,
}) => {
  const { site, tab, app, outage } = await startOffline();
  for (const title of ['A', 'B']) await app.post('/api/todos', { title });
  const tags = () => tab.evaluate(async () => (await navigator.serviceWorker.ready).sync.getTags());
  await expect.poll(tags).toEqual(['larder-outbox']);
  const sync = await syncSwitch(browser, site);
  await tab.close();
  await sync.stopWorker();

  outage.release();
  await sync.fire();
  await expect.poll(() => titles(site.data.todos).slice(3)).toEqual(['A', 'B']);
});

test('a sync event during a replay by three tabs sends nothing twice', async ({
  startOffline,
  open,
  browser,
}) => {
  const { site, tab, app, outage } = await startOffline();
  const tabs = [tab, await open(site), await open(site)];
  const sync = await syncSwitch(browser, site);
  for (const title of ['A', 'B', 'C']) await app.post('/api/todos', { title });
  const sending = site.hold('POST');
  outage.release();
  const flushed = tabs.map((each) => appIn(each).flush());
  await Promise.all([sync.fire(), sending.reached()]);
  sending.release();
  await Promise.all(flushed);
  expect(titles(delivered(site).map(({ json }) => json))).toEqual(['A', 'B', 'C']);
});
