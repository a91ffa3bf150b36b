import {
  appIn,
  bodies,
  delivered,
  expect,
  lockByEtag,
  lockByVersion,
  milk,
  onCreate,
  onEdit,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';

const versioned = { ...milk, version: 1 };
const data = { todos: [versioned] };

const STOPPED = expect.stringMatching(/^(failed|held): /);

test("where both changed one field, the server's version lock decides", async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline({ data });
  const conflicts = await tab.collect('conflict');
  lockByVersion(site);
  await app.put('/api/todos/1', { ...versioned, title: 'Mine' });
  Object.assign(site.data.todos[0], { title: 'Theirs', version: 2 });
  await reconnect();
  await settle(app, ['held: conflict']);
  expect(site.data.todos[0]).toMatchObject({ title: 'Theirs', version: 2 });
  await expect
    .poll(conflicts)
    .toMatchObject(['pending', 'held'].map((state) => ({ state, fields: ['title'] })));

  await app.retry((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.todos[0]).toMatchObject({ title: 'Mine', version: 3 });
});

test('a time stamp that serves as a lock decides too', async ({ startOffline }) => {
  const stamped = { ...milk, updatedAt: '2030-01-01T10:00:00Z' };
  const { site, app, reconnect } = await startOffline({ data: { todos: [stamped] } });
  onEdit(site, (row, body) => (body.updatedAt === row.updatedAt ? body : 409));
  await app.patch('/api/todos/1', { title: 'Mine', updatedAt: stamped.updatedAt });
  Object.assign(site.data.todos[0], { title: 'Theirs', updatedAt: '2030-01-01T11:00:00Z' });
  await reconnect();
  await settle(app, [STOPPED]);
  expect(site.data.todos[0].title).toBe('Theirs');
});

test("a user's own edits in a row pass a version lock", async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline({ data });
  lockByVersion(site);
  for (const title of ['One', 'Two', 'Three'])
    await app.put('/api/todos/1', { ...versioned, title });
  await app.patch('/api/todos/1', { done: true, version: 1 });
  await reconnect();
  await settle(app);
  expect(bodies(site).map(({ version }) => version)).toEqual([1, 2, 3, 4]);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Three', done: true, version: 5 });
});

test('an edit passes the lock after the replay too, though the app never saw the new version', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ data });
  lockByVersion(site);
  const { json: copy } = await app.put('/api/todos/1', { ...versioned, title: 'One' });
  await reconnect();
  await settle(app);
  expect((await app.put('/api/todos/1', { ...copy, title: 'Two' })).status).toBe(200);
  await settle(app);
  expect(site.data.todos[0]).toMatchObject({ title: 'Two', version: 3 });
});

test('an edit passes the lock that an earlier one raised without naming it', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ data });
  onEdit(site, (row, { version = row.version, ...fields }) =>
    version === row.version ? { ...fields, version: version + 1 } : 409,
  );
  await app.patch('/api/todos/1', { done: true });
  await app.patch('/api/todos/1', { title: 'Buy tea', version: 1 });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Buy tea', done: true, version: 3 });
});

test('a newer version is all that changes in the bytes of an edit', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({ data });
  lockByVersion(site);
  const textAt = (version) => `{ "price" : 1.50, "sign": "\\u20ac",\n  "version": ${version} }`;
  const headers = { 'Content-Type': 'application/json' };
  await app.patch('/api/todos/1', { done: true, version: 1 });
  await tab.fetch('/api/todos/1', { method: 'PATCH', headers, body: textAt(1) });
  await reconnect();
  await settle(app);
  expect(`${delivered(site)[1].body}`).toBe(textAt(2));
});

test('a whole record passes a version lock where somebody else changed another field', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ data });
  lockByVersion(site);
  await app.put('/api/todos/1', { ...versioned, title: 'Mine' });
  Object.assign(site.data.todos[0], { done: true, version: 2 });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Mine', done: true, version: 3 });
});

/** Reads a todo, and then goes offline. Gives the header with which the app would edit it. */
async function openLocked(start, tagOf) {
  const { site, tab } = await start({ config: { resources: { todos } } });
  const lock = lockByEtag(site, tagOf);
  const { headers } = await tab.fetch('/api/todos/1');
  const outage = site.refuse('/api/*');
  await tab.waitFor(() => fetch('/api/todos/1'));
  return { site, lock, outage, app: appIn(tab), ifMatch: { 'If-Match': headers.etag } };
}

for (const [kind, tagOf] of [
  ['weak', (revision) => `W/"${revision}"`],
  ['strong', (revision) => `"${revision}"`],
]) {
  test(`a user's own edits in a row pass with the ${kind} ETag that the app read`, async ({
    start,
  }) => {
    const { site, app, outage, ifMatch } = await openLocked(start, tagOf);
    await app.patch('/api/todos/1', { title: 'Buy tea' }, ifMatch);
    await app.patch('/api/todos/1', { done: true }, ifMatch);
    outage.release();
    await settle(app);
    expect(site.data.todos[0]).toEqual({ id: 1, title: 'Buy tea', done: true });
  });
}

test("where both changed one field, the app's If-Match is left to do its work", async ({
  start,
}) => {
  const { site, app, lock, outage, ifMatch } = await openLocked(
    start,
    (revision) => `"${revision}"`,
  );
  await app.put('/api/todos/1', { ...milk, title: 'Mine' }, ifMatch);
  lock.editElsewhere({ title: 'Theirs' });
  outage.release();
  await settle(app, [STOPPED]);
  expect(site.data.todos[0].title).toBe('Theirs');
});

/** Queues an action and then `edit`. The action's reply shows these `changes`, and a newer version. */
async function editAfterAction(startOffline, changes, edit) {
  const { site, tab, app, reconnect } = await startOffline({
    config: { routes: [{ match: '/api/todos/:id/finish', writes: 'queue' }] },
    data: { todos: [{ ...milk, version: 1 }] },
  });
  lockByVersion(site);
  site.handle('POST /api/todos/1/finish', (_request, response) =>
    response.json(Object.assign(site.data.todos[0], changes, { version: 2 })),
  );
  const conflicts = await tab.collect('conflict');
  await app.post('/api/todos/1/finish', {});
  await app.patch('/api/todos/1', { ...edit, version: 1 });
  await reconnect();
  return { site, app, conflicts };
}

test('a value that may be somebody else’s, set just before an action, is not replaced in silence', async ({
  startOffline,
}) => {
  const { site, app, conflicts } = await editAfterAction(
    startOffline,
    { done: true, title: 'Theirs' },
    { title: 'Mine' },
  );
  await settle(app, ['held: conflict']);
  await expect.poll(async () => (await conflicts())[0]?.fields).toEqual(['title']);
  expect(site.data.todos[0].title).toBe('Theirs');
  await app.retry((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.todos[0]).toMatchObject({ title: 'Mine', done: true });
});

test.for([{ title: 'Mine' }, { done: false }, { done: true }])(
  'the edit %j passes the lock that an action raised',
  async (edit, { startOffline }) => {
    const { site, app, conflicts } = await editAfterAction(startOffline, { done: true }, edit);
    await settle(app);
    expect(site.data.todos[0]).toMatchObject({ ...edit, version: 3 });
    expect(await conflicts()).toEqual([]);
  },
);

async function editNewRecord(startOffline) {
  const started = await startOffline({ data });
  const { site, app } = started;
  onCreate(site, (body) => ({ ...body, version: 1 }));
  const { json: made } = await app.post('/api/todos', { title: 'New' });
  const url = `/api/todos/${made.id}`;
  await app.put(url, { ...made, note: 'Mine' });
  return { ...started, url };
}

test('edits of a record that was made offline get the version that the app never saw', async ({
  startOffline,
}) => {
  const { site, app, url, reconnect } = await editNewRecord(startOffline);
  lockByVersion(site);
  await app.patch(url, { title: 'Newer' });
  await reconnect();
  await settle(app);
  expect(site.data.todos[1]).toEqual({ id: 2, title: 'Newer', note: 'Mine', version: 3 });
  expect((await app.patch(url, { done: true })).json).toMatchObject({ done: true, version: 4 });
});

test('that version still stops an edit that meets a colleague’s, until it is retried', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await editNewRecord(startOffline);
  onEdit(site, (row, body) => {
    if (row.version === 1) Object.assign(row, { note: 'Theirs', version: 2 });
    return body.version === row.version ? { ...body, version: row.version + 1 } : 409;
  });
  await reconnect();
  await settle(app, ['held: conflict']);
  expect(site.data.todos[1].note).toBe('Theirs');
  await app.retry((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.todos[1]).toMatchObject({ note: 'Mine', version: 3 });
});

test('a server that does not ask for the version is not sent one', async ({ startOffline }) => {
  const { site, app, reconnect } = await editNewRecord(startOffline);
  await reconnect();
  await settle(app);
  expect(bodies(site)).toEqual([{ title: 'New' }, { id: 2, title: 'New', note: 'Mine' }]);
});

test.for([
  ["the user's own edit", {}, []],
  ["somebody else's edit", { version: 3 }, [STOPPED]],
])('a version in the query of a delete, after %s', async ([, theirs, states], { startOffline }) => {
  const { site, app, reconnect } = await startOffline({ data });
  lockByVersion(site);
  site.handle('DELETE /api/todos/1', ({ query }, response, next) => {
    const { version } = Object.assign(site.data.todos[0], theirs);
    return query.version === `${version}` && query.api === '1'
      ? next()
      : response.status(409).json({});
  });
  await app.put('/api/todos/1', { ...versioned, title: 'Mine' });
  await app.delete('/api/todos/1?api=1&version=1');
  await reconnect();
  await settle(app, states);
  expect(site.data.todos).toHaveLength(states.length);
});

test('an edit whose reply is lost is no conflict, though its nested records got keys', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ data });
  site.handle('PUT /api/todos/1', ({ logged: { json }, socket }, response) => {
    if (json.version !== site.data.todos[0].version) return response.status(409).json({});
    const steps = json.steps.map((step, i) => ({ ...step, _id: `s${i}`, done: false }));
    Object.assign(site.data.todos[0], { steps, version: 2 });
    socket.destroy();
  });
  await app.put('/api/todos/1', { ...versioned, steps: [{ text: 'Find a jug' }] });
  await reconnect();
  await settle(app);
  expect(site.data.todos[0].version).toBe(2);
});
