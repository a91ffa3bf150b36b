// What release 87e9bfa stored must open whole, and its writes must be sent, in every later one.
import { readFileSync } from 'node:fs';
import { loadCaches, loadDatabase } from '../fixtures/database-dump.js';
import { reads, serveExtras, siteOptions, users } from '../fixtures/release-site.js';
import { appIn, delivered, lines } from '../support/outbox-fixtures.js';
import { expect, miss, test } from '../support/users-fixtures.js';

const text = readFileSync(new URL('../fixtures/storage-87e9bfa.json', import.meta.url), 'utf8');

/** Puts one of the dumps on a new site's device, and opens the app with its API out of reach. */
async function openWith(dumpIn, { serve, browser }) {
  const { origin, server } = dumpIn(JSON.parse(text));
  const site = await serve(siteOptions(server));
  serveExtras(site);
  const dump = dumpIn(JSON.parse(text.replaceAll(origin, site.origin)));
  const tab = await browser.newTab(site.url('/blank.html'));
  await tab.evaluate(loadDatabase, dump);
  await tab.evaluate(loadCaches, dump.caches ?? {});
  const outage = site.refuse(/^\/(api|rest|files|graphql)/);
  await tab.goto(site.url('/elsewhere'));
  await tab.ready();
  return { site, tab, app: appIn(tab), dump, outage };
}

const records = (dumps) => dumps.records;

test('the dump has every kind of record', () => {
  const { stores } = records(JSON.parse(text));
  const fields = stores.outbox.flatMap(([, write]) => Object.keys(write));
  expect(fields).toEqual(
    expect.arrayContaining(
      'change effect moreIds idsInResults fileBytes heavy csrf transaction conflict'.split(' '),
    ),
  );
  expect(stores.ids.some(([key]) => key.startsWith('record '))).toBe(true);
  expect(stores.entries.filter(([, { change }]) => change)).toHaveLength(3);
});

test('its reads, its outbox and its page are as that release showed them', async ({
  serve,
  browser,
}) => {
  const { site, tab, app, dump } = await openWith(records, { serve, browser });
  for (const [i, read] of reads.entries())
    expect(await tab.fetch(...read), read[0]).toMatchObject(dump.answers[i]);
  // That release gave an entry no `kind` or `name`.
  const lasting = ({ state, reason, tries, kind, name, ...entry }) =>
    state === 'pending' ? entry : { ...entry, state, reason, tries };
  expect((await app.outbox()).map(lasting)).toEqual(dump.outbox.map(lasting));

  site.down();
  await tab.goto(site.url());
  const heading = () => getComputedStyle(document.querySelector('h1')).color;
  expect(await tab.evaluate(heading)).toBe('rgb(1, 2, 3)');
});

test('its writes are sent in order, with real keys and versions', async ({ serve, browser }) => {
  const { site, app, outage } = await openWith(records, { serve, browser });
  outage.release();
  await expect
    .poll(() => app.flush().then(app.states))
    .toEqual(['held: conflict', 'failed: deleted']);

  const sent = delivered(site);
  expect(lines(sent).map((line) => line.replace(/[?&]select=.*/, ''))).toEqual([
    'PUT /api/docs/1',
    'PATCH /api/todos/10',
    'POST /api/todos/1/like',
    'DELETE /api/todos/2',
    'POST /api/todos',
    'POST /api/todos',
    'POST /api/todos',
    'POST /rest/v1/notes',
    'PATCH /rest/v1/notes?id=eq.3',
    'POST /graphql',
    'POST /graphql',
    'PUT /files/photo',
    'PUT /files/scan',
  ]);
  expect(sent[2].headers['x-csrftoken']).toBe('csrf-of-the-dump');
  expect(sent[10].json.variables).toEqual({ id: '70' });
  const bytes = (length) => Array.from({ length }, (_, i) => i % 256);
  expect(sent.slice(11).map(({ body }) => [...body])).toEqual([bytes(256), bytes(4096)]);
  expect(site.data).toMatchObject({
    docs: [{ text: 'Third', version: 3 }],
    notes: [{ body: 'Confirmed note' }, { body: 'One' }, { body: 'Two, edited' }],
    todos: [
      { id: 1, likes: 1 },
      { id: 3, title: 'Theirs' },
      { id: 9 },
      { id: 10, title: 'Synced, edited' },
      { id: 11, text: 'word '.repeat(3400) },
      { id: 12, title: 'Parent' },
      { id: 13, title: 'Child', parent: 12 },
    ],
  });
});

test.for(Object.entries(users))(
  'what it stored for %s reaches its owner, and nobody else',
  async ([kind, { own, stranger }], { serve, browser }) => {
    const { site, tab, app } = await openWith((dumps) => dumps.users[kind], { serve, browser });
    expect(await tab.fetch('/api/config', { headers: stranger })).toMatchObject(miss);
    expect(await tab.fetch('/api/config', { headers: own })).toMatchObject({
      source: 'cache',
      json: site.data.config,
    });
    site.up();
    await expect.poll(() => app.flush().then(app.outbox)).toEqual([]);
    expect(delivered(site)).toMatchObject([
      { json: { title: 'Old' }, headers: Object.fromEntries(new Headers(own)) },
    ]);
  },
);
