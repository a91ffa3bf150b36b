// What the user's own writes have done to a record is nobody else's change, however the replies went.
import {
  appIn,
  bodies,
  delivered,
  expect,
  lockByEtag,
  milk,
  onEdit,
  serveBySlug,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';

const row = { ...milk, count: 0, version: 1 };
const holding = { resources: { todos: { ...todos, conflicts: 'hold' } }, data: { todos: [row] } };

/** A version lock, and the instruction `add`. */
const rule = (stored, { add = 0, version = stored.version, ...fields }) =>
  version === stored.version ? { ...fields, count: stored.count + add, version: version + 1 } : 409;

/** The same, answered with 204. */
function editSilently(site) {
  site.handle('PATCH /api/todos/1', ({ logged }, response) => {
    const fields = rule(site.data.todos[0], logged.json);
    if (fields !== 409) Object.assign(site.data.todos[0], fields);
    response.status(fields === 409 ? 409 : 204).end();
  });
}

const withoutItemGet = (site) => site.reply('GET /api/todos/1', { status: 404, json: {} });

test.for([
  ['an empty reply', editSilently],
  ['an empty reply and no GET of one record', (site) => (editSilently(site), withoutItemGet(site))],
  ['no GET of one record', (site) => (onEdit(site, rule), withoutItemGet(site))],
  ['a lost reply', (site) => (onEdit(site, rule), site.dropReply('PATCH', { times: 1 }))],
])('a lock is followed after %s', async ([, serve], { startOffline }) => {
  const { site, app, outage } = await startOffline(holding);
  await app.patch('/api/todos/1', { title: 'Mine', version: 1 });
  await app.patch('/api/todos/1', { done: true, version: 1 });
  serve(site);
  outage.release();
  await settle(app);
  expect(site.data.todos[0]).toMatchObject({ title: 'Mine', done: true, version: 3 });
});

test('with no GET of one record, a colleague’s change is found in the list', async ({
  startOffline,
}) => {
  const { site, app, outage } = await startOffline(holding);
  await app.patch('/api/todos/1', { title: 'Mine' });
  site.data.todos[0].title = 'Theirs';
  withoutItemGet(site);
  outage.release();
  await settle(app, ['held: conflict']);
});

/** Applies each request of a batch by `rule`. */
const serveBatch = (site) =>
  site.handle('POST /api/batch', ({ logged }, response) => {
    const [stored] = site.data.todos;
    response.json(
      logged.json.requests.map(({ body }) => ({
        status: 200,
        body: { ...Object.assign(stored, rule(stored, body)) },
      })),
    );
  });

test.for([
  [
    'an edit',
    false,
    (app) => app.put('/api/todos/1', { ...row, title: 'Mine' }),
    [{ title: 'Mine', count: 1, version: 3 }],
  ],
  [
    'an edit',
    true,
    (app) => app.patch('/api/todos/1', { title: 'Mine', version: 1 }),
    [{ title: 'Mine', count: 1, version: 3 }],
  ],
  ['a delete', true, (app) => app.delete('/api/todos/1'), []],
])(
  'what an instruction did is no conflict for %s (in a batch: %s)',
  async ([, isBatch, write, left], { startOffline }) => {
    const { site, tab, app, reconnect } = await startOffline({
      ...holding,
      config: { batch: { url: '/api/batch' } },
    });
    onEdit(site, rule);
    serveBatch(site);
    const conflicts = await tab.collect('conflict');
    if (isBatch)
      await tab.evaluate(() =>
        larder.transaction((tx) => tx.repository('todos').update(1, { add: 1, version: 1 })),
      );
    else await app.patch('/api/todos/1', { add: 1, version: 1 });
    await write(app);
    await reconnect();
    await settle(app);
    expect(site.data.todos).toMatchObject(left);
    expect(await conflicts()).toEqual([]);
  },
);

test('a refused value that a later edit sends again is no conflict, for that edit or the next', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline(holding);
  await app.patch('/api/todos/1', { title: 'Refused once' });
  await app.put('/api/todos/1', { ...row, title: 'Refused once', done: true });
  await app.patch('/api/todos/1', { title: 'Last' });
  site.reply('PATCH', { status: 422, json: {} }, { times: 1 });
  await reconnect();
  await settle(app, ['failed: refused']);
  expect(bodies(site).map(({ title }) => title)).toEqual(['Refused once', 'Last']);
});

test.for(['an action that leaves it as it was', 'an empty reply'])(
  'an ETag is followed across %s',
  async (between, { start }) => {
    const routes = [{ match: '/api/todos/1/seen', writes: 'queue' }];
    const { site, tab } = await start({ config: { resources: { todos }, routes } });
    const app = appIn(tab);
    lockByEtag(site, (revision) => `"${revision}"`);
    site.handle('POST /api/todos/1/seen', (_, response) => response.json({}));
    if (between === 'an empty reply')
      site.handle('PATCH /api/todos/1', (_, response, next) => {
        response.json = () =>
          response.status(response.statusCode === 200 ? 204 : response.statusCode).end();
        next();
      });
    const ifMatch = { 'If-Match': (await tab.fetch('/api/todos/1')).headers.etag };
    const outage = site.refuse('/api/*');
    await tab.waitFor(() => fetch('/api/todos/1'));
    await app.patch('/api/todos/1', { title: 'Mine' }, ifMatch);
    if (between !== 'an empty reply') await app.post('/api/todos/1/seen', {});
    await app.patch('/api/todos/1', { done: true }, ifMatch);
    outage.release();
    await settle(app);
    const edits = delivered(site).filter(({ method }) => method === 'PATCH');
    expect(edits.map(({ headers }) => headers['if-match'])).toEqual(['"1"', '"2"']);
  },
);

test('an edit with an empty reply is not sent again after the worker has been stopped', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline(holding);
  editSilently(site);
  await app.patch('/api/todos/1', { add: 1, version: 1 });
  const unread = site.refuse(({ method }) => method === 'GET' && site.data.todos[0].count > 0);
  outage.release();
  await app.flush();
  expect(await app.outbox()).toHaveLength(1);
  await tab.stopWorker();
  unread.release();
  await settle(app);
  expect(bodies(site)).toHaveLength(1);
});

test('a 412 to Larder’s own If-Match adds no lock to the body', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline({ ...holding, data: { todos: [] } });
  site.handle('/api/todos*', ({ logged: { method, json, headers } }, response, next) => {
    const stored = (site.data.todos[0] ??= { id: 1, version: 1 });
    if (headers['if-match'] === '"1"')
      return response.status(412).json({ version: ++stored.version });
    return method === 'GET' || json
      ? response.set('ETag', `"${stored.version}"`).json(Object.assign(stored, json))
      : next();
  });
  const { json: made } = await app.post('/api/todos', { title: 'New' });
  await app.patch(`/api/todos/${made.id}`, { title: 'Newer' });
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ title: 'New' }, { title: 'Newer' }, { title: 'Newer' }]);
});

test.for([false, true])(
  'a value that a PUT erased is reported, though the record has another key (worker stopped: %s)',
  async (isStopped, { startOffline }) => {
    const post = { slug: 'draft', id: 1, title: 'Draft' };
    const { site, tab, app, outage } = await startOffline({
      resources: { posts: { url: '/api/posts', id: 'slug', writes: 'queue' } },
      data: { posts: [post] },
    });
    serveBySlug(site);
    site.handle('PUT /api/posts/draft', (_, __, next) => (delete site.data.posts[0].tag, next()));
    const conflicts = await tab.collect('conflict');
    await app.put('/api/posts/draft', { ...post, title: 'Final' });
    site.data.posts[0].tag = 'Theirs';
    const late = isStopped && site.holdReply('PUT');
    outage.release();
    if (late) {
      await tab.evaluate(() => void larder.outbox.flush());
      await expect.poll(() => site.data.posts[0].slug).toBe('final');
      await tab.stopWorker();
      late.release();
    }
    await settle(app);
    await expect.poll(conflicts).toMatchObject([{ fields: ['tag'], theirs: { tag: 'Theirs' } }]);
  },
);

test('the creates of a batch show once while its reply is on its way', async ({ startOffline }) => {
  const { site, tab, app, outage } = await startOffline({
    config: { batch: { url: '/api/batch' } },
    data: { todos: [milk] },
  });
  site.handle('POST /api/batch', ({ logged }, response) => {
    const made = logged.json.requests.map(({ body }, i) => ({ ...body, id: i + 2 }));
    site.data.todos.push(...made);
    response.json(made.map((body) => ({ status: 201, body })));
  });
  await tab.evaluate(() =>
    larder.transaction(async (tx) => {
      for (const title of ['One', 'Two']) await tx.repository('todos').create({ title });
    }),
  );
  const late = site.holdReply('POST');
  outage.release();
  await tab.evaluate(() => void larder.outbox.flush());
  await expect.poll(() => site.data.todos).toHaveLength(3);
  expect((await tab.fetch('/api/todos')).json.map(({ title }) => title)).toEqual([
    'Buy milk',
    'One',
    'Two',
  ]);
  late.release();
  await settle(app);
});

test('a delete that finds no record under its slug is held, where nothing else could name the record', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({
    resources: { posts: { url: '/api/posts', id: 'slug', writes: 'queue' } },
    data: { posts: [{ slug: 'draft', title: 'Draft' }] },
  });
  serveBySlug(site);
  await app.delete('/api/posts/draft');
  site.data.posts[0].slug = 'final';
  await reconnect();
  await settle(app, ['held: moved']);
  await app.retry((await app.outbox())[0].id);
  await settle(app);
});
