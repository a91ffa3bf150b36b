import { setTimeout as pause } from 'node:timers/promises';
import { serveApp } from '../app.js';
import { compare, interleave } from '../pairs.js';

/** Lets a worker finish what it does after a page has loaded. */
const SETTLE_MS = 1500;

/** A returning visit in a new tab, which leaves the worker stopped for the next. */
const visit =
  (browser, site, { hangs = false, latency = 80 } = {}) =>
  async () => {
    const tab = await browser.newTab('about:blank');
    await pause(300);
    Object.assign(site, { hangs, latency });
    await tab.goto(site.url);
    // Asking for the result while the app starts would slow it.
    await pause(SETTLE_MS);
    const ms = await tab.waitFor(() => window.startedIn);
    site.hangs = false;
    if (hangs) site.dropConnections();
    await tab.stopWorker();
    await tab.close();
    return ms;
  };

/** `visits` has, by name, a set-up of app.js and its network. */
async function timeStarts(browser, rounds, visits) {
  const sites = {};
  const timers = {};
  try {
    for (const [name, [setUp, network]] of Object.entries(visits)) {
      if (!sites[setUp]) await visit(browser, (sites[setUp] = await serveApp(setUp)))();
      timers[name] = visit(browser, sites[setUp], network);
    }
    return await interleave(timers, rounds);
  } finally {
    await Promise.all(Object.values(sites).map((site) => site.close()));
  }
}

export async function startUp(_, { rounds, browser }) {
  const { none, workbox, forwarding, larder, precaching, hanging } = await timeStarts(
    browser,
    rounds,
    {
      none: ['none'],
      workbox: ['workbox'],
      forwarding: ['forwarding'],
      larder: ['larder'],
      precaching: ['precaching'],
      hanging: ['precaching', { hangs: true }],
    },
  );
  return [
    compare("An app's start, with the tag", larder, 'no worker', none),
    compare("An app's start, with the tag", larder, 'a worker that only forwards', forwarding),
    compare("An app's start, with --precache", precaching, 'no worker', none),
    compare("An app's start, with --precache", precaching, "Workbox's precache", workbox),
    compare("An app's start while the network hangs", hanging, 'a healthy start', precaching, 4),
  ];
}

export async function instantStart(_, { rounds, browser }) {
  const slow = { latency: 400 };
  const times = await timeStarts(browser, rounds, {
    none: ['none'],
    noneSlow: ['none', slow],
    fastest: ['fastest'],
    instant: ['instant'],
    slow: ['instant', slow],
    hanging: ['instant', { hangs: true }],
  });
  return [
    compare('An instant start', times.instant, 'Workbox at its fastest', times.fastest, 1),
    compare('An instant start', times.instant, 'no worker', times.none),
    compare('An instant start on a slow line', times.slow, 'no worker', times.noneSlow),
    compare('An instant start on a slow line', times.slow, 'a healthy one', times.instant, 1.2),
    compare(
      'An instant start while the network hangs',
      times.hanging,
      'a healthy one',
      times.instant,
      1.2,
    ),
  ];
}
