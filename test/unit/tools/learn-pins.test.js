import { expect, test } from 'vitest';
import { checkOf, har, harEntry, learnFrom, record } from '../../support/recording.js';
import { configurationOf } from './command.js';
import { misleadingServer } from './misleading-server.js';

const day = (n) => `2030-01-${`${n}`.padStart(2, '0')}T00:00:00Z`;
const ROWS = Array.from({ length: 20 }, (_, i) => ({
  id: i + 1,
  createdAt: day(i + 1),
  updatedAt: day(((i * 7) % 10) + 21),
  gone: i % 9 === 8,
}));

/** `filters` gives, for each parameter, the field that it tests. */
async function serverWith(filters, showsDeleted = true) {
  const site = await misleadingServer(1);
  site.intercept = ({ url }, response) => {
    const given = [...new URL(url, site.origin).searchParams].filter(([name]) => filters[name]);
    const rows = ROWS.filter(
      (row) =>
        (!row.gone || (showsDeleted && given.length)) &&
        given.every(([name, stamp]) => row[filters[name]] > stamp),
    );
    return response.setHeader('content-type', 'application/json').end(JSON.stringify(rows));
  };
  return site;
}

async function learnedFrom(site, query = '') {
  const visit = await record([`${site.origin}/api/sites`, `${site.origin}/api/sites${query}`]);
  const { stdout } = await learnFrom(visit, '--server', site.origin);
  return configurationOf(stdout).resources.sites.delta;
}

test('learn finds a usual parameter that the app never sent, and the field of deleted rows', async () => {
  expect(await learnedFrom(await serverWith({ modified_since: 'updatedAt' }))).toEqual({
    param: 'modified_since',
    field: 'updatedAt',
    deleted: 'gone',
  });
});

test("learn finds the app's own parameter, whatever its name", async () => {
  const site = await serverWith({ ab: 'updatedAt' }, false);
  expect(await learnedFrom(site, `?ab=${day(25)}`)).toEqual({ param: 'ab', field: 'updatedAt' });
});

test.for([{}, { since: 'createdAt' }])(
  'learn writes no delta for a server with %j',
  async (filters) => {
    expect(await learnedFrom(await serverWith(filters))).toBeUndefined();
  },
);

test.for([
  [{}, ''],
  [{ param: 'changedAfter' }, "set delta: { param: 'changed_after', field: 'updatedAt' }"],
  [{ param: 'since' }, 'it leaves out rows whose updatedAt is later'],
  [{ field: 'modified' }, 'give delta updatedAt'],
  [{ deleted: undefined }, "set delta.deleted: 'gone'"],
])('check of a delta with %j says "%s"', async ([change, said]) => {
  const site = await serverWith({ changed_after: 'updatedAt', since: 'createdAt' });
  const delta = { param: 'changed_after', field: 'updatedAt', deleted: 'gone', ...change };
  const config = JSON.stringify({ resources: { sites: { url: '/api/sites', delta } } });
  const script = `importScripts('larder/worker.js'); larder.start(${config});`;
  const { code, resources } = await checkOf(script, '--server', site.origin);
  expect(JSON.stringify(resources)).toContain(said);
  expect(code).toBe(said ? 1 : 0);
});

test('learn names the fields that hold files, and no link to a page', async () => {
  const json = [1, 2].map((id) => ({
    id,
    name: 'plan.pdf',
    home: `https://example.com/${id}`,
    planUrl: `/media/${id}.pdf`,
    photos: [{ url: `https://cdn.example.com/${id}.jpg?w=2` }],
  }));
  const { stdout } = await learnFrom(har([harEntry('http://127.0.0.1/api/sites', { json })]));
  expect(configurationOf(stdout).resources.sites.files).toEqual(['planUrl', 'photos.url']);
});
