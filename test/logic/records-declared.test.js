import { delivered } from '../support/outbox-fixtures.js';
import { expect, miss, paged, postServer, test } from '../support/records-fixtures.js';

const posts = (options) =>
  `posts: { url: '/v1/posts', id: 'slug', writes: 'queue', dialect: ${paged}, ${options} }`;

test('defaults show in the reply and in reads, and are never sent', async ({ visit }) => {
  const server = postServer(['taken', 'a']);
  const { site, app, json, read } = await visit(
    `${posts(`order: 'newest-first', defaults: async ({ body, read }) => ({
      slug: body.title, likes: 0, topic: 'none', createdAt: new Date(0), author: await read('/api/me'),
    })`)},
    notes: { url: '/api/posts/:post/notes', writes: 'queue' }`,
    { handlers: server.handlers, data: { me: { name: 'ann', bio: 'Old' } } },
  );
  await read('/api/me', '/v1/posts');
  const outage = site.down();
  const created = {
    slug: 'new',
    title: 'new',
    topic: 'x',
    likes: 0,
    createdAt: '1970-01-01T00:00:00.000Z',
    author: { name: 'ann', bio: 'Old' },
  };
  expect((await app.post('/v1/posts', { title: 'new', topic: 'x' })).json).toEqual(created);
  expect(await json('/v1/posts/new')).toEqual(created);
  expect((await json('/v1/posts')).posts[0]).toEqual(created);
  // The expected time of creation must not make the server's record pass for another.
  await app.put('/v1/posts/new', { topic: 'y' });
  const twin = await app.post('/v1/posts', { title: 'taken' });
  expect(twin.json.slug).toMatch(/^8\d{15}$/);
  expect((await json('/v1/posts/taken')).topic).toBe('x');

  outage.release();
  await app.flush();
  expect(await app.states()).toEqual([]);
  expect(delivered(site).map(({ json }) => json)).toEqual([
    { title: 'new', topic: 'x' },
    { topic: 'y' },
    { title: 'taken' },
  ]);
  site.down();
  expect((await json('/v1/posts?limit=9')).posts).toEqual(server.posts);
});

test('writes follow a record whose expected key the server did not give', async ({ visit }) => {
  const server = postServer(['c', 'b', 'hidden']);
  const { site, app, read } = await visit(
    posts(`defaults: ({ body }) => ({ slug: body.title }), actions: { 'POST like': { likes: 1 } }`),
    server,
  );
  await read('/v1/posts');
  const outage = site.down();
  await app.post('/v1/posts', { title: 'hidden' });
  await app.post('/v1/posts/hidden/like');
  await app.patch('/v1/posts/hidden', { topic: 'mine' });
  outage.release();
  await app.flush();
  expect(server.posts.at(0)).toMatchObject({ slug: 'hidden-2', likes: 1, topic: 'mine' });
  expect(server.posts.at(-1)).toMatchObject({ slug: 'hidden', likes: 0, topic: 'x' });
});

test('a hint names what a new record lacks, and a function that throws loses no write', async ({
  visit,
}) => {
  const { site, app, read, hints } = await visit(
    `${posts('')}, todos: { url: '/api/todos', writes: 'queue', defaults: () => null.owner }`,
    postServer(),
  );
  await read('/v1/posts');
  site.down();
  await app.post('/v1/posts', { title: 'new', topic: 'x' });
  expect((await app.post('/api/todos', { title: 'Kept' })).json).toMatchObject({ title: 'Kept' });
  await expect
    .poll(() => hints('posts.defaults'))
    .toEqual([expect.stringContaining('lacks likes, author,')]);
  await expect.poll(() => hints('todos.defaults failed')).toHaveLength(1);
});

test('a declared order places new and edited rows', async ({ visit }) => {
  const todos = [3, 1, 2].map((id, i) => ({ id, rank: i * 10, at: 3 - i }));
  const { site, app, json, read } = await visit(
    `todos: { url: '/api/todos', writes: 'queue', order: 'rank' },
     notes: { url: '/api/notes', writes: 'queue', order: '-at', stamps: () => ({ at: Date.now() }) }`,
    { data: { todos, notes: todos } },
  );
  await read('/api/todos', '/api/notes');
  site.down();
  await app.post('/api/todos', { id: 7, rank: 5 });
  await app.patch('/api/todos/3', { rank: 15 });
  await app.patch('/api/notes/2', { rank: 0 });
  const ids = async (url) => (await json(url)).map(({ id }) => id);
  expect(await ids('/api/todos')).toEqual([7, 1, 3, 2]);
  expect(await ids('/api/notes')).toEqual([2, 3, 1]);
});

test('an action is queued, answered with its record, and shown wherever that is', async ({
  visit,
}) => {
  const server = postServer(['b', 'a']);
  const { site, tab, app, json, read } = await visit(
    posts(`actions: {
      'POST like': (post) => ({ likes: post.likes + 1 }),
      'DELETE like': (post) => ({ likes: post.likes - 1 }),
    }, lists: {
      '/v1/liked': (post) => post.likes > 0,
      '/v1/posts?likes=:count': (post, { count }) => post.likes === +count,
    }`),
    server,
  );
  await read('/v1/posts', '/v1/posts/a');
  const outage = site.down();
  await app.post('/v1/posts/a/like');
  await app.post('/v1/posts/a/like');
  expect(await app.delete('/v1/posts/a/like')).toMatchObject({
    status: 200,
    source: 'queued',
    json: { ...server.posts[1], likes: 1 },
  });
  expect(await app.post('/v1/posts/a/share')).toMatchObject(miss);
  expect(await tab.fetch('/v1/posts/a')).toMatchObject({ pending: 3, json: { likes: 1 } });
  expect(await json('/v1/liked')).toMatchObject({ posts: [{ slug: 'a' }], postsCount: 1 });
  expect((await json('/v1/posts?likes=0&limit=1')).posts).toEqual([server.posts[0]]);

  server.posts[1].likes = 5;
  outage.release();
  await app.flush();
  site.down();
  expect((await json('/v1/posts')).posts.map(({ likes }) => likes)).toEqual([0, 6]);
});

test('a change to a record shows in those that embed it, and in the lists that it decides', async ({
  visit,
}) => {
  const server = postServer(['b', 'a']);
  const { site, tab, app, json, read } = await visit(
    `${posts(`relations: { author: 'people' }, lists: { '/v1/feed': (post) => post.author.bio === 'Old' }`)},
     people: { url: '/v1/people', id: 'name', writes: 'queue', envelope: { item: 'person' },
       actions: { 'POST shout': (person) => ({ bio: person.bio.toUpperCase() }) } }`,
    server,
  );
  site.reply('GET /v1/feed', { json: { posts: server.posts, postsCount: 2 } });
  site.reply('GET /v1/people/me', { json: { person: { name: 'me', bio: '' } } });
  await read('/v1/posts', '/v1/posts/a', '/v1/feed', '/v1/people/me');
  const outage = site.down();
  // The person is stored only inside posts.
  expect((await app.post('/v1/people/ann/shout')).json).toEqual({
    person: { name: 'ann', bio: 'OLD' },
  });
  expect(await tab.fetch('/v1/posts/a')).toMatchObject({
    pending: 1,
    json: { author: { bio: 'OLD' } },
  });
  expect(await json('/v1/people/ann')).toEqual({ person: { name: 'ann', bio: 'OLD' } });
  expect(await json('/v1/feed')).toEqual({ posts: [], postsCount: 0 });

  outage.release();
  site.reply('POST /v1/people/*', { json: { person: { name: 'ann', bio: 'OLD!', email: 'a@b' } } });
  await app.flush();
  site.down();
  const authors = (await json('/v1/posts')).posts.map(({ author }) => author);
  expect(authors).toEqual([0, 1].map(() => ({ name: 'ann', bio: 'OLD!' })));
});

test('a write with a token shows in a public list that is read without one', async ({ visit }) => {
  const headers = { Authorization: 'Bearer first-user-token' };
  const { site, tab, app, json, read, hints } = await visit(
    `open: { url: '/api/open', writes: 'queue', strategy: 'cache-first', public: true },
     other: { url: '/api/other', writes: 'queue', strategy: 'cache-first' }`,
    { data: { open: [{ id: 1 }], other: [{ id: 1 }] } },
  );
  await read('/api/open', '/api/other');
  await app.post('/api/other', { text: 'Online' }, headers);
  expect(await json('/api/other')).toEqual(site.data.other);

  const outage = site.down();
  for (const name of ['open', 'other']) await app.post(`/api/${name}`, { text: 'Queued' }, headers);
  expect(await json('/api/open')).toMatchObject([{ id: 1 }, { text: 'Queued' }]);
  expect(await tab.fetch('/api/other')).toMatchObject({ pending: 1, json: site.data.other });
  await expect.poll(() => hints('resources.other.public')).toHaveLength(1);

  outage.release();
  await app.flush();
  expect(await json('/api/other')).toHaveLength(3);
  site.down();
  expect(await json('/api/open', { headers })).toEqual(site.data.open);
});

test('a list with an envelope and an order of its own is made like the stored ones of its kind', async ({
  visit,
}) => {
  const todos = [4, 3, 2, 1].map((id) => ({ id, kind: id < 4 ? 'a' : 'b' }));
  const { site, app, json, read } = await visit(
    `todos: { url: '/api/todos', writes: 'queue', dialect: {}, order: 'newest-first',
       lists: { '/api/todos/of?kind=:kind': (todo, { kind }) => todo.kind === kind } }`,
    { data: { todos } },
  );
  site.reply('GET /api/todos/of', { json: { found: todos.slice(1).reverse() } });
  await read('/api/todos', '/api/todos/of?kind=a');
  site.down();
  await app.post('/api/todos', { id: 5, kind: 'a' });
  await app.post('/api/todos', { id: 6, kind: 'b' });
  const ids = async (kind) => (await json(`/api/todos/of?kind=${kind}`)).found.map(({ id }) => id);
  expect([await ids('a'), await ids('b'), await ids('')]).toEqual([[1, 2, 3, 5], [4, 6], []]);
});

const [ann, bob, cy] = ['Ann', 'Bob', 'Cy'].map((name, i) => ({ id: i + 1, name }));

/** Offline, with issues that are assigned to Ann, to Bob and to nobody. */
async function tracker(visit, dialect) {
  const issues = [ann, bob, null].map((assignee, i) => ({
    id: i + 1,
    assigneeId: assignee?.id ?? null,
    assignee,
  }));
  const users = [ann, bob, cy].map((user) => ({ ...user, email: 'a@b' }));
  const visited = await visit(
    `issues: { url: '/api/issues', writes: 'queue', order: 'id', ${dialect}
       actions: { 'POST close': { closed: true } },
       relations: { assignee: { resource: 'users', key: 'assigneeId' } },
       lists: {
         '/api/mine': (issue) => issue.assignee?.id === 1,
         '/api/by-key': (issue) => issue.assigneeId === 1,
       } },
     users: { url: '/api/users' }`,
    { data: { issues, users, mine: [issues[0]], 'by-key': [issues[0]] } },
  );
  await visited.read('/api/issues', '/api/issues/3', '/api/users', '/api/mine', '/api/by-key');
  const ids = async (url) => (await visited.json(url))?.map(({ id }) => id);
  return { ...visited, ids, outage: visited.site.down() };
}

const byAssignee = `dialect: { filters: { who: ['eq', 'assignee.name'] }, sort: { param: 'sort' }, collation: 'binary' },`;

test.for([
  ['a dialect', byAssignee],
  ['no dialect', ''],
])('with %s, a list goes by the record that a queued key names', async ([, dialect], { visit }) => {
  const { tab, app, ids } = await tracker(visit, dialect);
  await app.patch('/api/issues/1', { assigneeId: 3 });
  await app.post('/api/issues/1/close');
  await app.patch('/api/issues/3', { assigneeId: 1 });
  await app.post('/api/issues', { id: 4, assigneeId: 1 });
  expect(await ids('/api/mine')).toEqual([3, 4]);
  await app.patch('/api/issues/1', { assigneeId: 1 });
  await app.patch('/api/issues/3', { assigneeId: null });
  expect(await ids('/api/mine')).toEqual([1, 4]);

  await app.patch('/api/issues/1', { assigneeId: 9 });
  expect(await tab.fetch('/api/mine')).toMatchObject(miss);
  expect(await ids('/api/by-key')).toEqual([4]);
});

test('a dialect filters and sorts by the record that a queued key names', async ({ visit }) => {
  const { tab, app, ids } = await tracker(visit, byAssignee);
  await app.patch('/api/issues/1', { assigneeId: 3 });
  await app.patch('/api/issues/3', { assigneeId: 1 });
  expect(await ids('/api/issues?who=Cy')).toEqual([1]);
  expect(await ids('/api/issues?sort=assignee.name')).toEqual([3, 2, 1]);
  await app.patch('/api/issues/2', { assigneeId: 9 });
  expect(await tab.fetch('/api/issues?who=Cy')).toMatchObject(miss);
});

test('a queued reply embeds the record that its key names, or null', async ({ visit }) => {
  const { app, json } = await tracker(visit, '');
  const replies = [
    await app.patch('/api/issues/3', { assigneeId: 1 }),
    await app.post('/api/issues/3/close'),
    await app.post('/api/issues', { id: 4, assigneeId: 3, assignee: null }),
    await app.post('/api/issues', { id: 5, assigneeId: 2 }),
    await app.post('/api/issues/5/close'),
    await app.post('/api/issues', { id: 6, assigneeId: null }),
  ];
  expect(replies.map((reply) => reply.json.assignee)).toEqual([ann, ann, cy, bob, bob, null]);
  expect((await json('/api/issues/3')).assignee).toEqual(ann);
  expect((await json('/api/issues/6')).assignee).toBe(null);
  expect((await json('/api/issues')).at(-1).assignee).toBe(null);
});

test('no hint asks for an order that is set', async ({ visit }) => {
  const server = postServer();
  const { site, app, read, hints } = await visit(
    `posts: { url: '/v1/posts', id: 'slug', writes: 'queue', order: '-createdAt' },
     twins: { url: '/api/twins', writes: 'queue' }`,
    { handlers: server.handlers, data: { twins: [{ id: 2 }, { id: 3 }, { id: 1 }] } },
  );
  await read('/v1/posts', '/api/twins');
  await app.post('/v1/posts', { title: 'new' });
  await app.post('/api/twins', {});
  site.down();
  await read('/v1/posts', '/api/twins');
  await expect.poll(() => hints('Set resources.twins.order')).toHaveLength(1);
  expect(await hints('Set resources.posts.order')).toEqual([]);
});
