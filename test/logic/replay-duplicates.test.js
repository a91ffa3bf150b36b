import { expect, milk, onCreate, settle, test, titles, todos } from '../support/replay-fixtures.js';

const uuid = '0b9c1f3e-5d2a-4c7b-9e61-a3f08d47c215';

const lookFirst = { resources: { todos: { ...todos, onUnsure: 'look-first' } } };

const refuseSame = (site, field, status) =>
  onCreate(site, (body) =>
    site.data.todos.some((row) => row[field] === body[field]) ? status : body,
  );

for (const [field, status, body] of [
  ['id', 409, { id: uuid, title: 'New' }],
  ['title', 422, { title: 'New' }],
  ['title', 400, { title: 'New' }],
]) {
  test(`a resent create counts as done when its own ${field} earns it a ${status}`, async ({
    startOffline,
  }) => {
    const { site, app, reconnect } = await startOffline();
    refuseSame(site, field, status);
    const { id } = (await app.post('/api/todos', body)).json;
    await app.patch(`/api/todos/${id}`, { done: true });
    site.dropReply('POST', { times: 1 });
    await reconnect();
    await settle(app);
    expect(site.data.todos.slice(3)).toEqual([{ id: body.id ?? 4, title: 'New', done: true }]);
  });
}

test("a create that clashes with an older row fails, and that row is not taken for the user's", async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  refuseSame(site, 'title', 422);
  const { id } = (await app.post('/api/todos', { title: milk.title, done: false })).json;
  await app.patch(`/api/todos/${id}`, { done: true });
  await reconnect();
  await settle(app, ['failed: refused', 'held: dependency']);
  expect(site.data.todos[0]).toEqual(milk);
});

test('a resent create that is refused fails, if no row of its own is there', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  refuseSame(site, 'title', 409);
  await app.post('/api/todos', { title: 'New', note: 'Mine' });
  site.data.todos.push({ id: 4, title: 'New', note: 'Theirs' });
  site.dropReply('POST', { times: 1 });
  await reconnect();
  await settle(app, ['failed: refused']);
});

for (const [what, sent, stored] of [
  ['a price', { title: 'Tea', price: '9.5' }, { title: 'Tea', price: '9.50' }],
  ['a number', { title: 'Tea', price: 9.5 }, { title: 'Tea', price: '9.50' }],
  ['a date', { title: 'Tea', due: '2030-01-01' }, { title: 'Tea', due: '2030-01-01T00:00:00Z' }],
  ['spaces and case', { title: ' Tea ', code: 'ab' }, { title: 'Tea', code: 'AB' }],
]) {
  test(`looking first makes no second row where the server respells ${what}`, async ({
    startOffline,
  }) => {
    const { site, app, reconnect } = await startOffline(lookFirst);
    onCreate(site, () => stored);
    await app.post('/api/todos', sent);
    site.dropReply('POST', { times: 1 });
    await reconnect();
    await expect.poll(() => app.flush().then(app.states)).toBeOneOf([[], ['held: unsure']]);
    expect(site.data.todos.slice(3)).toEqual([{ ...stored, id: 4 }]);
  });
}

test("looking first does not take somebody else's new row for a create that never arrived", async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline(lookFirst);
  await app.post('/api/todos', { title: 'Tea', price: '9.5' });
  site.data.todos.push({ id: 4, title: 'Coffee', price: '9.50' });
  await reconnect();
  await settle(app);
  expect(titles(site.data.todos).slice(3)).toEqual(['Coffee', 'Tea']);
});

const theirs = { id: 4, title: 'News', note: 'An hour of work' };
const remove = (app, url) => app.delete(url);
const overwrite = (app, url) => app.patch(url, { note: 'Mine' });
const replace = (app, url) => app.put(url, { title: 'News' });

for (const [when, options, losesReply] of [
  ['after an outage', undefined, false],
  ['when the refusal is lost', undefined, true],
  ['when looking first', lookFirst, false],
])
  for (const next of [remove, overwrite, replace])
    test(`a colleague's row of the same title is safe from a waiting ${next.name}, ${when}`, async ({
      startOffline,
    }) => {
      const { site, app, reconnect } = await startOffline(options);
      refuseSame(site, 'title', 409);
      const { id } = (await app.post('/api/todos', { title: 'News' })).json;
      await next(app, `/api/todos/${id}`);
      site.data.todos.push({ ...theirs });
      if (losesReply) site.dropReply('POST', { times: 1 });
      await reconnect();
      await settle(app, ['held: unsure', 'held: dependency']);

      await app.retry((await app.outbox())[0].id);
      await settle(app, ['failed: refused', 'held: dependency']);
      expect(site.data.todos.slice(3)).toEqual([theirs]);
    });

test("a long slug that a colleague chose too does not make their row the user's", async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline();
  refuseSame(site, 'id', 409);
  const id = 'the-10-best-films-of-2030';
  await app.post('/api/todos', { id, title: 'Films' });
  site.data.todos.push({ ...theirs, id });
  await reconnect();
  await settle(app, ['held: unsure']);
});

for (const [title, obeysPage, left] of [
  ['look-first reads every page that the dialect describes, and sends the create', true, []],
  ['look-first holds a create if the server gives the same page again', false, ['unsure']],
]) {
  test(title, async ({ start }) => {
    const dialect = {
      paging: { page: 'page', defaultSize: 2, pastEnd: 'empty' },
      list: { items: '$rows', total: '$total' },
    };
    const { site, tab } = await start({
      config: { resources: { todos: { ...todos, dialect, onUnsure: 'look-first', prime: false } } },
    });
    site.handle('GET /api/todos', ({ query }, response) => {
      const first = obeysPage ? 2 * ((query.page ?? 1) - 1) : 0;
      const all = site.data.todos;
      response.json({ items: all.slice(first, first + 2), total: all.length });
    });
    site.refuse('POST', { times: 1 });
    await tab.fetch('/api/todos', { method: 'POST', json: { title: 'New' } });
    const reasons = () =>
      tab.evaluate(async () => {
        await larder.outbox.flush();
        return (await larder.outbox.list()).map(({ reason }) => reason);
      });
    await expect.poll(reasons).toEqual(left);
    expect(site.data.todos).toHaveLength(obeysPage ? 4 : 3);
  });
}
