// A refresh asks for what has changed, and ends with the server's own rows.
import { watching } from '../../support/live-fixtures.js';
import { appIn } from '../../support/outbox-fixtures.js';
import {
  delta,
  expect,
  pinsIn,
  serveSites,
  showsImage,
  sites,
  test,
} from '../../support/pin-fixtures.js';
import { limitQuota } from './storage-faults.js';
import { bearer, jwt } from '../../support/users-fixtures.js';

const NORTH = '/api/sites?region=north';
const north = { region: 'north' };

test.for([
  { isStrict: true, reportsDeletes: true },
  { isStrict: false, reportsDeletes: true },
  { isStrict: true, reportsDeletes: false },
  { isStrict: true, reportsDeletes: true, pageSize: 1000 },
])(
  'edits, ties, deletes, and rows that enter or leave, on a server with %j',
  async (options, { startSites }) => {
    const own = options.reportsDeletes ? delta : { ...delta, deleted: undefined };
    const { site, tab, server, pins, offline } = await startSites({ delta: own }, options);
    await pins.add('north', [NORTH]);
    const steps = [
      () => server.edit(1, { name: 'Same stamp as the last' }, 0),
      () => server.edit(3, { name: 'Edited' }),
      () => server.edit(5, { name: 'Same stamp again' }, 0),
      () => server.edit(2, north),
      () => server.edit(7, { region: 'south' }),
      () => server.add(north),
      () => (server.remove(9), server.add(north)),
      () =>
        server.rows.splice(
          server.rows.findIndex(({ id }) => id === 11),
          1,
        ),
      () => {},
    ];
    for (const step of steps) {
      step();
      expect(await pins.refresh('north')).toMatchObject({
        complete: true,
        rows: server.select(north).length,
      });
      expect(await offline(north), `${step}`).toEqual(server.select(north));
    }
    site.down();
    expect((await tab.fetch('/api/sites/9')).json).not.toMatchObject({ id: 9 });
    expect((await tab.fetch(NORTH)).json.items).toEqual(
      server.select(north).slice(0, options.pageSize ?? 10),
    );
  },
);

test('changes that fill several pages all come in one refresh', async ({ startSites }) => {
  const { server, pins, offline } = await startSites({ delta });
  await pins.add('north', [NORTH]);
  for (let id = 1; id <= 50; id++) server.edit(id, { name: 'Edited' });
  server.add(north);
  expect(await pins.refresh('north')).toMatchObject({ complete: true, rows: 31 });
  expect(await offline(north)).toEqual(server.select(north));
});

test('a refresh with 1% changed takes at most 5% of the bytes', async ({ startSites }) => {
  const { server, pins, offline } = await startSites({ delta }, { count: 10_000, pageSize: 500 });
  await pins.add('north', [NORTH]);
  const downloaded = server.bytes;
  for (let id = 1; id < 10_000; id += 101) server.edit(id, { name: 'Edited' });
  await pins.refresh('north');
  expect((server.bytes - downloaded) / downloaded).toBeLessThanOrEqual(0.05);
  expect(await offline(north)).toEqual(server.select(north));
});

test.for([{ delta }, {}])(
  'what changes while it pages is not lost, with %j',
  async (resource, { startSites }) => {
    const { server, pins, offline } = await startSites(resource, { count: 200 });
    server.onPage = (page) => {
      if (page !== 3) return;
      server.onPage = undefined;
      server.edit(2, { name: 'On a page that has gone by' });
      server.remove(4);
      server.edit(190, { name: 'On one to come' });
    };
    expect(await pins.add('all', ['sites'])).toMatchObject({ complete: true });
    expect(await offline({})).toEqual(server.select({}));
  },
);

test('a delta shows in pages that no dialect describes', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { sites: { url: '/api/sites', delta } } },
  });
  const server = serveSites(site, { count: 30 });
  site.handle('GET /api/sites', ({ query }, response, next) => {
    const page = +(query.page ?? 1);
    if (page < 3 && !query.changed_after)
      response.set('link', `</api/sites?page=${page + 1}>; rel="next"`);
    next();
  });
  await pinsIn(tab).add('all', ['sites']);
  server.edit(15, { name: 'Edited' });
  const asked = site.requests('GET /api/sites').length;
  await pinsIn(tab).refresh('all');
  expect(
    site
      .requests('GET /api/sites')
      .slice(asked)
      .filter(({ url }) => url.includes('page=2')),
  ).toEqual([]);
  site.down();
  expect((await tab.fetch('/api/sites?page=2')).json.items).toEqual(server.rows.slice(10, 20));
});

test('without a delta, a refresh makes conditional requests', async ({ startSites }) => {
  const { site, server, pins, offline } = await startSites();
  await pins.add('all', ['sites']);
  server.edit(15, { name: 'Edited' });
  const asked = site.requests('GET /api/sites').length;
  await pins.refresh('all');
  expect(
    site
      .requests('GET /api/sites')
      .slice(asked)
      .map(({ status }) => status),
  ).toEqual([304, 200, 304, 304, 304, 304]);
  expect(await offline({})).toEqual(server.rows);
});

test('it refreshes at a start and on reconnection, after the outbox, and watchers hear', async ({
  startSites,
}) => {
  const { site, tab, server, pins } = await startSites({ delta, writes: 'queue' });
  site.handle('PATCH /api/sites/1', (_, response) =>
    response.json(server.edit(1, { name: 'Mine' })),
  );
  await pins.add('all', ['sites']);
  server.edit(60, { name: 'At a start' });
  await tab.reload();
  await expect
    .poll(() => site.requests(({ url }) => url.includes('changed_after')).length)
    .toBeGreaterThan(1);
  const last = await watching(tab, '/api/sites?page=6');
  await expect.poll(async () => (await last.last()).items.at(-1).name).toBe('At a start');

  const outage = site.down();
  await appIn(tab).patch('/api/sites/1', { name: 'Mine' });
  server.edit(60, { name: 'Meanwhile' });
  const asked = site.requests().length;
  outage.release();
  await expect.poll(async () => (await last.last()).items.at(-1).name).toBe('Meanwhile');
  const since = site
    .requests()
    .slice(asked)
    .filter(({ status }) => status);
  const indexOf = (test) => since.findIndex(test);
  expect(indexOf(({ method }) => method === 'PATCH')).toBeLessThan(
    indexOf(({ url }) => url.includes('changed_after')),
  );
});

test('a download outlasts its worker, and its tab', async ({ startSites, open }) => {
  const { site, tab, server, pins } = await startSites();
  const held = site.hold(({ url }) => url.endsWith('page=3'), { times: 1 });
  const adding = pins.add('all', ['sites']);
  await held.reached();
  await tab.stopWorker();
  expect(await adding).toMatchObject({ complete: true, rows: 60 });

  const again = site.hold(({ url }) => url.endsWith('region=south&page=3'), { times: 1 });
  await tab.evaluate(() => void larder.pins.add('south', ['/api/sites?region=south']));
  await again.reached();
  await tab.stopWorker();
  await tab.close();
  const next = await open(site);
  await expect
    .poll(pinsIn(next).list)
    .toMatchObject([{ complete: true }, { complete: true, rows: 30 }]);
  expect(server.rows).toHaveLength(60);
});

test('one that cannot fit says so early, and harms nothing', async ({ serve, open, browser }) => {
  const site = await serve({ config: { resources: { sites: sites({}, 500) } } });
  serveSites(site, { count: 100_000, pageSize: 500 });
  await limitQuota(browser, site, 4e6);
  const tab = await open(site);
  const pins = pinsIn(tab);
  await tab.fetch('/api/todos');
  expect(await pins.add('all', ['sites'])).toMatchObject({
    complete: false,
    missing: [{ reason: 'no-room' }],
  });
  expect(site.requests('GET /api/sites').length).toBeLessThan(3);
  site.down();
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache' });
});

test.for([500, 403])(
  'a refresh that meets a %i leaves the last one whole',
  async (status, { startSites }) => {
    const { site, tab, server, pins, offline } = await startSites({ delta, files: ['planUrl'] });
    const { refreshedAt } = await pins.add('north', [NORTH]);
    for (const path of ['/media/*', '/api/sites']) {
      server.edit(1, {});
      const failing = site.reply(path, { status });
      expect(await pins.refresh('north')).toMatchObject({ rows: 30, files: 5, refreshedAt });
      failing.release();
    }
    expect(await offline({ ...north, score: 3 })).toEqual(server.select({ ...north, score: 3 }));
    site.down();
    expect(await showsImage(tab, '/media/1.svg')).toBe(true);
  },
);

test("a delta loads a changed row's file again, and no other", async ({ startSites }) => {
  const { site, tab, server, pins } = await startSites({ delta, files: ['planUrl'] });
  await pins.add('north', [NORTH]);
  const before = site.requests('/media/*').length;
  site.handle('/media/1.svg', (_, response) => response.type('svg').send('<svg>New</svg>'));
  server.edit(1, {});
  await pins.refresh('north');
  expect(site.requests('/media/*').slice(before)).toMatchObject([{ path: '/media/1.svg' }]);
  site.down();
  expect(await tab.fetch('/media/1.svg')).toMatchObject({ text: '<svg>New</svg>' });
});

test('a token that the server refuses leaves the pin whole', async ({ startSites }) => {
  const { site, tab, pins } = await startSites({ delta });
  const token = bearer(jwt('A'));
  await tab.fetch('/api/config', token);
  const pin = await pins.add('north', [NORTH]);
  site.reply('/api/sites', { status: 401 });
  expect(await pins.refresh('north')).toEqual(pin);
  site.down();
  expect((await tab.fetch(`${NORTH}&page=3`, token)).json.items).toHaveLength(10);
});
