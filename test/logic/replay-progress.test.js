import {
  appIn,
  delivered,
  expect,
  fewTries,
  lines,
  milk,
  onEdit,
  settle,
  test,
  titles,
  todos,
} from '../support/replay-fixtures.js';

const page = { headers: { 'content-type': 'text/html' }, body: '<!doctype html><h1>App</h1>' };

for (const [what, reply] of [
  ['404', { status: 404, json: {} }],
  ["the app's page", page],
  ['500', { status: 500, json: {} }],
]) {
  test(`an edit is sent although a GET of its record gives ${what}`, async ({ startOffline }) => {
    const { site, app, reconnect } = await startOffline({ config: fewTries });
    await app.put('/api/todos/1', { ...milk, done: true });
    await app.post('/api/todos', { title: 'Next' });
    site.reply('GET /api/todos/*', reply);
    await reconnect();
    await settle(app);
    expect(lines(delivered(site))).toEqual(['PUT /api/todos/1', 'POST /api/todos']);
  });
}

test('an edit is sent although a GET of its record breaks the connection', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ config: fewTries });
  await app.put('/api/todos/1', { ...milk, done: true });
  site.refuse('GET /api/todos/1');
  await reconnect();
  await settle(app);
  expect(site.data.todos[0].done).toBe(true);
});

test('an edit of a record that is really gone fails as deleted', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  await app.put('/api/todos/1', { ...milk, done: true });
  site.data.todos.shift();
  await reconnect();
  await settle(app, ['failed: deleted']);
});

test('a refused edit is kept and reported, and later edits of its record go on', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  const failed = await tab.collect('failed');
  onEdit(site, (_row, body) => (body.title === '' ? 422 : body));
  await app.patch('/api/todos/1', { title: '' });
  await app.patch('/api/todos/1', { title: 'new' });
  await app.patch('/api/todos/2', { title: '' });
  await app.delete('/api/todos/2');
  await reconnect();
  await settle(app, ['failed: refused', 'failed: refused']);
  expect(titles(site.data.todos)).toEqual(['new', 'Water the plants']);

  expect((await app.patch('/api/todos/1', { title: 'later' })).source).not.toBe('queued');
  expect(site.data.todos[0].title).toBe('later');
  await expect.poll(failed).toMatchObject(Array(2).fill({ body: { title: '' } }));
});

test("an edit that waits for the app's choice keeps back the later ones of its record, and no others", async ({
  startOffline,
}) => {
  const resources = { todos: { ...todos, conflicts: 'hold' } };
  const { site, app, reconnect } = await startOffline({ resources });
  await app.patch('/api/todos/1', { title: 'Mine' });
  await app.patch('/api/todos/1', { done: true });
  await app.patch('/api/todos/3', { done: true });
  site.data.todos[0].title = 'Theirs';
  await reconnect();
  await settle(app, ['held: conflict', 'held: dependency']);
  expect(site.data.todos[2].done).toBe(true);
  await app.discard((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Theirs', done: true });
});

test('a create that alone breaks its connection fails, and holds only what names its record', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({ config: fewTries });
  const { id } = (await app.post('/api/todos', { title: 'Too large' })).json;
  await app.patch(`/api/todos/${id}`, { done: true });
  await app.post('/api/todos', { title: 'Next' });
  site.refuse(({ json }) => json?.title === 'Too large');
  await reconnect();
  await settle(app, ['failed: tries', 'held: dependency']);
  expect(titles(site.data.todos).slice(3)).toEqual(['Next']);
});

test('a write whose reply is always lost is not resent without end', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline({ config: fewTries });
  await app.post('/api/todos', { title: 'New' });
  site.dropReply('POST');
  await reconnect();
  await settle(app, [expect.stringMatching(/^(failed|held): /)]);
  expect(site.data.todos.slice(3).length).toBeOneOf([1, 2]);
});

const authorization = { Authorization: 'Bearer first' };

for (const [what, spoil] of [
  ['gets 401', (site) => site.reply('DELETE', { status: 401, json: {} })],
  ['breaks its connection', (site) => site.refuse('DELETE')],
  ['gets 502', (site) => site.reply('DELETE', { status: 502 })],
]) {
  test(`a write that alone always ${what} fails, and the rest go on`, async ({ start }) => {
    const { site, tab } = await start({ config: { resources: { todos }, ...fewTries } });
    const app = appIn(tab);
    const read = () => tab.fetch('/api/todos', { headers: authorization });
    await read();
    const outage = site.refuse('/api/*');
    await app.delete('/api/todos/1', undefined, authorization);
    await app.post('/api/todos', { title: 'Next' }, authorization);
    spoil(site);
    outage.release();
    await read();
    await settle(app, [expect.stringMatching(/^failed: /)]);
    expect(lines(delivered(site))).toEqual(['POST /api/todos']);
  });
}

// A 401 would end a cookie session, and leave its writes waiting for their user.
const token = { authorization: 'Bearer a' };

for (const [what, spoil, headers] of [
  ['a proxy gives 502 to everything', (site) => site.reply(undefined, { status: 502 })],
  ['the API gives 503, though files are served', (site) => site.reply('/api/*', { status: 503 })],
  ['the API gives 504', (site) => site.reply('/api/*', { status: 504 })],
  ['every connection breaks', (site) => site.down()],
  ['the whole API gives 401', (site) => site.reply('/api/*', { status: 401, json: {} }), token],
  ['a portal redirects everything', (site) => site.portal(undefined, { redirect: true })],
]) {
  test(`writes use no tries while ${what}`, async ({ startOffline }) => {
    const { site, app } = await startOffline({ config: fewTries });
    await app.post('/api/todos', { title: 'New' }, headers);
    await app.patch('/api/todos/1', { done: true }, headers);
    const trouble = spoil(site);
    for (let round = 0; round < 5; round++) await app.flush();
    await trouble.reached(3);
    expect(await app.outbox()).toMatchObject(Array(2).fill({ state: 'pending', tries: 0 }));
    site.up();
    await settle(app);
    expect(lines(delivered(site))).toEqual(['POST /api/todos', 'PATCH /api/todos/1']);
  });
}

const redirectToPage = (_request, response) => response.redirect(303, '/thanks');
const sendPage = (_request, response) => response.send(page.body);

for (const [when, what, answer] of [
  ['online', 'leads to', redirectToPage],
  ['offline', 'leads to', redirectToPage],
  ['offline', 'is', sendPage],
]) {
  test(`a form posted ${when} is sent once, though its reply ${what} a page of the site`, async ({
    startOffline,
  }) => {
    const routes = [{ match: '/api/contact', writes: 'queue' }];
    const { site, tab, app, outage } = await startOffline({ config: { routes } });
    site.handle('POST /api/contact', answer);
    site.handle('GET /thanks', sendPage);
    if (when === 'online') outage.release();
    const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
    await tab.fetch('/api/contact', { method: 'POST', headers, body: 'text=Hello' });
    await app.post('/api/todos', { title: 'Next' });
    outage.release();
    for (let round = 0; round < 3; round++) await app.flush();
    expect(lines(delivered(site))).toEqual(['POST /api/contact', 'POST /api/todos']);
    expect((await app.outbox()).map(({ state }) => state)).not.toContain('pending');
  });
}
