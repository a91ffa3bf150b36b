// A pin opens offline, says truthfully what it lacks, and stays.
import { expect, pinsIn, serveSites, showsImage, sites, test } from '../support/pin-fixtures.js';
import { bearer, jwt } from '../support/users-fixtures.js';

const NORTH = '/api/sites?region=north';

test('a pinned list answers any query within it, with its nested lists, its files and single URLs', async ({
  start,
}) => {
  const resources = {
    sites: sites({ files: ['planUrl'] }),
    visits: { url: '/api/sites/:site/visits' },
  };
  const { site, tab } = await start({ config: { resources, limits: { maxEntries: 5 } } });
  const server = serveSites(site);
  site.handle(/\/visits$/, ({ path }, response) => response.json([{ id: 1, path }]));
  const { pin, seen } = await tab.evaluate(
    async (urls) => {
      const seen = [];
      return {
        seen,
        pin: await larder.pins.add('north', urls, { onProgress: (now) => seen.push(now) }),
      };
    },
    [NORTH, '/api/config', '/media/map.svg'],
  );
  expect(pin).toMatchObject({ name: 'north', complete: true, missing: [], rows: 60, files: 6 });
  expect(seen[0].rows).toBeLessThan(60);
  expect(seen.at(-1)).toMatchObject({ rows: 60, files: 6, bytes: pin.bytes });

  // The app's own reads are many more than the limit, and one shows a newer first page.
  for (let n = 0; n < 12; n++) await tab.fetch(`/api/todos?n=${n}`);
  const before = structuredClone(server.select({ region: 'north', score: 3 }));
  server.add({ region: 'north', score: 0 });
  await tab.fetch(NORTH);
  site.down();
  await tab.reload();
  expect((await tab.fetch(`${NORTH}&score=3`)).json).toEqual({
    total: before.length,
    items: before,
  });
  expect((await tab.fetch(`${NORTH}&page=3`)).json.items).toHaveLength(10);
  expect(await tab.fetch('/api/sites/59')).toMatchObject({ json: { name: 'Site 59' } });
  expect(await tab.fetch('/api/sites/59/visits')).toMatchObject({ json: [{ id: 1 }] });
  expect(await tab.fetch('/api/config')).toMatchObject({ status: 200 });
  expect(await tab.fetch('/api/sites?region=south')).toMatchObject({ error: 'TypeError' });
  expect([await showsImage(tab, '/media/4.svg'), await showsImage(tab, '/media/map.svg')]).toEqual([
    true,
    true,
  ]);
  expect(await pinsIn(tab).list()).toMatchObject([{ complete: true, files: 6 }]);

  await pinsIn(tab).remove('north');
  expect(await pinsIn(tab).list()).toEqual([]);
  expect(await tab.fetch(`${NORTH}&score=3`)).toMatchObject({ error: 'TypeError' });
});

test('it names what is missing, and why', async ({ startSites, serve }) => {
  const other = await serve({ cors: true });
  const { site, pins } = await startSites({ files: ['planUrl'] });
  site.reply('/media/1.svg', { status: 404 });
  site.reply('/api/secret', { headers: { 'cache-control': 'no-store' }, json: {} });
  site.reply('/api/news', { json: { items: [{ id: 1 }], totalCount: 2 } });
  site.reply('/api/feed', { json: { items: [{ id: 1 }], hasMore: true } });
  const { complete, missing } = await pins.add('mixed', [
    NORTH,
    '/api/secret',
    '/api/feed',
    '/api/news?topic=1',
    other.url('/api/todos'),
  ]);
  expect(complete).toBe(false);
  expect(
    Object.fromEntries(missing.map(({ url, reason }) => [new URL(url).pathname, reason])),
  ).toEqual({
    '/media/1.svg': 'refused',
    '/api/secret': 'not-stored',
    '/api/feed': 'paging',
    '/api/news': 'paging',
    '/api/todos': 'no-route',
  });
  await expect(pins.refresh('nort')).rejects.toThrow(/no pin "nort"/);
  await expect(pins.add('', [NORTH])).rejects.toThrow(/a pin's name/);
  await expect(pins.add('north', NORTH)).rejects.toThrow(/a list of URLs/);
});

test('pages that only a link leads to are stored as they are', async ({ start }) => {
  const { site, tab } = await start({ config: { routes: [{ match: '/api/feed' }] } });
  site.handle('/api/feed', ({ query: { after = 0 } }, response) =>
    response
      .set(after < 2 ? { link: `</api/feed?after=${+after + 1}>; rel="Next"` } : {})
      .json([{ id: +after }]),
  );
  expect(await pinsIn(tab).add('feed', ['/api/feed'])).toMatchObject({ complete: true, rows: 3 });
  site.down();
  expect(await tab.fetch('/api/feed?after=2')).toMatchObject({ json: [{ id: 2 }] });
});

test('after a lost connection it goes on where it was, by itself', async ({ startSites }) => {
  const { site, server, pins, offline } = await startSites();
  let outage;
  server.onPage = (page) => page === 4 && (outage ??= site.down());
  expect(await pins.add('all', ['sites'])).toMatchObject({
    complete: false,
    missing: [{ reason: 'offline' }],
  });
  outage.release();
  await expect.poll(pins.list).toMatchObject([{ complete: true, rows: 60 }]);
  expect(site.requests(({ url, status }) => url.endsWith('page=3') && status)).toHaveLength(1);
  expect(await offline({})).toEqual(server.rows);
});

test('it can be cancelled, and a refresh that fails leaves the last one whole', async ({
  startSites,
}) => {
  const { site, tab, server, pins, offline } = await startSites();
  const held = site.hold(({ url }) => url.endsWith('page=3'));
  await tab.evaluate(() => {
    window.controller = new AbortController();
    window.outcome = larder.pins
      .add('all', ['sites'], window.controller)
      .catch((error) => error.name);
  });
  await held.reached();
  expect(await tab.evaluate(() => (window.controller.abort(), window.outcome))).toBe('AbortError');
  held.release();
  expect(await pins.list()).toMatchObject([
    { complete: false, missing: [{ reason: 'unfinished' }] },
  ]);

  const whole = await pins.add('all', ['sites']);
  const before = structuredClone(server.rows);
  server.edit(55, { name: 'Later' });
  site.refuse(({ url }) => url.endsWith('page=5'));
  expect(await pins.refresh('all')).toEqual(whole);
  expect(await offline({})).toEqual(before);
});

test('it obeys a 429, and has few requests in flight', async ({ startSites }) => {
  const { site, pins } = await startSites();
  const times = [];
  let [open, most] = [0, 0];
  site.handle('/api/slow/*', (_, response) => {
    if (times.push(Date.now()) === 1) return response.status(429).set('retry-after', '1').json({});
    most = Math.max(most, ++open);
    setTimeout(() => (open--, response.json({})), 30);
  });
  const urls = Array.from({ length: 20 }, (_, n) => `/api/slow/${n}`);
  expect(await pins.add('slow', urls)).toMatchObject({ complete: true });
  expect(most).toBeLessThanOrEqual(4);
  expect(times.filter((time) => time < times[0] + 950).length).toBeLessThanOrEqual(4);
});

test("a pin is its user's, and is erased by their sign-out alone", async ({ startSites }) => {
  const { site, tab, pins } = await startSites({ files: ['planUrl'] });
  const [A, B] = [bearer(jwt('A')), bearer(jwt('B'))];
  await tab.fetch('/api/config', A);
  await pins.add('north', [NORTH]);
  site.reply('POST /api/logout', { json: {} });
  site.refuse(({ method }) => method === 'GET');
  expect(await showsImage(tab, '/media/1.svg')).toBe(true);
  expect(await tab.fetch(`${NORTH}&page=2`, B)).toMatchObject({ error: 'TypeError' });
  expect(await pins.list()).toEqual([]);
  await tab.fetch('/api/logout', { method: 'POST', ...B });
  expect(await tab.fetch(`${NORTH}&page=2`, A)).toMatchObject({ status: 200 });
  expect(await pins.list()).toMatchObject([{ complete: true }]);
  await tab.fetch('/api/logout', { method: 'POST', ...A });
  expect(await tab.fetch(`${NORTH}&page=2`, A)).toMatchObject({ error: 'TypeError' });
  expect(await pins.list()).toEqual([]);
});

test('prime stores an image for an <img>, and says what did not fit', async ({ startSites }) => {
  const { site, tab } = await startSites({}, {}, { limits: { maxBytes: 100_000 } });
  site.handle('/api/large/*', (_, response) => response.json('x'.repeat(20_000)));
  const prime = (urls) => tab.evaluate((urls) => larder.prime(urls), urls);
  const urls = Array.from({ length: 10 }, (_, n) => `/api/large/${n}`);
  const { done, failed } = await prime(urls);
  expect(await prime(['/media/1.svg'])).toEqual({ done: 1, failed: 0 });
  site.down();
  const replies = await Promise.all(urls.map((url) => tab.fetch(url)));
  expect([done, failed]).toEqual([replies.filter(({ status }) => status).length, 10 - done]);
  expect(failed).toBeGreaterThan(0);
  expect(await tab.console('did not fit')).toHaveLength(1);
  expect(await showsImage(tab, '/media/1.svg')).toBe(true);
});

test('a download that is held up has reported all that it has done', async ({ startSites }) => {
  const { site, tab } = await startSites({ files: ['planUrl'] }, { count: 20 });
  const events = await tab.collect('pin');
  site.hold('/media/*');
  await tab.evaluate((url) => void larder.pins.add('north', [url]), NORTH);
  await expect
    .poll(async () => (await events()).at(-1))
    .toMatchObject({ rows: 10, files: 0, totalFiles: 5, done: false });
});
