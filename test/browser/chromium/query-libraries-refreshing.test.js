import { beforeAll } from 'vitest';
import { describe, expect, html, test } from '../../support/fixtures.js';
import { appFiles, bundle } from './apps/bundle.js';
import { documented, documentedTag } from './apps/documented.js';

const config = {
  routes: [{ match: '/api/config', strategy: 'stale-while-revalidate' }],
  resources: { todos: { url: '/api/todos', dialect: 'json-server', writes: 'queue' } },
};
const create = { method: 'POST', json: { title: 'New', done: false } };

const readSpy = `<script>
  window.reads = [];
  const send = fetch;
  window.fetch = (url, init) => (init?.method || reads.push(url), send(url, init));
</script>`;

const theme = (tab) => tab.evaluate(() => document.querySelector('#theme')?.textContent);
const ids = (tab) =>
  tab.evaluate(() => [...document.querySelectorAll('li')].map((item) => Number(item.dataset.id)));
const reads = (tab, url) => tab.evaluate((url) => reads.filter((read) => read === url).length, url);

describe.each([
  ['TanStack Query', 'todos-tanstack.jsx'],
  ['SWR', 'todos-swr.jsx'],
])('the recipe for %s', (library, entry) => {
  let files;
  beforeAll(async () => {
    const modules = { recipe: documented(library) };
    files = appFiles(await bundle(entry, modules), documentedTag + readSpy);
  });

  async function openApp(start, handlers) {
    const { site, tab } = await start({
      config,
      files: { ...files, 'plain.html': html() },
      handlers,
    });
    await expect.poll(() => ids(tab)).toEqual([1, 2, 3]);
    await expect.poll(() => theme(tab)).toBeTruthy();
    return { site, tab };
  }

  test('shows a reply that came after the stored one was served', async ({ start }) => {
    const { site, tab } = await openApp(start);
    const stored = site.data.config.theme;
    site.data.config = { theme: 'sepia' };
    const held = site.hold('/api/config');
    await tab.reload();
    await expect.poll(() => theme(tab)).toBe(stored);
    held.release();
    await expect.poll(() => theme(tab)).toBe('sepia');
  });

  test("shows another tab's queued create, and then its real id", async ({ start, open }) => {
    const { site, tab } = await openApp(start);
    const other = await open(site);
    await tab.page.bringToFront();
    site.down();
    const { json } = await other.fetch('/api/todos', create);
    await expect.poll(() => ids(tab)).toEqual([1, 2, 3, json.id]);
    site.up();
    await other.evaluate(() => larder.outbox.flush());
    await expect.poll(() => ids(tab)).toEqual([1, 2, 3, 4]);
  });

  test('stops refetching a body that always changes', async ({ start }) => {
    let version = 0;
    const { tab } = await openApp(start, {
      '/api/config': (request, response) => response.json({ theme: `theme ${++version}` }),
    });
    const before = version;
    await tab.evaluate(() => larder.invalidate('/api/config'));
    await expect.poll(() => theme(tab)).toBe(`theme ${before + 1}`);
    // A loop would make hundreds of requests in this time.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    expect(version).toBe(before + 1);
  });

  test('refreshes only what has changed, and without the network', async ({ start, open }) => {
    const { site, tab } = await openApp(start);
    const other = await open(site, '/plain.html');
    await tab.page.bringToFront();
    const asked = site.requests('GET /api/todos').length;
    await other.fetch('/api/todos', create);
    await expect.poll(() => ids(tab)).toEqual([1, 2, 3, 4]);
    expect(await reads(tab, '/api/config')).toBe(1);
    expect(site.requests('GET /api/todos')).toHaveLength(asked);
  });

  test('refreshes about once a second while 200 writes replay', async ({ start }) => {
    const { site, tab } = await openApp(start);
    site.down();
    await tab.evaluate(() =>
      larder.transaction(async (tx) => {
        for (let n = 0; n < 200; n++) await tx.repository('todos').create({ title: `New ${n}` });
      }),
    );
    await expect.poll(() => ids(tab)).toHaveLength(203);

    const began = Date.now();
    const before = await reads(tab, '/api/todos');
    site.up();
    await tab.evaluate(() => larder.outbox.flush());
    const realIds = Array.from({ length: 203 }, (_, index) => index + 1);
    await expect.poll(() => ids(tab), { timeout: 45_000 }).toEqual(realIds);
    const refreshes = (await reads(tab, '/api/todos')) - before;
    expect(refreshes).toBeLessThanOrEqual(4 + (Date.now() - began) / 1000);
  }, 120_000);
});
