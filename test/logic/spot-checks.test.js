// A dialect may be wrong. The server's own replies show that, and a changed collection must not seem to.
import { engine, expect, test } from '../support/fixtures.js';

const filters = { state: 'eq', owner: 'eq', min: ['gte', 'views'], archived: 'eq' };
const configWith = (own) => ({
  resources: {
    tasks: {
      url: '/api/tasks',
      dialect: {
        filters: own,
        sort: { param: 'sort', stable: true },
        paging: { page: 'page', size: 'size', defaultSize: 4, pastEnd: 'empty' },
        list: { items: '$rows', total: '$total' },
      },
    },
  },
});

/** It ignores `state` and `sort`, takes `min` for "more than", and has rows that only `archived` shows. */
async function begin(start) {
  const rows = [1, 2, 3, 4, 5, 6, 7].map((id) => ({
    id,
    state: id % 2 ? 'open' : 'closed',
    owner: id % 3 ? 'a' : 'b',
    views: id,
    archived: id === 7,
  }));
  function list({ query: { owner, min = 0, archived = 'false', page = 1, size = 4 } }, response) {
    const kept = rows.filter(
      (row) => (!owner || row.owner === owner) && row.views > min && `${row.archived}` === archived,
    );
    response.json({ items: kept.slice((page - 1) * size, page * size), total: kept.length });
  }
  const { site, tab } = await start({
    config: configWith(filters),
    handlers: { '/api/tasks': list },
  });
  const events = await tab.collect('contradicted');
  const read = (query) => tab.fetch(`/api/tasks${query}`);
  for (const query of ['', '?page=2']) await read(query);
  async function offline(query) {
    const outage = site.down();
    const { source, error, json } = await read(query);
    outage.release();
    return error ?? [source, ...json.items.map(({ id }) => id)];
  }
  expect(await offline('?owner=b')).toEqual(['derived', 3, 6]);
  return { site, tab, rows, events, read, offline };
}

test.for([
  ['is ignored', '?size=2&state=open&page=2', 'state', '?state=closed'],
  ['has another operator', '?min=4&owner=a', 'min', '?min=2'],
  ['does not sort', '?sort=-views', 'sort', '?sort=-id'],
  ['shows other rows', '?archived=true', 'archived', '?archived=true&size=2'],
])('a parameter that %s stops being answered', async ([, query, name, other], { start }) => {
  const { tab, events, read, offline } = await begin(start);
  expect((await offline(other))[0]).toBe('derived');
  const { json } = await read(query);

  await expect.poll(events).toMatchObject([{ resource: 'tasks', parameters: [name] }]);
  expect(await tab.console(`lists with ${name} are no longer`)).toHaveLength(1);
  expect(await offline(other)).toBe('TypeError');
  expect(await offline(query)).toEqual(['cache', ...json.items.map(({ id }) => id)]);
  expect(await offline('?owner=b&size=1')).toEqual(['derived', 3]);
});

test('the reply does not wait, and the verdict lasts until the dialect changes', async ({
  start,
}) => {
  const { site, tab, events, read, offline } = await begin(start);
  const held = site.hold((request) => request.url === '/api/tasks');
  expect(await read('?min=3')).toMatchObject({ status: 200 });
  await held.reached();
  held.release();
  await expect.poll(events).toHaveLength(1);
  if (engine !== 'chromium') return;

  await tab.stopWorker();
  expect(await offline('?min=4')).toBe('TypeError');
  site.configure(configWith({ ...filters, min: ['gt', 'views'] }));
  await tab.updateWorker();
  await expect.poll(() => offline('?min=4')).toEqual(['derived', 5, 6]);
});

test.for([
  ['a row has left the list', (rows) => (rows[2].owner = 'a')],
  ['a row has been deleted', (rows) => rows.splice(5, 1)],
  ['a row has been added', (rows) => rows.push({ ...rows[2], id: 8 })],
  [
    'a row has left the list and come back',
    (rows, site) => {
      rows[2].owner = 'a';
      const held = site.hold((request) => request.url === '/api/tasks', { times: 1 });
      void held.reached().then(() => ((rows[2].owner = 'b'), held.release()));
    },
  ],
])('no parameter is blamed when %s', async ([, change], { start }) => {
  const { site, rows, events, read } = await begin(start);
  const rereads = () => site.requests((request) => request.url === '/api/tasks?page=2').length;
  change(rows, site);
  await read('?owner=b');
  await expect.poll(rereads).toBe(2);

  // A real contradiction takes more requests than that one, so its event would come second.
  for (const query of ['', '?page=2', '?state=open']) await read(query);
  await expect.poll(events).toMatchObject([{ parameters: ['state'] }]);
});

test('a dialect that is right costs no request', async ({ start }) => {
  const { site, events, read } = await begin(start);
  const before = site.requests('/api/*').length;
  const queries = ['?owner=a', '?owner=a&size=2&page=2', '?page=9', '?size=3'];
  for (const query of [...queries, '?state=open']) await read(query);
  await expect.poll(events).toHaveLength(1);
  const urls = site.requests('/api/*').map(({ url }) => url.slice('/api/tasks'.length));
  expect(urls.slice(before, before + 5)).toEqual([...queries, '?state=open']);
});
