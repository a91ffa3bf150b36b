import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, inject } from 'vitest';
import { launch } from './browser/launch.js';
import { startMswServer } from './simulated/server.js';
import { startSite } from './site/site.js';

export { describe, expect } from 'vitest';
export { html, workerScript } from './site/app-files.js';
export { until } from './until.js';

/** `chromium`, `firefox`, `webkit` or `simulated`: the engine that this run of the file is for. */
export const engine = inject('engine');

const front = engine === 'simulated' && { startFront: startMswServer };

/** Vitest sets a worker's fixture up again for each `test.extend`, and they can share one browser. */
let launched;
let closed;

export const test = base.extend({
  sharedBrowser: [
    // Vitest reads a fixture's dependencies from this pattern.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const browser = await (launched ??= launch(engine));
      await use(browser);
      await (closed ??= browser.close());
    },
    { scope: 'worker' },
  ],

  /** The worker's browser, whose tabs are closed after the test. */
  browser: async ({ sharedBrowser }, use) => {
    await use(sharedBrowser);
    await sharedBrowser.reset();
  },

  /** `serve(options)` starts a site that lasts as long as the test. */
  // eslint-disable-next-line no-empty-pattern
  serve: async ({}, use) => {
    const sites = [];
    await use(async (options) => {
      const site = await startSite({ ...options, ...front });
      sites.push(site);
      return site;
    });
    await Promise.all(sites.map((site) => site.close()));
  },

  /** `open(site, path)` gives a new tab once Larder controls it. */
  open: async ({ browser }, use) => {
    await use(async (site, path) => {
      const tab = await browser.newTab(site.url(path));
      const { controlled } = await tab.ready();
      if (controlled) return tab;
      throw new Error(`Larder did not take control: ${JSON.stringify(await tab.console())}`);
    });
  },

  /** `start(options)` serves a site and opens it. */
  start: async ({ serve, open }, use) => {
    await use(async (options) => {
      const site = await serve(options);
      return { site, tab: await open(site) };
    });
  },

  /** Each `launchOnProfile()` starts a Chromium on the same profile, as a user reopening it would. */
  // eslint-disable-next-line no-empty-pattern
  launchOnProfile: async ({}, use) => {
    const profile = await mkdtemp(join(tmpdir(), 'larder-profile-'));
    const browsers = [];
    await use(async (options) => {
      const browser = await launch('chromium', { ...options, profile });
      browsers.push(browser);
      return browser;
    });
    for (const browser of browsers) await browser.close();
    await rm(profile, { recursive: true, force: true, maxRetries: 5 });
  },
});
