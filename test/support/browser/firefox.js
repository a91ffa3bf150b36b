import puppeteer from 'puppeteer-core';
import { findExecutable } from './executables.js';
import { adaptPage, clearCookies, viewport } from './puppeteer-page.js';

const preferences = {
  // Only IP addresses can be reached, so nothing leaves the machine.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'dom.push.connection.enabled': false,
  // Firefox repeats a GET whose connection was reset, which hides faults.
  'network.http.request.max-attempts': 1,
  // Spare processes only slow the start.
  'dom.ipc.processPrelaunch.enabled': false,
};

/** Only loopback goes through the proxy, which would otherwise lead out of the machine. */
function preferencesFor(proxy) {
  const script = `function FindProxyForURL(url, host) {
    return host === '127.0.0.1' ? 'PROXY ${new URL(proxy).host}' : 'DIRECT';
  }`;
  return {
    'network.proxy.type': 2,
    'network.proxy.autoconfig_url': `data:text/javascript,${encodeURIComponent(script)}`,
    'network.proxy.allow_hijacking_localhost': true,
  };
}

export async function launchFirefox({ traceNetwork = false, proxy, preferences: own }) {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findExecutable('firefox'),
    extraPrefsFirefox: { ...preferences, ...(proxy && preferencesFor(proxy)), ...own },
    defaultViewport: viewport,
    networkEnabled: traceNetwork,
    timeout: 90_000,
  });

  return {
    puppeteer: browser,
    newPage: async () => adaptPage(await browser.newPage()),
    clearCookies: () => clearCookies(browser),
    close: () => browser.close(),
  };
}
