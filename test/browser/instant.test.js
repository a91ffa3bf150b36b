// With `instant`, stored pages and reads answer at once, where that is safe.
import { html, until } from '../support/fixtures.js';
import { appIn, todos } from '../support/outbox-fixtures.js';
import {
  bearer,
  deviceOf,
  expect,
  guard,
  inSeconds,
  jwt,
  serveUsers,
  test,
} from '../support/users-fixtures.js';

const config = { instant: true, resources: { todos } };

/** Whether a read is answered while the server is holding its request. */
async function atOnce(site, tab, url, init) {
  const held = site.hold(url);
  const reading = tab.fetch(url, init);
  // Without `instant`, a stored reply stands in after three seconds at the earliest.
  const first = await Promise.race([
    reading,
    held.reached().then(() => new Promise((resolve) => setTimeout(resolve, 700))),
  ]);
  held.release();
  await reading;
  return first?.source === 'cache';
}

const stored = (tab, url, init) =>
  until(async () => (await tab.fetch(url, init)).source === 'cache');

test('a stored read answers at once, and is checked behind', async ({ start }) => {
  const { site, tab } = await start({ config });
  for (const url of ['/api/config', '/api/todos']) {
    await stored(tab, url);
    expect(await atOnce(site, tab, url)).toBe(true);
  }
  site.data.config = { theme: 'sepia' };
  await expect
    .poll(() => tab.fetch('/api/config'))
    .toMatchObject({ source: 'cache', json: { theme: 'sepia' } });
  expect(await tab.fetch('/api/config', { cache: 'no-cache' })).toMatchObject({ source: null });
  expect(await atOnce(site, tab, '/api/config', { headers: { 'Cache-Control': 'no-cache' } })).toBe(
    false,
  );
});

test.for([
  ['an unknown write', (tab) => tab.fetch('/api/checkout', { method: 'POST', json: {} })],
  [
    'an upload',
    (tab) =>
      tab.evaluate(() =>
        fetch('/api/checkout', { method: 'POST', body: new Blob(['x']) }).then(() => {}),
      ),
  ],
  ['a write to another resource', (tab) => appIn(tab).post('/api/todos', { title: 'New' })],
])('after %s, no read shows the state before it', async ([, write], { start }) => {
  const { site, tab } = await start({ config });
  site.handle('/api/checkout', (_, response) => response.json({}));
  site.handle('/api/stats', (_, response) => response.json(site.requests('POST').length));
  await stored(tab, '/api/stats');
  await write(tab);
  expect(await tab.fetch('/api/stats')).toMatchObject({ json: 1 });
  await stored(tab, '/api/stats');
});

test("a resource's own write shows at once", async ({ start }) => {
  const { tab } = await start({ config });
  await stored(tab, '/api/todos');
  await appIn(tab).patch('/api/todos/1', { title: 'Edited' });
  const { source, json } = await tab.fetch('/api/todos');
  expect([source, json[0].title]).toEqual(['cache', 'Edited']);
});

test.for([undefined, bearer(jwt('A'))])(
  'a session that has ended is noticed by the next read, with %j',
  async (init, { start }) => {
    const { site, tab } = await start({ config });
    serveUsers(site);
    const expire = guard(site);
    await deviceOf(site, tab).signIn('A');
    for (const url of ['/api/private/1', '/api/private/2']) await stored(tab, url, init);
    expire();
    await expect.poll(() => tab.fetch('/api/private/1', init)).toMatchObject({ status: 401 });
    expect(await tab.fetch('/api/private/2', init)).toMatchObject({ status: 401 });
  },
);

test('a token that has run out goes to the server', async ({ start }) => {
  const { tab } = await start({ config });
  await stored(tab, '/api/config', bearer(jwt('A', { exp: inSeconds(60) })));
  expect(await tab.fetch('/api/config', bearer(jwt('A', { exp: inSeconds(-60) })))).toMatchObject({
    source: null,
  });
});

test('a long poll gets each new message, and does not spin', async ({ start }) => {
  const { site, tab } = await start({ config });
  let sent = 0;
  site.handle('/api/poll', (_, response) => setTimeout(() => response.json(++sent), 300));
  const got = await tab.evaluate(async () => {
    const messages = [];
    while (messages.at(-1) !== 5 && messages.length < 50)
      messages.push(await (await fetch('/api/poll')).json());
    return messages;
  });
  expect([...new Set(got)]).toEqual([1, 2, 3, 4, 5]);
  expect(got.length).toBeLessThanOrEqual(8);
});

const release = (name, script = `window.release = '${name}'`) => ({
  'index.html': html({
    body: `<h1>Shop</h1><script src="/app.js"></script><script src="/${name}.js"></script>`,
  }),
  'app.js': script,
  [`${name}.js`]: '',
});
const deploy = (site, files) => Object.entries(files).forEach((file) => site.write(...file));
const releaseIn = (tab) => tab.evaluate(() => window.release);

/** Reloads until the page and its files load while the server answers nothing. */
async function untilInstant(site, tab) {
  await expect
    .poll(async () => {
      await tab.reload();
      await tab.ready();
      return tab.evaluate(
        async () => !!(await caches.match('/', { cacheName: 'larder:/ public' })),
      );
    })
    .toBe(true);
  const held = site.hold(({ path }) => !path.startsWith('/larder'));
  await tab.reload();
  const took = await tab.evaluate(
    () => performance.getEntriesByType('navigation')[0].responseStart,
  );
  held.release();
  return took;
}

test('a stored page opens while the server holds every request, and a deploy is taken up by the next load', async ({
  start,
}) => {
  const { site, tab } = await start({ config, files: release('one') });
  await untilInstant(site, tab);
  expect(await releaseIn(tab)).toBe('one');

  deploy(site, release('broken', 'throw new Error("Broken")'));
  await expect.poll(() => tab.reload().then(() => releaseIn(tab))).toBeUndefined();
  deploy(site, release('two'));
  const asked = site.requests('GET /').length;
  await tab.reload();
  await expect
    .poll(() => site.requests('GET /two.js').length + site.requests('GET /').length)
    .toBeGreaterThan(asked + 1);
  await tab.reload();
  expect(await releaseIn(tab)).toBe('two');
});

test('a page that the server renders for each user, or that now leads elsewhere, is not answered at once', async ({
  start,
}) => {
  const { site, tab } = await start({ config, files: release('one') });
  let visits = 0;
  site.handle('/account', (_, response) =>
    response.send(html({ body: `<h1>Visit ${++visits}</h1>` })),
  );
  await untilInstant(site, tab);
  for (let n = 0; n < 3; n++) {
    const before = visits;
    await tab.goto(site.url('/account'));
    expect(
      await tab.evaluate(() => +document.querySelector('h1').textContent.slice(6)),
    ).toBeGreaterThan(before);
  }
  site.handle(
    ({ path }) => path === '/',
    (_, response) => response.redirect('/account'),
  );
  await expect
    .poll(() => tab.goto(site.url()).then(() => tab.evaluate(() => location.pathname)))
    .toBe('/account');
});
