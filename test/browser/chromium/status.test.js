import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '../../support/fixtures.js';

const config = { resources: { todos: { url: '/api/todos', writes: 'queue', conflicts: 'hold' } } };
const markup = '<img src=x onerror="window.ran=1"> {n}';

/** Every test runs under a policy that allows nothing inline. */
const page = ({ lang = 'en' }) => `<!doctype html>
  <html lang="${lang}"><meta charset="utf-8"><link rel="icon" href="data:,">
  <meta http-equiv="Content-Security-Policy" content="default-src 'self'; img-src data:">
  <script src="/larder/page.js" data-status></script>
  <link rel="stylesheet" href="/app.css">
  <body><button id="own">The app's button</button>`;

async function begin(start, { css = '', ...options } = {}) {
  const files = { 'index.html': page(options), 'app.css': css };
  const { site, tab } = await start({ config, files });
  await tab.fetch('/api/todos');
  await tab.waitFor(() => document.querySelector('larder-status')?.hasAttribute('state'));

  const inside = (selector) => `larder-status >>> ${selector}`;
  const all = (selector) =>
    tab.page.$$eval(inside(selector), (found) =>
      found.filter((each) => each.checkVisibility()).map((each) => each.textContent),
    );
  const shows = (selector, ...texts) => expect.poll(() => all(selector)).toEqual(texts);
  const create = (title) => tab.fetch('/api/todos', { method: 'POST', json: { title } });

  return {
    site,
    tab,
    shows,
    create,
    says: (...texts) => shows('[part=label]', ...texts),
    click: (selector) => tab.page.locator(inside(selector)).click(),
    style: (selector, name) =>
      tab.page.$eval(inside(selector), (found, name) => getComputedStyle(found)[name], name),
    async reconnect() {
      site.up();
      await tab.evaluate(() => larder.outbox.flush());
    },
    /** Queues a create that the server then refuses, once. */
    async createRefused(title) {
      const outage = site.down();
      await create(title);
      site.reply('POST /api/todos', { status: 422, json: {} }, { times: 1 });
      outage.release();
      await tab.evaluate(() => larder.outbox.flush());
      await shows('[part=label]', '1 change not saved');
    },
  };
}

test('goes from nothing to offline, waiting and saved, then to nothing', async ({ start }) => {
  const { site, tab, says, shows, create, reconnect } = await begin(start);
  await says();

  site.down();
  await tab.fetch('/api/todos');
  await says('Offline');
  await create('One');
  await says('Offline · 1 change waiting');
  await create('Two');
  await says('Offline · 2 changes waiting');
  await shows('[role=status]', 'Offline · 2 changes waiting');

  await reconnect();
  await says('All changes saved');
  await says();
  expect(await tab.console('Content Security Policy')).toEqual([]);
});

test('comes back after a reload with no server', async ({ start }) => {
  const { site, tab, says, create } = await begin(start);
  await tab.waitFor(async () => !!(await caches.match('/larder/status.js')));
  site.down();
  await create('One');
  await tab.reload();
  await says('Offline · 1 change waiting');
});

test('shows a refused write as text, and retries it by keyboard', async ({ start }) => {
  const { site, tab, says, shows, createRefused } = await begin(start);
  const { keyboard } = tab.page;
  await createRefused(markup);

  await tab.page.focus('#own');
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await shows('[part=name]', `Add “${markup}”`);
  await shows('[part=reason]', 'The server refused this.');

  await keyboard.press('Escape');
  await shows('[part=name]');
  await keyboard.press('Space');
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await says('All changes saved');
  expect(site.data.todos.filter(({ title }) => title === markup)).toHaveLength(1);
});

test('discards only on a second press, and gives the focus back', async ({ start }) => {
  const { site, tab, says, shows, click, createRefused } = await begin(start);
  const outbox = () => tab.evaluate(() => larder.outbox.list());
  await createRefused('Unwanted');
  await tab.page.focus('#own');

  await click('[part=summary]');
  await click('[part~=discard]');
  await shows('[part~=discard]', 'Discard for good?');
  expect(await outbox()).toHaveLength(1);

  await click('[part~=discard]');
  await says();
  expect(await outbox()).toEqual([]);
  expect(site.data.todos).toHaveLength(3);
  expect(await tab.evaluate(() => document.activeElement.id)).toBe('own');
});

test('is styled by its properties and parts, and not by the app’s rules', async ({ start }) => {
  const css = `
    body { text-transform: uppercase }
    button { color: rgb(9, 9, 9) !important }
    :root { --larder-background: rgb(1, 2, 3); --ink: rgb(250, 250, 250) }
    larder-status { --larder-color: var(--ink) }
    larder-status[state='offline']::part(summary) { border-radius: 3px }`;
  const { site, says, create, style } = await begin(start, { css, lang: 'not_a_tag' });
  site.down();
  await create('One');
  await says('Offline · 1 change waiting');

  expect(await style('[part=summary]', 'backgroundColor')).toBe('rgb(1, 2, 3)');
  expect(await style('[part=summary]', 'color')).toBe('rgb(250, 250, 250)');
  expect(await style('[part=summary]', 'borderRadius')).toBe('3px');
  expect(await style('[part=label]', 'textTransform')).toBe('none');
});

test('has readable contrast in both schemes, and honours reduced motion', async ({ start }) => {
  const { tab, click, style, createRefused } = await begin(start);
  await createRefused('One');
  await click('[part=summary]');

  for (const value of ['light', 'dark']) {
    await tab.page.emulateMediaFeatures([
      { name: 'prefers-color-scheme', value },
      { name: 'prefers-reduced-motion', value: 'reduce' },
    ]);
    const paper = luminance(await style('[part=panel]', 'backgroundColor'));
    expect(paper > 0.5).toBe(value === 'light');
    for (const part of ['label', 'name', 'reason', 'detail']) {
      const ink = luminance(await style(`[part=${part}]`, 'color'));
      expect((Math.max(ink, paper) + 0.05) / (Math.min(ink, paper) + 0.05)).toBeGreaterThan(4.5);
    }
    expect(await style('[part=panel]', 'animationName')).toBe('none');
  }
});

test('outlives an app that replaces the body', async ({ start }) => {
  const { site, tab, says, create } = await begin(start);
  await tab.evaluate(() => document.body.replaceWith(document.createElement('body')));
  await tab.evaluate(() => document.body.replaceChildren('Rendered'));
  site.down();
  await create('One');
  await says('Offline · 1 change waiting');
});

/** As WCAG 2 defines it. */
function luminance(colour) {
  const [red, green, blue] = colour.match(/\d+/g).map((channel) => {
    const share = channel / 255;
    return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
  });
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

test.for([
  [
    'moves off a button that no scrolling would free',
    'position: fixed; left: 20px; bottom: 20px',
    'top',
  ],
  ['stays over a button that can be scrolled clear', 'margin: 590px 0 400px 20px', 'bottom'],
])('at phone width it %s', async ([, place, side], { start }) => {
  const { site, tab, create, says } = await begin(start, { css: `#own { ${place} }` });
  await tab.resize(360, 640);
  site.down();
  await create('Waiting');
  await says('Offline · 1 change waiting');
  await new Promise((resolve) => setTimeout(resolve, 500));
  const top = await tab.page.$eval(
    'larder-status >>> [part=summary]',
    (pill) => pill.getBoundingClientRect().top,
  );
  expect(top < 320 ? 'top' : 'bottom').toBe(side);
});

test('downloads a copy of the writes, offline and under a strict policy', async ({ start }) => {
  const { site, tab, create, click } = await begin(start);
  const downloadPath = join(site.dir, 'downloads');
  const session = await tab.page.createCDPSession();
  await session.send('Page.setDownloadBehavior', { behavior: 'allow', downloadPath });
  site.down();
  await create('A day’s work');
  await click('[part=summary]');
  await click('[part~=export]');
  const saved = () =>
    JSON.parse(readFileSync(join(downloadPath, readdirSync(downloadPath)[0]), 'utf8'));
  await expect.poll(saved).toMatchObject([{ method: 'POST', body: { title: 'A day’s work' } }]);
});
