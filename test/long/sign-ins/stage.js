// Puts a provider, its app and Larder on loopback, and opens two tabs.
/* global app */
import { fileURLToPath } from 'node:url';
import { bundle } from '../../browser/chromium/apps/bundle.js';
import { until } from '../../support/until.js';

const bundles = new Map();

function scriptOf(page) {
  const entry = fileURLToPath(new URL(`pages/${page}`, import.meta.url));
  if (!bundles.has(page)) bundles.set(page, bundle(entry));
  return bundles.get(page);
}

/**
 * A provider has `page`, its app in `pages/`, and `start({ site, serve })`, which resolves to:
 *
 * - `resources`, for Larder, and `settings`, for the app
 * - `elsewhere`, the site of a second origin, if it has one
 * - `notes()`, all that the server holds, as `{ text, owner }`
 * - `expireSessions()`, and `expireTokens()` where a refresh can replace them
 * - `signIn(tab, user)`, where that leaves the page, and `close()`, where a process must end
 */
export async function setStage({ serve, open }, { provider, user, settings }) {
  const body = '<script src="/settings.js"></script><script src="/app.js"></script>';
  const site = await serve({ page: { body }, files: { 'app.js': await scriptOf(provider.page) } });
  const server = await provider.start({ site, serve });
  site.configure({ resources: server.resources, user });
  site.write('settings.js', `settings = ${JSON.stringify({ ...server.settings, ...settings })};`);

  const sites = [site, server.elsewhere].filter(Boolean);
  const refuse = (match) => sites.map((each) => each.refuse(match));
  const isForNotes = ({ path }) => path.endsWith('/notes');
  const release = (outages) => outages.forEach((outage) => outage.release());
  const tabs = [];
  let network = 'online';
  let outages = [];

  function setNetwork(state) {
    release(outages);
    network = state;
    outages = state === 'online' ? [] : refuse(state === 'offline' ? '*' : isForNotes);
  }

  const isLoaded = (tab) => tab.evaluate(() => !!window.app).catch(() => false);

  return {
    server,
    tabs,
    setNetwork,

    awaitReplies: () => until(() => site.log.every(({ passed, status }) => !passed || status)),

    async openTabs() {
      tabs.push(await open(site), await open(site));
      for (const tab of tabs) await tab.evaluate(() => app.ready);
    },

    /** Whether the app opens offline is not judged here, so one that does not is fetched. */
    async reload(tab) {
      await tab.reload().catch(() => {});
      if (network === 'offline' && !(await isLoaded(tab))) {
        setNetwork('notes-down');
        await tab.goto(site.url());
        setNetwork('offline');
      }
      await tab.evaluate(() => app.ready);
    },

    /** A stop in the middle of a replay loses its reply, and may repeat it, as the manual says. */
    async stopWorker(tab) {
      const pause = refuse(isForNotes);
      await tab.evaluate(() => larder.outbox.flush());
      await tab.stopWorker();
      release(pause);
    },
  };
}
