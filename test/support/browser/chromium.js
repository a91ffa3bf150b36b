import { once } from 'node:events';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { offlineSwitch } from './chromium-offline.js';
import { findChromium } from './executables.js';
import { adaptPage, viewport } from './puppeteer-page.js';

/** Resolves to loopback in Chromium, but is not a secure context. */
export const insecureHost = 'insecure.test';

export const flags = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--no-pings',
  // With this feature, Chromium 147 forgets at each reload that a page was made offline.
  '--disable-features=RenderDocument',
  '--no-proxy-server',
  // No name but these resolves, so nothing leaves the machine.
  `--host-resolver-rules=MAP ${insecureHost} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
  // Chromium refuses to start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** Only loopback goes through the proxy, which would otherwise lead out of the machine. */
export const ALL_BUT_LOOPBACK = '*,<-loopback>';

const flagsWith = (proxy) => [
  ...flags.filter((flag) => flag !== '--no-proxy-server'),
  `--proxy-server=${proxy}`,
  `--proxy-bypass-list=${ALL_BUT_LOOPBACK}`,
];

export async function launchChromium({
  profile,
  proxy,
  args = [],
  traceNetwork = false,
  full = false,
}) {
  const { executablePath, env } = await findChromium({ full });
  const userDataDir = profile ?? (await mkdtemp(join(tmpdir(), 'larder-chromium-')));
  await turnOffPreconnect(userDataDir);
  const browser = await puppeteer.launch({
    executablePath,
    env,
    headless: /headless.shell/.test(executablePath) ? 'shell' : true,
    userDataDir,
    args: [...(proxy ? flagsWith(proxy) : flags), ...args],
    defaultViewport: viewport,
    networkEnabled: traceNetwork,
    // Over a pipe, the browser ends when this process does.
    pipe: true,
  });
  const setOffline = offlineSwitch(browser);

  return {
    puppeteer: browser,
    setOffline,
    // Puppeteer deletes a cookie by setting it, which Chromium refuses for the worker's own.
    async clearCookies() {
      const session = await browser.target().createCDPSession();
      await session.send('Storage.clearCookies');
      await session.detach();
    },

    async newPage() {
      const page = await browser.newPage();
      await leaveWorkersAlone(page);
      await setOffline.cover(page.target());
      return {
        ...adaptPage(page),
        hardReload: () => page.reload({ ignoreCache: true }),
        stopWorker: () => stopWorkers(page),
      };
    },

    /** Ends every process of the browser at once, as a power cut would. */
    async kill() {
      const child = browser.process();
      const exited = once(child, 'exit');
      process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
      await exited;
    },

    async close() {
      if (browser.connected) await browser.close();
      if (!profile) await rm(userDataDir, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

/** Chromium resends a request that fails on a socket opened ahead of need, which hides faults. */
async function turnOffPreconnect(profile) {
  const preferences = JSON.stringify({ net: { network_prediction_options: 2 } });
  await mkdir(join(profile, 'Default'), { recursive: true });
  await writeFile(join(profile, 'Default', 'Preferences'), preferences);
}

/**
 * After each navigation, Puppeteer attaches to the page's service worker and detaches at once. In
 * Chromium 147, that puts an offline worker back online. Only Puppeteer's own session can stop it.
 */
function leaveWorkersAlone(page) {
  return page._client().send('Target.setAutoAttach', {
    autoAttach: true,
    waitForDebuggerOnStart: true,
    flatten: true,
    filter: [{ type: 'service_worker', exclude: true }, {}],
  });
}

async function stopWorkers(page) {
  const session = await page.createCDPSession();
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
  await session.detach();
}
