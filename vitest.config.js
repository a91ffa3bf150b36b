// `--mode quick` is `npm test`, and `--mode long` is `npm run test:long`. With no mode, any file runs.
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { allEngines, chosenEngines } from './test/support/browser/engines.js';

const unitFiles = ['test/unit/**/*.test.js'];
const logicFiles = ['test/logic/**/*.test.js'];
const browserFiles = ['test/browser/**/*.test.js'];

/** Left to the long run. A file that is on no list is in the quick one. */
const longUnitFiles = [
  'test/unit/dialects/real-servers.test.js',
  'test/unit/model/broken-workers.test.js',
  'test/unit/tools/learn*.test.js',
  'test/unit/tools/typed-entry.test.js',
  'test/unit/tools/vite.test.js',
  'test/unit/views/against-json-server.test.js',
];
const longLogicFiles = ['test/logic/beside-release.test.js'];
const longBrowserFiles = [
  // Frameworks, servers in a process of their own, and package installs.
  'test/browser/chromium/blog.test.js',
  'test/browser/chromium/demo.test.js',
  'test/browser/chromium/inspections.test.js',
  'test/browser/chromium/package.test.js',
  'test/browser/chromium/playwright.test.js',
  'test/browser/chromium/query-libraries-*.test.js',
  'test/browser/chromium/react-admin.test.js',
  'test/browser/chromium/vite*.test.js',
  // Hundreds of writes.
  'test/browser/chromium/outbox-restarts.test.js',
  'test/browser/chromium/live-histories.test.js',
  // Each takes over 20 s, or would take the quick run past its three minutes.
  'test/browser/chromium/status.test.js',
  'test/browser/chromium/new-version.test.js',
  'test/browser/chromium/{suggestion,users-expiry,users-providers}.test.js',
  'test/browser/worker-scripts.test.js',
  'test/browser/chromium/pins-deltas.test.js',
  'test/browser/{shell-precached,transparency-slow}.test.js',
  'test/browser/outbox-obstacles.test.js',
  'test/browser/chromium/outbox-device.test.js',
  // Starts a browser of its own.
  'test/browser/testing-network.test.js',
  // Needs the full browser, and the one that is fetched is a headless shell.
  'test/browser/chromium/outbox-background-sync.test.js',
];

/** In both runs: with their own few histories in the quick one, and with many in the long one. */
const seededFiles = [
  'test/unit/equivalence/**/*.test.js',
  'test/unit/model/outbox.test.js',
  'test/unit/turns/**/*.test.js',
];
const manyHistories = { LARDER_HISTORIES: process.env.LARDER_HISTORIES ?? '1000' };

function unitProject(mode) {
  const selections = {
    quick: { exclude: longUnitFiles },
    long: { include: [...longUnitFiles, ...seededFiles], env: manyHistories },
  };
  const setupFiles = ['test/support/workbox-in-node.js'];
  return {
    test: {
      name: 'unit',
      include: unitFiles,
      setupFiles,
      testTimeout: 60_000,
      ...selections[mode],
    },
  };
}

const inBrowser = (engine) => ({
  provide: { engine },
  // A worker keeps its browser from file to file, since starting one costs more than most files.
  isolate: false,
  globalSetup: ['test/support/check-browsers.js'],
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 15_000, interval: 25 } },
});

function engineProject(engine, mode) {
  const inChromium = { quick: { exclude: longBrowserFiles }, long: { include: longBrowserFiles } };
  const selection =
    engine === 'chromium' ? inChromium[mode] : { exclude: ['test/browser/chromium/**'] };
  return { test: { ...inBrowser(engine), name: engine, include: browserFiles, ...selection } };
}

/** The worker's logic needs no browser. `LARDER_LOGIC=chromium` tries the same tests in a real one. */
function logicProject(mode, engine = process.env.LARDER_LOGIC || 'simulated') {
  const selections = { quick: { exclude: longLogicFiles }, long: { include: longLogicFiles } };
  return {
    test: { ...inBrowser(engine), name: 'logic', include: logicFiles, ...selections[mode] },
  };
}

/** Tests against other projects' servers and clients, which have a package.json of their own. */
function longProject(name, folder) {
  const settings = inBrowser('chromium');
  return {
    test: {
      ...settings,
      name,
      include: [`${folder}/*.test.js`],
      provide: { ...settings.provide, packageFolder: folder },
      globalSetup: [...settings.globalSetup, 'test/support/install-long.js'],
    },
  };
}

export default defineConfig(({ mode }) => {
  const usualEngines = mode === 'long' ? allEngines : ['chromium'];
  const engines = chosenEngines(process.env.LARDER_BROWSERS || usualEngines.join());
  return {
    test: {
      // A browser takes a core or more, but its tests spend much of their time waiting.
      maxWorkers: Math.max(3, Math.floor(availableParallelism() / 2)),
      projects: [
        unitProject(mode),
        logicProject(mode),
        ...engines.map((engine) => engineProject(engine, mode)),
        ...(mode === 'quick'
          ? []
          : [longProject('long', 'test/long'), longProject('frameworks', 'test/long/frameworks')]),
      ],
    },
  };
});
