import { expect, test } from '../../support/fixtures.js';

const config = {
  resources: { todos: { url: '/api/todos', writes: 'queue' } },
  bypass: ['/api/uploads'],
};
const handlers = {
  '/api/uploads': (_, response) => response.json([]),
  '/api/secret': (_, response) => response.set('Cache-Control', 'no-store').json({}),
};

/** Every test runs under a policy that allows nothing inline. */
const page = (tag) => `<!doctype html>
  <html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">
  <meta http-equiv="Content-Security-Policy" content="default-src 'self'; img-src data:">
  <script src="/larder/page.js" ${tag}></script>
  <body><button id="own">The app's button</button>`;

async function begin(start, tag = '') {
  const { site, tab } = await start({ config, handlers, files: { 'index.html': page(tag) } });
  const inside = (selector) => `larder-inspector >>> ${selector}`;
  const all = (selector) =>
    tab.page.$$eval(inside(selector), (found) =>
      found.filter((each) => each.checkVisibility()).map((each) => each.innerText),
    );

  return {
    site,
    tab,
    all,
    inspect: () => tab.evaluate(() => larder.inspect()),
    /** The newest row that has this text. */
    row: (text) => expect.poll(async () => (await all('li')).find((row) => row.includes(text))),
    figure: (name) => expect.poll(async () => (await all('dd'))[(await all('dt')).indexOf(name)]),
  };
}

test('says why each request was or was not stored or answered', async ({ start }) => {
  const { site, tab, row } = await begin(start, 'data-inspector');
  for (const path of ['config', 'secret', 'uploads']) await tab.fetch(`/api/${path}`);
  await row('/api/config').toMatch(/network.*200.*The response was stored/s);
  await row('/api/secret').toContain('Cache-Control: no-store');
  await row('/api/uploads').toContain('matches a pattern in “bypass”');

  site.down();
  await tab.fetch('/api/config');
  await tab.fetch('/api/never');
  await row('/api/config').toMatch(/cache.*could not be reached/s);
  await row('/api/never').toMatch(/miss.*Nothing is stored/s);
  expect(await tab.console('Content Security Policy')).toEqual([]);
});

test('opens with no server once it has been used, and until then says how', async ({ start }) => {
  const { site, tab, inspect, figure } = await begin(start);
  await tab.fetch('/api/config');
  const outage = site.down();
  await expect(inspect()).rejects.toThrow(/Open it once while online/);

  outage.release();
  await tab.reload();
  await inspect();
  await tab.waitFor(async () => !!(await caches.match('/larder/inspector.js')));
  site.down();
  await tab.reload();
  await inspect();
  await figure('Entries').toBe('1');
});

test('works by keyboard, and reopens as the one panel', async ({ start }) => {
  const { tab, all, inspect } = await begin(start);
  const { keyboard } = tab.page;
  await tab.page.focus('#own');
  await inspect();

  for (const key of ['Tab', 'Tab', 'Tab', 'ArrowRight']) await keyboard.press(key);
  expect(await all('[aria-selected=true]')).toEqual(['Entries']);
  await keyboard.press('End');
  expect(await all('[aria-selected=true]')).toEqual(['Outbox']);

  await keyboard.press('Escape');
  expect(await all('h2')).toEqual([]);
  expect(await tab.evaluate(() => document.activeElement.id)).toBe('own');

  await inspect();
  await inspect();
  expect(await all('h2')).toEqual(['Larder inspector']);
});

test('every tab is within the panel at phone width with large text', async ({ start }) => {
  const { tab } = await begin(start);
  await tab.resize(320, 640);
  await tab.evaluate(() => {
    document.documentElement.style.setProperty('--larder-font', '24px sans-serif');
    return larder.inspect();
  });
  const edges = await tab.page.$$eval('larder-inspector >>> [role=tab]', (tabs) =>
    tabs.map((each) => each.getBoundingClientRect().right),
  );
  expect(edges.length).toBeGreaterThan(2);
  expect(Math.max(...edges)).toBeLessThanOrEqual(320 - 12);
});
