import {
  bodies,
  deploy,
  delivered,
  expect,
  lines,
  onCreate,
  serveBySlug,
  settle,
  test,
  titles,
  todos,
} from '../support/replay-fixtures.js';

for (const placeholder of [0, null, '', -1]) {
  test(`creates that send ${JSON.stringify(placeholder)} for an id each get a temporary one`, async ({
    startOffline,
  }) => {
    const { site, tab, app, reconnect } = await startOffline();
    onCreate(site, ({ title }) => ({ title }));
    const sent = ['First', 'Second'].map((title) => ({ id: placeholder, title }));
    const ids = [];
    for (const body of sent) ids.push((await app.post('/api/todos', body)).json.id);
    expect(ids.join()).toMatch(/^8\d{15},8\d{15}$/);
    await app.patch(`/api/todos/${ids[0]}`, { done: true });
    expect(titles((await tab.fetch('/api/todos')).json).slice(3)).toEqual(['First', 'Second']);
    await reconnect();
    await settle(app);
    expect(bodies(site).slice(0, 2)).toEqual(sent);
    expect(site.data.todos.slice(3)).toEqual([
      { id: 4, title: 'First', done: true },
      { id: 5, title: 'Second' },
    ]);
  });
}

test('a key that the app chose is kept, and so is a record whose id is 0', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({
    data: { todos: [{ id: 0, title: 'Zero' }] },
  });
  expect((await app.post('/api/todos', { id: 7, title: 'Seven' })).json.id).toBe(7);
  for (const id of [0, 7]) await app.patch(`/api/todos/${id}`, { done: true });
  await reconnect();
  await settle(app);
  expect(site.data.todos).toEqual([
    { id: 0, title: 'Zero', done: true },
    { id: 7, title: 'Seven', done: true },
  ]);
});

for (const [where, reply] of [
  ['the body of a 200', ({ id }, response) => response.json({ id })],
  [
    'the Location of a 202',
    ({ id }, response) => response.status(202).location(`/api/todos/${id}`).json({}),
  ],
  ['the body of a 202', ({ id }, response) => response.status(202).json({ id })],
  [
    'the Location of a 204',
    ({ id }, response) => response.location(`/api/todos/${id}`).sendStatus(204),
  ],
]) {
  test(`a key given in ${where} serves the writes that follow`, async ({ startOffline }) => {
    const { site, app, reconnect } = await startOffline();
    // The row is unlike the body, so only the reply can name it.
    onCreate(site, () => ({ title: 'Processing' }), reply);
    const { id } = (await app.post('/api/todos', { title: 'New' })).json;
    await app.patch(`/api/todos/${id}`, { done: true });
    await reconnect();
    await settle(app);
    expect(site.data.todos.slice(3)).toEqual([{ id: 4, title: 'Processing', done: true }]);
  });
}

const blog = {
  resources: { posts: { url: '/api/posts', id: 'slug', writes: 'queue' } },
  config: { routes: [{ match: '/api/posts/:slug/comments', writes: 'queue' }] },
  data: { posts: [{ slug: 'draft', title: 'Draft', text: '', comments: [] }] },
};

test('writes follow a slug that an edit changes, and the old one keeps working', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(blog);
  serveBySlug(site);
  await app.put('/api/posts/draft', { title: 'Final', text: '' });
  await app.put('/api/posts/draft', { title: 'Final', text: 'Hello' });
  await app.post('/api/posts/draft/comments', { text: 'Good' });
  await reconnect();
  await settle(app);
  expect(site.data.posts).toEqual([
    { slug: 'final', title: 'Final', text: 'Hello', comments: ['Good'] },
  ]);

  expect(await tab.fetch('/api/posts/draft')).toMatchObject({
    status: 200,
    json: { text: 'Hello' },
  });
  expect((await app.patch('/api/posts/draft', { text: 'Later' })).status).toBe(200);
  await expect.poll(() => site.data.posts[0].text).toBe('Later');
});

test('a delete finds a record whose slug has changed twice', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline(blog);
  serveBySlug(site);
  for (const title of ['Second', 'Third']) await app.patch('/api/posts/draft', { title });
  await app.delete('/api/posts/draft');
  await reconnect();
  await settle(app);
  expect(site.data.posts).toEqual([]);
});

test('an old slug that the server gives to another record names that one', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(blog);
  serveBySlug(site);
  await app.patch('/api/posts/draft', { title: 'Final' });
  await reconnect();
  await settle(app);
  site.data.posts.push({ slug: 'draft', title: 'Draft', text: '', comments: [] });
  await expect.poll(async () => (await tab.fetch('/api/posts')).json).toHaveLength(2);
  await app.patch('/api/posts/draft', { text: 'New' });
  await settle(app);
  expect(site.data.posts.map(({ text }) => text)).toEqual(['', 'New']);
});

for (const [what, resources] of [
  ['moves their resource', { todos: { ...todos, url: '/api/v2/todos' } }],
  ['renames their resource', { tasks: todos }],
  ['drops their resource', {}],
]) {
  test(`a create and its edit arrive after a deploy that ${what}`, async ({ startOffline }) => {
    const { site, tab, app, reconnect } = await startOffline();
    site.handle('/api/v2/*', (request, _response, next) => {
      request.url = request.url.replace('/v2', '');
      next();
    });
    const { id } = (await app.post('/api/todos', { title: 'New' })).json;
    await app.patch(`/api/todos/${id}`, { done: true });
    await deploy(site, tab, { resources });
    await reconnect();
    await settle(app);
    expect(site.data.todos.slice(3)).toEqual([{ id: 4, title: 'New', done: true }]);
  });
}

test.for(['holdReply', 'dropReply'])(
  'a record shows once, with its later edits, when the reply that renames it meets %s',
  async (fault, { startOffline }) => {
    const { site, tab, app, outage } = await startOffline({
      ...blog,
      data: { posts: [{ ...blog.data.posts[0], id: 7 }] },
    });
    serveBySlug(site);
    await app.patch('/api/posts/draft', { title: 'Final' });
    await app.patch('/api/posts/draft', { text: 'Hello' });
    const loss = site[fault]('PATCH');
    outage.release();
    await tab.evaluate(() => void larder.outbox.flush());
    await expect.poll(() => site.data.posts[0].slug).toBe('final');
    expect((await tab.fetch('/api/posts')).json).toEqual([
      { slug: 'draft', title: 'Final', text: 'Hello', comments: [], id: 7 },
    ]);
    loss.release();
    await settle(app);
    expect((await tab.fetch('/api/posts')).json).toEqual([
      { slug: 'final', title: 'Final', text: 'Hello', comments: [], id: 7 },
    ]);
  },
);

test('a key that is text keeps a JSON parameter valid', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  onCreate(site, (body) => ({ ...body, id: 'a "b"' }));
  const { json: made } = await app.post('/api/todos', { title: 'New' });
  const where = JSON.stringify({ after: made.id });
  await app.patch(`/api/todos/1?${new URLSearchParams({ where })}`, { done: true });
  await reconnect();
  await settle(app);
  const { searchParams } = new URL(site.requests('PATCH /api/todos/1').at(-1).url, site.url());
  expect(JSON.parse(searchParams.get('where'))).toEqual({ after: 'a "b"' });
});

/** Retitles a post and deletes it, against a server whose edits get a 204. `after` runs once the edit is applied. */
async function deleteAfterEmptyReply(startOffline, after, isDated = true) {
  const posts = [
    { slug: 'draft', title: 'Draft', ...(isDated && { created: '2026-01-02' }) },
    { slug: 'final', title: 'Final', ...(isDated && { created: '2026-01-01' }) },
  ];
  const { site, app, reconnect } = await startOffline({ ...blog, data: { posts } });
  serveBySlug(site);
  site.handle('PATCH /api/posts/draft', (_, response) => {
    Object.assign(site.data.posts[0], { slug: 'final-2', title: 'Final' });
    after(site);
    response.status(204).end();
  });
  await app.patch('/api/posts/draft', { title: 'Final' });
  await app.delete('/api/posts/draft');
  await reconnect();
  return { site, app };
}

test('a delete follows a slug that an empty reply did not give, across an outage', async ({
  startOffline,
}) => {
  let outage;
  const { site, app } = await deleteAfterEmptyReply(
    startOffline,
    (site) => (outage = site.refuse('/api/*')),
  );
  await expect.poll(() => outage).toBeDefined();
  await app.flush();
  expect(await app.outbox()).toHaveLength(2);
  outage.release();
  await settle(app);
  expect(site.data.posts.map(({ slug }) => slug)).toEqual(['final']);
  expect(bodies(site)).toEqual([{ title: 'Final' }]);
});

test('it does not take an older post of that title for one that somebody has deleted', async ({
  startOffline,
}) => {
  const { site, app } = await deleteAfterEmptyReply(startOffline, (site) =>
    site.data.posts.shift(),
  );
  await settle(app);
  expect(site.data.posts.map(({ slug }) => slug)).toEqual(['final']);
});

test.for([
  ['is still there', () => {}],
  ['has been deleted by somebody', (site) => site.data.posts.shift()],
])(
  'with no dates, a delete is held, and goes to no post of that title, when the edited one %s',
  async ([, after], { startOffline }) => {
    const { site, app } = await deleteAfterEmptyReply(startOffline, after, false);
    await settle(app, ['held: moved']);
    expect(lines(delivered(site))).toEqual(['PATCH /api/posts/draft']);
  },
);

test.for(['waits', 'has been sent'])(
  'a key that a queued create takes again names the new record, while the rename %s',
  async (when, { startOffline }) => {
    const { site, app, reconnect } = await startOffline(blog);
    serveBySlug(site);
    site.handle('POST /api/posts', ({ logged: { json } }, response) => {
      site.data.posts.push(json);
      response.status(201).json(json);
    });
    await app.patch('/api/posts/draft', { title: 'Final' });
    if (when !== 'waits') {
      await reconnect();
      await settle(app);
      site.down();
    }
    await app.post('/api/posts', { slug: 'draft', title: 'Draft', text: '', comments: [] });
    await app.patch('/api/posts/draft', { text: 'Second' });
    await app.delete('/api/posts/draft');
    site.up();
    await settle(app);
    expect(site.data.posts).toEqual([{ slug: 'final', title: 'Final', text: '', comments: [] }]);
  },
);
