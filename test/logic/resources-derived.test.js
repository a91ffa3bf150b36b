import { expect, test } from '../support/fixtures.js';

const posts = Array.from({ length: 7 }, (_, i) => ({
  id: i + 1,
  title: `Post ${i + 1}`,
  status: i % 2 ? 'draft' : 'live',
  views: (i * 3) % 5,
}));
const miss = { error: 'TypeError' };
const withDialect = (url) => ({ url, dialect: 'json-server' });

test('an item comes from its newest copy, and never from a row with fewer fields', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { posts: { url: '/api/posts' }, notes: { url: '/api/notes' } } },
    data: { posts, notes: [1, 2].map((id) => ({ id, body: 'Long' })) },
    handlers: { 'GET /api/notes': (_, response) => response.json([{ id: 1 }, { id: 2 }]) },
  });
  await tab.fetch('/api/posts/1');
  site.data.posts[0].title = 'Newer in a list';
  await tab.fetch('/api/posts?status=live');
  site.data.posts[2].title = 'Newer as an item';
  for (const path of ['posts/3', 'notes/1', 'notes']) await tab.fetch(`/api/${path}`);
  site.down();

  for (const [id, source] of [
    [1, 'derived'],
    [3, 'cache'],
    [5, 'derived'],
  ]) {
    const json = site.data.posts[id - 1];
    expect(await tab.fetch(`/api/posts/${id}`)).toMatchObject({ status: 200, source, json });
  }
  expect((await tab.fetch('/api/notes/1')).json).toEqual({ id: 1, body: 'Long' });
  for (const path of ['posts/2', 'posts/5?_embed=comments', 'posts', 'notes/2'])
    expect(await tab.fetch(`/api/${path}`), path).toMatchObject(miss);
});

test('once all pages are stored, queries never made get the reply that the server gives', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { posts: withDialect('/api/posts') } },
    data: { posts },
  });
  await tab.fetch('/api/posts?_page=1&_limit=4');
  const outage = site.down();
  expect(await tab.fetch('/api/posts?status=live')).toMatchObject(miss);
  outage.release();
  await tab.fetch('/api/posts?_page=2&_limit=4');

  const essence = ({ text, headers }) => [
    JSON.parse(text),
    headers['x-total-count'],
    headers.link || undefined,
  ];
  const expected = new Map();
  for (const query of ['', '?status=live', '?q=t 6', '?_sort=views&_order=desc&_page=2&_limit=2']) {
    const response = await fetch(site.url(`/api/posts${query}`));
    const headers = Object.fromEntries(response.headers);
    expected.set(query, essence({ text: await response.text(), headers }));
  }
  site.down();
  for (const [query, reply] of expected) {
    const derived = await tab.fetch(`/api/posts${query}`);
    expect(derived.source, query).toBe('derived');
    expect(essence(derived), query).toEqual(reply);
  }
  for (const query of ['?colour=red', '?_embed=comments'])
    expect(await tab.fetch(`/api/posts${query}`), query).toMatchObject(miss);
});

test('each parent has its own rows, and a resource may be on another origin', async ({
  serve,
  start,
}) => {
  const api = await serve({ cors: true, data: { posts } });
  const tasks = [1, 1, 2].map((projectId, i) => ({ id: i + 1, projectId, rank: -i || 0 }));
  const resources = {
    tasks: withDialect('/api/projects/:project/tasks'),
    posts: withDialect(api.url('/api/posts')),
  };
  const { site, tab } = await start({
    config: { resources },
    data: { projects: [{ id: 1 }, { id: 2 }, { id: 3 }], tasks },
  });
  for (const url of ['/api/projects/1/tasks', '/api/projects/2/tasks', resources.posts.url])
    await tab.fetch(url);
  await tab.fetch('/api/projects/2/tasks', { method: 'POST', json: { rank: -9 } });
  await tab.fetch(api.url('/api/posts/2'), { method: 'PATCH', json: { views: 99 } });
  site.down();
  api.down();

  const ids = async (url) => (await tab.fetch(url)).json?.map(({ id }) => id);
  expect(await ids('/api/projects/1/tasks?_sort=rank')).toEqual([2, 1]);
  expect(await ids('/api/projects/2/tasks')).toEqual([3, 4]);
  expect((await tab.fetch('/api/projects/2/tasks/3')).json).toEqual(tasks[2]);
  expect(await tab.fetch('/api/projects/1/tasks/3')).toMatchObject(miss);
  expect(await tab.fetch('/api/projects/3/tasks')).toMatchObject(miss);
  expect(await tab.fetch(api.url('/api/posts?views_gte=50&_limit=5'))).toMatchObject({
    source: 'derived',
    headers: { 'x-total-count': '1' },
    json: [{ id: 2, views: 99 }],
  });
});

test('rebuilt bodies keep their digits', async ({ start }) => {
  const [big, next] = ['9007199254740993', '9007199254740992'];
  const row = (id, price) => `{"id":${id},"price":${price}}`;
  const sends = (text) => (_, response) => response.type('json').send(text);
  const { site, tab } = await start({
    config: { resources: { prices: { url: '/prices' } } },
    handlers: {
      'GET /prices': sends(`[${row(next, '1e3')},${row(big, '1.10')}]`),
      [`PUT /prices/${next}`]: sends(row(next, '2.50')),
    },
  });
  await tab.fetch('/prices');
  await tab.fetch(`/prices/${next}`, { method: 'PUT', json: { price: 2.5 } });
  site.down();
  expect((await tab.fetch(`/prices/${big}`)).text).toBe(row(big, '1.10'));
  expect((await tab.fetch('/prices')).text).toBe(`[${row(next, '2.50')},${row(big, '1.10')}]`);
});
