/** An inspector's day in the demo's third app. The server's data is the judge. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { waitForLarder, waitForSync } from 'larder-sw/testing';
import { onTestFinished } from 'vitest';
import { startInspections } from '../../../demo/inspections/server/main.js';
import { networkSwitch } from '../../../src/testing/network-switch.js';
import {
  clickInList,
  outOfReach,
  PATIENT,
  useSmallPhone,
  watchReadsOf,
} from '../../support/demo-pages.js';
import { expect, test } from '../../support/fixtures.js';

const source = fileURLToPath(new URL('../../../demo', import.meta.url));
const photo = fileURLToPath(new URL('../../../docs/demo.png', import.meta.url));

/** The app's server, with a log of what got through to it, and files that can be held back. */
async function serveInspections() {
  const output = mkdtempSync(join(tmpdir(), 'larder-inspections-'));
  const network = networkSwitch();
  const server = { network, log: [], filesMayGo: Promise.resolve() };
  const through = (serve) =>
    network.through(async (request, response) => {
      server.log.push(`${request.method} ${request.url}`);
      if (request.url.startsWith('/media/photos/')) await server.filesMayGo;
      serve(request, response);
    });
  const started = await startInspections({ source, output, network: { ...network, through } });
  onTestFinished(async () => {
    await started.stop();
    rmSync(output, { recursive: true });
  });
  return Object.assign(server, started);
}

test('she downloads a region, works offline, and settles a conflict', async ({ browser }) => {
  const server = await serveInspections();
  const { sites, photos, files } = server.database;
  const siteOf = (id) => sites.find((site) => site.id === id);
  const tab = await browser.newTab(server.url);
  const { page } = tab;
  const click = (selector) => page.locator(selector).click();
  const sees = (selector, property = 'textContent') =>
    expect.poll(() => page.$$eval(selector, (all, name) => all.map((one) => one[name]), property));
  const indicator = (part) => `larder-status >>> [part~=${part}]`;
  const download = (selector) => `.download:not([hidden]) ${selector}`;
  async function network(value) {
    await click(`#network [value=${value}]:enabled`);
    await expect.poll(server.network.get).toBe(value);
  }
  const reads = await watchReadsOf(tab);
  await sees('.sites code').toContain('N101');
  await waitForLarder(tab, PATIENT);

  // She cancels the download half way, and then resumes it.
  let release;
  server.filesMayGo = new Promise((resolve) => (release = resolve));
  await click(download('.primary'));
  await sees(download('p')).toEqual([expect.stringMatching(/^\d+ of 48 files…$/)]);
  await sees(indicator('label')).toEqual(['Downloading…']);
  await click(download('::-p-text(Cancel)'));
  await sees(download('p')).toEqual(['Only a part is on this device.']);
  await sees(indicator('label')).toEqual(['1 download incomplete']);
  release();
  await click(download('::-p-text(Resume)'));
  await sees(download('p')).toEqual(['Ready offline: 48 records and 48 files.']);
  await sees(indicator('label')).toEqual(['1 download ready']);

  // Offline, a filter, a page and a site open that she has never seen. The other region does not.
  await network('down');
  await tab.reload();
  await click('[name=region][value=south]');
  await sees('.nothing').toEqual([expect.stringContaining('not on this device')]);
  expect(await reads.takeRefused()).toMatchObject([
    { url: `${server.url}api/sites?region=south&page=1` },
  ]);
  await click('[name=region][value=north]');
  await sees('.sites code').toContain('N101');
  await click('[name=status][value=due]');
  const due = sites
    .filter(({ region, status }) => region === 'north' && status === 'due')
    .map(({ id }) => id);
  await sees('.sites code').toEqual(due.slice(0, 8));
  await clickInList(tab, '#next');
  await sees('.sites code').toEqual(due.slice(8, 16));
  await clickInList(tab, '#site-N112');
  await sees('.site img', 'naturalWidth').toEqual([640, 320]);

  for (const words of ['The fence', ' is down', ' by the gate.']) {
    await page.type('#notes', words);
    await sees('#notes-state').toEqual(['Saved']);
  }
  await click('#done');
  await (await page.$('#camera')).uploadFile(photo);
  const widths = [640, 320, readFileSync(photo).readUInt32BE(16)];
  await sees('.site img', 'naturalWidth').toEqual(widths);
  await tab.reload();
  await sees('.site img', 'naturalWidth').toEqual(widths);
  await sees('#notes', 'value').toEqual(['The fence is down by the gate.']);
  await sees('#done', 'checked').toEqual([true]);
  expect(siteOf('N112')).toMatchObject({ notes: '', status: 'due' });

  // A colleague writes other notes, and deletes another site.
  await click('#colleague-save');
  await expect.poll(() => siteOf('N112').notes).toMatch(/^Colleague/);
  await fetch(`${server.url}demo/sites/N111`, { method: 'DELETE' });
  server.log.length = 0;
  await network('online');
  await sees(indicator('label')).toEqual([expect.stringContaining('1 change not saved')]);
  expect(siteOf('N112').notes).toMatch(/^Colleague/);
  await click(indicator('summary'));
  await sees(`${indicator('difference')} [part=detail]`).toEqual([
    'notes: yours is “The fence is down by the gate.”, theirs is “Colleague: the gate has a new lock.”',
  ]);
  await click(indicator('keep-mine'));
  await sees(indicator('difference')).toEqual([]);
  await waitForSync(tab, PATIENT);

  expect(siteOf('N112')).toMatchObject({ notes: 'The fence is down by the gate.', status: 'done' });
  expect(server.log.filter((line) => !/^(GET|HEAD) /.test(line)).sort()).toEqual([
    'PATCH /api/sites/N112',
    'POST /api/photos',
  ]);
  const [, taken, ...more] = photos.filter(({ siteId }) => siteId === 'N112');
  expect(more).toEqual([]);
  expect(readFileSync(photo).equals(files.get(taken.url).body)).toBe(true);

  // The pin follows by its deltas, and asks again only for the plan of the site that changed.
  expect(await tab.evaluate(() => larder.pins.refresh('North region'))).toMatchObject({
    complete: true,
    rows: 47,
    files: 47,
  });
  expect(server.log).toContainEqual(expect.stringContaining('changed_after='));
  const plans = server.log.filter((line) => line.includes('/media/plans/'));
  expect([...new Set(plans)]).toEqual(['GET /media/plans/N112.svg']);
  await network('down');
  await tab.reload();
  await sees('.site img', 'naturalWidth').toEqual(widths);
  await click('#back');
  await sees('.sites code').toEqual(
    due.filter((id) => id !== 'N111' && id !== 'N112').slice(8, 16),
  );
  await reads.assertNoneRefused();

  await useSmallPhone(tab);
  await expect.poll(() => tab.evaluate(outOfReach)).toEqual([]);
  await clickInList(tab, '.sites a');
  await sees('.site img', 'naturalWidth').toEqual([640, 320]);
  await expect.poll(() => tab.evaluate(outOfReach)).toEqual([]);
});
