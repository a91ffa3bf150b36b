import { expect, test } from '../support/fixtures.js';

const same = (value) => value;
const inData = (data) => ({ data });

/** How each kind of server wraps a list, an item and the body of a write. */
const SHAPES = {
  bare: { list: same },
  django: {
    slash: '/',
    list: (results) => ({ count: results.length, next: null, previous: null, results }),
  },
  laravel: { list: (data) => ({ data, meta: { total: data.length } }), item: inData },
  jsonapi: {
    row: (id, title) => ({ type: 'post', id: `${id}`, attributes: { title } }),
    list: (data) => ({ data, links: {}, meta: { count: data.length } }),
    item: inData,
    sent: inData,
  },
  spring: { list: (content) => ({ content, totalElements: content.length, number: 0 }) },
  pocketbase: { list: (items) => ({ page: 1, totalItems: items.length, items }) },
  mongo: {
    row: (id, title) => ({ _id: `${id}`, title }),
    list: (docs) => ({ docs, totalDocs: docs.length }),
  },
  posts: {
    list: (posts) => ({ posts, postsCount: posts.length }),
    item: (post) => ({ post }),
    sent: (post) => ({ post }),
  },
  custom: {
    options: { id: 'code', envelope: { list: 'out.hits', item: 'out.hit', total: 'out.found' } },
    row: (code, title) => ({ code, title }),
    list: (hits) => ({ out: { hits, found: hits.length } }),
    item: (hit) => ({ out: { hit } }),
  },
};

test('each envelope is recognised, for derived items and after writes', async ({ start }) => {
  const shapes = Object.entries(SHAPES).map(([name, { slash = '', ...shape }]) => ({
    name,
    url: (id) => `/v1/${name}${id === undefined ? '' : `/${id}`}${slash}`,
    row: (id, title) => ({ id, title }),
    item: same,
    sent: same,
    ...shape,
  }));
  const resources = shapes.map(({ name, url, options }) => [name, { url: url(), ...options }]);
  const { site, tab } = await start({ config: { resources: Object.fromEntries(resources) } });
  const forEach = (work) => Promise.all(shapes.map(work));

  await forEach(({ url, list, row }) => {
    site.reply(`GET ${url()}`, { json: list([0, 1, 2, 3].map((id) => row(id, 'Old'))) });
    return tab.fetch(url());
  });
  site.down();
  await forEach(async ({ name, url, item, row }) => {
    const { source, json } = await tab.fetch(url(0));
    expect.soft([source, json], name).toEqual(['derived', item(row(0, 'Old'))]);
  });

  await forEach(async ({ url, item, sent, row }) => {
    site.reply(`POST ${url()}`, { status: 201, json: item(row(4, 'New')) });
    site.reply(`PATCH ${url(0)}`, { status: 204 });
    site.reply(`DELETE ${url(1)}`, { status: 204 });
    site.reply(`DELETE ${url(2)}`, { json: { message: 'Deleted' } });
    await tab.fetch(url(), { method: 'POST', json: sent(row(4, 'New')) });
    await tab.fetch(url(0), { method: 'PATCH', json: sent(row(0, 'Edited')) });
    for (const id of [1, 2]) await tab.fetch(url(id), { method: 'DELETE' });
  });
  await forEach(async ({ name, url, list, item, row }) => {
    const rows = [row(0, 'Edited'), row(3, 'Old'), row(4, 'New')];
    expect.soft((await tab.fetch(url())).json, name).toEqual(list(rows));
    expect.soft((await tab.fetch(url(4))).json, name).toEqual(item(rows[2]));
    expect.soft((await tab.fetch(url(1))).error, name).toBe('TypeError');
  });
});

test('a slug moves on rename, and a mere acknowledgement is not taken for the record', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { pages: { url: '/pages', id: 'slug', strategy: 'cache-first' } } },
  });
  const page = (slug, title) => ({ slug, title, views: 7 });
  const list = site.reply('GET /pages', { json: ['a', 'b', 'c'].map((slug) => page(slug, slug)) });
  site.reply('GET /pages/a', { json: page('a', 'a') });
  site.reply('PUT /pages/a', { json: page('café au lait', 'Café') });
  site.reply('PATCH /pages/b', { json: { message: 'Saved' } });
  site.reply('PATCH /pages/c', { json: {} });
  await tab.fetch('/pages');
  await tab.fetch('/pages/a');
  await tab.fetch('/pages/a', { method: 'PUT', json: { title: 'Café' } });
  await tab.fetch('/pages/b', { method: 'PATCH', json: { title: 'B' } });
  await tab.fetch('/pages/c', { method: 'PATCH', json: { title: 'C' } });

  const outage = site.down();
  const rows = [page('café au lait', 'Café'), page('b', 'B'), page('c', 'C')];
  expect((await tab.fetch('/pages')).json).toEqual(rows);
  expect((await tab.fetch('/pages/café au lait')).json).toEqual(rows[0]);
  expect((await tab.fetch('/pages/a')).error).toBe('TypeError');
  outage.release();
  await tab.fetch('/pages');
  expect(list.hits).toHaveLength(2);
});

test('with no dialect, neither a parameter nor a capped array is interpreted', async ({
  start,
}) => {
  const { site, tab } = await start({ config: { resources: { todos: { url: '/api/todos' } } } });
  await tab.fetch('/api/todos/3');
  site.reply('GET /api/todos', { json: site.data.todos.slice(0, 2) });
  await tab.fetch('/api/todos');
  site.down();
  for (const query of ['done=true', 'offset=1', 'page=1'])
    expect((await tab.fetch(`/api/todos?${query}`)).error, query).toBe('TypeError');
  expect((await tab.fetch('/api/todos/3')).json).toEqual(site.data.todos[2]);
});

test('a field that only some records have stays in the list', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { todos: { url: '/api/todos', strategy: 'cache-first' } } },
  });
  await tab.fetch('/api/todos');
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { note: 'Oat milk' } });
  await tab.fetch('/api/todos/1', { cache: 'reload' });
  expect((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});
