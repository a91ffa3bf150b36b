import { launchSimulated } from '../simulated/browser.js';
import { launchChromium } from './chromium.js';
import { launchFirefox } from './firefox.js';
import { createTab } from './tab.js';
import { launchWebKit } from './webkit.js';

const launchers = {
  chromium: launchChromium,
  firefox: launchFirefox,
  webkit: launchWebKit,
  simulated: launchSimulated,
};

/**
 * Starts a browser. `options.profile` is a directory that Chromium keeps its data in, and
 * `options.proxy` is the URL of a proxy for its requests to loopback.
 */
export async function launch(engine, options = {}) {
  const { newPage, ...driver } = await launchers[engine](options);
  /** Each open tab, and the engine's page behind it. */
  const tabs = new Map();
  let spare;

  /** A new page starts a process, which costs more than most tests do, so one is kept for the next. */
  async function retire(tab, page) {
    if (spare) return tab.close();
    tabs.delete(tab);
    if (await page.blank().catch(() => false)) spare = page;
    else await page.close();
  }

  return {
    ...driver,
    engine,
    tabs: () => [...tabs.keys()],

    async newTab(url) {
      const kept = spare;
      spare = undefined;
      const page = kept ?? (await newPage());
      const tab = createTab(page, () => tabs.delete(tab));
      tabs.set(tab, page);
      if (url) await tab.goto(url);
      return tab;
    },

    /** Closes every tab, and removes what a new port alone would not leave behind. */
    async reset() {
      await driver.setOffline?.(false);
      for (const [tab, page] of tabs) {
        // A worker left running would go on calling a port that another test may be given.
        await tab.evaluate(unregisterWorkers).catch(() => {});
        await driver.clearCookies();
        await retire(tab, page);
      }
      driver.forgetSites?.();
    },
  };
}

async function unregisterWorkers() {
  const unregistered = navigator.serviceWorker
    .getRegistrations()
    .then((all) => Promise.all(all.map((registration) => registration.unregister())));
  await Promise.race([unregistered, new Promise((resolve) => setTimeout(resolve, 500))]);
}
