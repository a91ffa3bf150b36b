import { expect, test } from '../support/fixtures.js';

const data = { main: [{ id: 1, from: 'main' }], spare: [{ id: 1, from: 'spare' }], third: [] };

/** A resource at `/things`, whose source is a composite of the three collections. */
const composed = (name, options = 'store: false') => ({
  data,
  config: `{ resources: { things: { url: '/things', ${options}, source: () => larder.${name}(
    ...['main', 'spare', 'third'].map((name) =>
      larder.remote((url) => url.href.replace('/things', '/api/' + name))),
  ) } } }`,
});

test('firstOf moves on after a failure or a 5xx, but not after a 404', async ({ start }) => {
  const { site, tab } = await start(composed('firstOf'));
  expect((await tab.fetch('/things')).json).toEqual(data.main);
  expect((await tab.fetch('/things/2')).status).toBe(404);
  expect(site.requests('/api/spare*')).toEqual([]);
  site.refuse('/api/main');
  expect((await tab.fetch('/things')).json).toEqual(data.spare);
  site.reply('/api/spare', { status: 503 });
  expect((await tab.fetch('/things')).json).toEqual(data.third);
  site.down();
  expect((await tab.fetch('/things')).error).toBe('TypeError');
});

test('fastestOf waits neither for a source that hangs nor stops at one that fails', async ({
  start,
}) => {
  const { site, tab } = await start(composed('fastestOf'));
  site.hang('/api/main');
  site.refuse('/api/third');
  expect((await tab.fetch('/things')).json).toEqual(data.spare);
});

test('writeToAll sends the body to each source, and says which failed', async ({ start }) => {
  const { site, tab } = await start(composed('writeToAll'));
  const create = () => tab.fetch('/things', { method: 'POST', json: { from: 'app' } });
  expect((await create()).headers).not.toHaveProperty('larder-failed');
  for (const rows of Object.values(site.data)) expect(rows.at(-1).from).toBe('app');
  site.refuse('/api/main');
  site.reply('/api/third', { status: 500 });
  expect(await create()).toMatchObject({ status: 201, headers: { 'larder-failed': '0, 2' } });
  site.down();
  expect((await create()).error).toBe('TypeError');
});

test('mergedById needs every source, and pending writes show over its lists', async ({ start }) => {
  const { site, tab } = await start(composed('mergedById', "writes: 'queue'"));
  const outage = site.refuse('/api/third');
  expect((await tab.fetch('/things')).error).toBe('TypeError');
  outage.release();
  site.data.third.push({ id: 2, from: 'third' });
  expect((await tab.fetch('/things')).json).toEqual([data.main[0], site.data.third[0]]);

  site.refuse('DELETE');
  expect((await tab.fetch('/things/1', { method: 'DELETE' })).source).toBe('queued');
  expect(await tab.fetch('/things')).toMatchObject({ pending: 1, json: site.data.third });
});
