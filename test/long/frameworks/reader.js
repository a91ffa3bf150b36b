// What a user does in the test apps, which have the same pages.
import { expect } from '../../support/fixtures.js';
import { until } from '../../support/until.js';

export const shows = (tab, text) =>
  expect
    .poll(() => tab.evaluate(() => document.querySelector('h1')?.textContent).catch(String))
    .toBe(text);

/** Resolves to the release of the scripts that run the page. */
export const hydrated = (tab) =>
  tab.waitFor(() => window.larder?.ready.then(() => window.hydrated));

export async function click(tab, path, heading) {
  await hydrated(tab);
  await tab.page.click(`a[href="${path}"]`);
  await shows(tab, heading);
}

export async function submit(tab, button, fields = {}) {
  await hydrated(tab);
  for (const [name, value] of Object.entries(fields)) await tab.page.type(`[name=${name}]`, value);
  await tab.page.click(`#${button}`);
}

export async function signIn(tab, user) {
  await click(tab, '/account', 'Account');
  await submit(tab, 'enter', { user });
  await tab.waitFor(() => location.pathname === '/');
}

/** Waits until the device has this page, with this text in it. */
export const stored = (tab, path, text = '') =>
  until(
    () =>
      tab.evaluate(
        async (path, text) => {
          const cacheName = (await caches.keys()).find((name) => name.endsWith(' pages'));
          const page = cacheName && (await caches.match(path, { cacheName, ignoreVary: true }));
          return (await page?.text())?.includes(text);
        },
        path,
        text,
      ),
    { label: `${path} is stored`, retryErrors: true },
  );

/** Waits until no write is left in the outbox. */
export const sent = (tab) =>
  tab.waitFor(async () => {
    await larder.outbox.flush();
    return !(await larder.outbox.list()).length;
  });

/** Waits until the deployed worker's precache has taken over, which removes the pages stored before. */
export async function updated(tab) {
  await tab.updateWorker();
  await tab.waitFor(async () => {
    const [, cacheName] = (await caches.keys()).filter((name) => name.includes(' precache '));
    return !!cacheName && !!(await caches.match('/larder-sw.js?larder-whole', { cacheName }));
  });
}
