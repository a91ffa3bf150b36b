// What the app can do with a write that has stopped.
import { describe } from 'vitest';
import {
  appIn,
  bodies,
  delivered,
  expect,
  lockByVersion,
  milk,
  onEdit,
  settle,
  test,
  todos,
} from '../support/replay-fixtures.js';
import { shopping } from '../support/outbox-fixtures.js';

const call = (tab, name, ...args) =>
  tab.evaluate((name, args) => larder.outbox[name](...args), name, args);
const firstId = async (app) => (await app.outbox())[0].id;

describe('a conflict', () => {
  const row = { id: 1, title: 'Old', due: 'Monday', note: '', done: false, version: 1 };
  const mine = { title: 'Mine', due: 'Tuesday', note: 'My note', version: 1 };

  async function clash(startOffline, write) {
    const started = await startOffline({
      resources: { todos: { ...todos, conflicts: 'hold' } },
      data: { todos: [row] },
    });
    const { site, app, reconnect } = started;
    lockByVersion(site);
    await write(app);
    Object.assign(site.data.todos[0], { title: 'Theirs', due: 'Friday', done: true, version: 2 });
    await reconnect();
    await settle(app, ['held: conflict']);
    return { ...started, id: await firstId(app) };
  }
  const edits = {
    patch: (app) => app.patch('/api/todos/1', mine),
    put: (app) => app.put('/api/todos/1', { ...row, ...mine }),
  };

  describe.for(['patch', 'put'])('of a %s', (method) => {
    test.for([
      ['mine', { title: 'Mine', due: 'Tuesday' }],
      ['theirs', { title: 'Theirs', due: 'Friday' }],
      [
        { title: 'theirs', due: 'mine' },
        { title: 'Theirs', due: 'Tuesday' },
      ],
    ])(
      'is settled by %j, and the rest of both sides stays',
      async ([choices, values], { startOffline }) => {
        const { site, tab, app, id } = await clash(startOffline, edits[method]);
        site.down();
        await call(tab, 'resolve', id, choices);
        expect((await tab.fetch('/api/todos/1')).json).toMatchObject({
          ...values,
          note: 'My note',
        });
        site.up();
        await settle(app);
        expect(site.data.todos[0]).toEqual({
          id: 1,
          ...values,
          note: 'My note',
          done: true,
          version: 3,
        });
      },
    );
  });

  test.for([['retry'], ['resolve', 'mine']])(
    'asks again after %s, if they have changed it again',
    async ([name, ...args], { startOffline }) => {
      const { site, tab, app, id } = await clash(startOffline, edits.patch);
      const conflicts = await tab.collect('conflict');
      Object.assign(site.data.todos[0], { title: 'Theirs again', version: 3 });
      await call(tab, name, id, ...args);
      await settle(app, ['held: conflict']);
      await expect.poll(async () => (await conflicts()).at(-1)?.theirs.title).toBe('Theirs again');
      expect(delivered(site)).toEqual([]);
      await call(tab, name, id, ...args);
      await settle(app);
      expect(site.data.todos[0].title).toBe('Mine');
    },
  );

  test.for([
    [
      'an edit with nothing else in it',
      (app) => app.patch('/api/todos/1', { title: 'Mine', version: 1 }),
    ],
    ['a delete', (app) => app.delete('/api/todos/1')],
  ])('that is settled for them drops %s', async ([, write], { startOffline }) => {
    const { site, tab, app, id } = await clash(startOffline, write);
    await call(tab, 'resolve', id, 'theirs');
    await settle(app);
    expect(delivered(site)).toEqual([]);
  });

  test.for([
    [{ title: 'mine' }, /"due" has no choice.*title, due/],
    [{ title: 'mine', due: 'mine', note: 'theirs' }, /"note" is not in conflict/],
    ['yours', /"mine", "theirs"/],
  ])('stays held after the choices %j', async ([choices, message], { startOffline }) => {
    const { tab, app, id } = await clash(startOffline, edits.patch);
    await expect(call(tab, 'resolve', id, choices)).rejects.toThrow(message);
    expect(await app.states()).toEqual(['held: conflict']);
  });
});

describe('a create that is marked as arrived', () => {
  async function unsure(start, rename = (name) => name) {
    const { lists, items } = shopping.resources;
    const { site, tab } = await start({
      config: { resources: { lists: { ...lists, onUnsure: 'hold' }, items } },
      data: shopping.data,
    });
    const app = appIn(tab);
    await tab.fetch('/api/lists');
    site.dropReply('POST /api/lists', { times: 1 });
    const { json } = await app.post('/api/lists', { name: 'Trip' });
    await app.post('/api/items', { name: 'Tent', listId: json.id });
    await settle(app, ['held: unsure', 'held: dependency']);
    site.data.lists[1].name = rename('Trip');
    return { site, tab, app, id: await firstId(app) };
  }

  test.for([
    ['is found by its fields', (name) => name, undefined],
    ['is found though the server has added to them', (name) => `${name} (2)`, undefined],
    ['is named by the app', () => 'Holiday', { serverId: 2 }],
  ])('is not sent again, and its record %s', async ([, rename, options], { start }) => {
    const { site, tab, app, id } = await unsure(start, rename);
    await call(tab, 'markArrived', id, ...(options ? [options] : []));
    await settle(app);
    expect(site.data.lists).toHaveLength(2);
    expect(site.data.items[1]).toMatchObject({ name: 'Tent', listId: 2 });
  });

  test('leaves what builds on it to fail, if its record cannot be found', async ({ start }) => {
    const { tab, app, id } = await unsure(start, () => 'Holiday');
    await call(tab, 'markArrived', id);
    await settle(app, ['failed: dependency']);
  });

  test('must be unsure', async ({ startOffline }) => {
    const { tab, app } = await startOffline();
    await app.post('/api/todos', {});
    await expect(call(tab, 'markArrived', await firstId(app))).rejects.toThrow(
      /not held with the reason "unsure"/,
    );
  });
});

describe('a write that is retried after newer ones', () => {
  async function retryFirst(startOffline, options, writes) {
    const { site, app, reconnect } = await startOffline(options);
    for (const [method, url, body] of writes) await app[method](url, body);
    site.reply(({ method }) => method !== 'GET', { status: 423, json: {} }, { times: 1 });
    await reconnect();
    await settle(app, ['failed: refused']);
    await app.retry(await firstId(app));
    await settle(app);
    return site;
  }
  const patch = (body) => ['patch', '/api/todos/1', body];
  const put = (body) => ['put', '/api/todos/1', { ...milk, ...body }];

  test.for([
    [
      'is not sent if they replaced all of it',
      ['One', 'Two', 'Three'].map((title) => patch({ title })),
      { title: 'Three' },
      2,
    ],
    [
      'sends only what they did not replace',
      [patch({ title: 'One', done: true }), patch({ title: 'Two' })],
      { title: 'Two', done: true },
      2,
    ],
    [
      'repeats their values in a whole record',
      [put({ title: 'One', done: true }), patch({ title: 'Two' })],
      { title: 'Two', done: true },
      2,
    ],
    [
      'is not replaced by a value that they only repeated',
      [patch({ done: true }), patch({ title: 'Two' })],
      { title: 'Two', done: true },
      2,
    ],
  ])('%s', async ([, writes, values, count], { startOffline }) => {
    const site = await retryFirst(
      startOffline,
      { resources: { todos: { ...todos, conflicts: 'overwrite' } } },
      writes,
    );
    expect(site.data.todos[0]).toEqual({ ...milk, ...values });
    expect(bodies(site)).toHaveLength(count);
  });

  test('does not undo them on a route either', async ({ startOffline }) => {
    const options = { config: { routes: [{ match: '/api/config', writes: 'queue' }] } };
    const writes = [{ theme: 'red', size: 1 }, { theme: 'blue' }].map((body) => [
      'patch',
      '/api/config',
      body,
    ]);
    expect((await retryFirst(startOffline, options, writes)).data.config).toMatchObject({
      theme: 'blue',
      size: 1,
    });
  });
});

test('an export has each of the user’s writes whole, and no credentials', async ({
  startOffline,
}) => {
  const routes = [{ match: '/api/files', writes: 'queue' }];
  const { site, tab, app, reconnect } = await startOffline({ config: { routes } });
  const headers = { 'X-CSRF-Token': 'csrf-secret', 'X-Trace': 'kept' };
  onEdit(site, () => 422);
  await app.patch('/api/todos/1', { title: '' }, headers);
  await reconnect();
  site.down();
  await app.post('/api/todos', { title: 'x'.repeat(20_000) });
  await tab.fetch('/api/files', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"id":9007199254740993}',
  });
  await tab.fetch('/api/files', { method: 'POST', body: 'a=é' });
  await tab.evaluate(() =>
    fetch('/api/files', { method: 'POST', body: new Uint8Array(5000).fill(255) }).then(() => {}),
  );
  const text = await call(tab, 'export');
  expect(JSON.parse(text)).toMatchObject([
    {
      method: 'PATCH',
      url: site.url('/api/todos/1'),
      state: 'failed',
      body: { title: '' },
      headers: { 'x-trace': 'kept' },
    },
    { state: 'pending', body: { title: 'x'.repeat(20_000) } },
    {},
    { text: 'a=é' },
    { base64: Buffer.alloc(5000, 255).toString('base64') },
  ]);
  expect(text).toContain('9007199254740993');
  expect(text).not.toContain('secret');
});

test('a retried edit passes the lock that the user’s own online edit has raised since', async ({
  startOffline,
}) => {
  const { site, app, reconnect } = await startOffline({
    data: { todos: [{ ...milk, version: 1 }] },
  });
  lockByVersion(site);
  await app.patch('/api/todos/1', { done: true, version: 1 });
  site.reply('PATCH', { status: 422, json: {} }, { times: 1 });
  await reconnect();
  await settle(app, ['failed: refused']);
  await app.patch('/api/todos/1', { title: 'Online', version: 1 });
  await app.retry(await firstId(app));
  await settle(app);
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Online', done: true, version: 3 });
});

test('an edit that has only its declared lock left is not sent', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({
    resources: { todos: { ...todos, conflicts: 'hold', lock: 'turn' } },
    data: { todos: [{ id: 1, title: 'Old', turn: 1 }] },
  });
  await app.patch('/api/todos/1', { title: 'Mine', turn: 1 });
  Object.assign(site.data.todos[0], { title: 'Theirs', turn: 2 });
  await reconnect();
  await settle(app, ['held: conflict']);
  await call(tab, 'resolve', await firstId(app), 'theirs');
  await settle(app);
  expect(delivered(site)).toEqual([]);
  expect(site.data.todos).toEqual([{ id: 1, title: 'Theirs', turn: 2 }]);
});
