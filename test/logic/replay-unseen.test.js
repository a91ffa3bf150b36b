// Values on the server that the app's copy does not show.
import {
  expect,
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

test.for([
  ['the same field', { note: 'Mine' }, { note: 'Theirs' }],
  ['the same field, as a zero', { discount: 5 }, { discount: 0 }],
  ['a field that the form sends as empty', { owner: null }, { owner: 7 }],
  ['a field inside an object', { title: 'Mine' }, { place: { shop: 'Corner', aisle: 4 } }],
  ['a field that is false', { title: 'Mine' }, { visible: false }],
])(
  'the lock is not passed where somebody else has added %s',
  async ([, mine, theirs], { startOffline }) => {
    const row = { ...versioned, place: { shop: 'Corner' } };
    const { site, app, reconnect } = await startOffline({ data: { todos: [row] } });
    lockByVersion(site);
    await app.put('/api/todos/1', { ...row, ...mine });
    Object.assign(site.data.todos[0], theirs, { version: 2 });
    await reconnect();
    await settle(app, ['held: conflict']);
    expect(site.data.todos[0]).toEqual({ ...row, ...theirs, version: 2 });
  },
);

test.for([
  ['has added it too', { note: 'Theirs', version: 2 }, ['held: conflict'], 'Theirs'],
  ['has changed another', { done: true, note: '', version: 2 }, [], 'Mine'],
  ['is nobody, and the list only left it out', { note: 'Old' }, [], 'Mine'],
])(
  'an edit of a field that the copy lacks, under `hold`, where somebody else %s',
  async ([, theirs, states, note], { startOffline }) => {
    const config = { resources: { todos: { ...todos, conflicts: 'hold' } } };
    const { site, app, reconnect } = await startOffline({ data, config });
    await app.patch('/api/todos/1', { note: 'Mine' });
    Object.assign(site.data.todos[0], theirs);
    await reconnect();
    await settle(app, states);
    expect(site.data.todos[0].note).toBe(note);
  },
);

/** The user sends a whole record, and a colleague has given it a field meanwhile. */
async function putOverNewField(startOffline, options, theirs) {
  const config = { resources: { todos: { ...todos, dialect: undefined, ...options } } };
  const started = await startOffline({ data, config });
  const conflicts = await started.tab.collect('conflict');
  await started.app.put('/api/todos/1', { ...versioned, title: 'Mine' });
  Object.assign(started.site.data.todos[0], { owner: 'Sales' }, theirs);
  return { ...started, conflicts };
}

test('a PUT that has erased a field which the user never saw says so', async ({ startOffline }) => {
  const { site, app, conflicts, reconnect } = await putOverNewField(startOffline);
  await reconnect();
  await settle(app);
  expect(site.data.todos[0]).toEqual({ ...versioned, title: 'Mine' });
  await expect.poll(conflicts).toMatchObject([{ fields: ['owner'], theirs: { owner: 'Sales' } }]);
});

test('under `hold`, a PUT that is known to erase such a field waits', async ({ startOffline }) => {
  const options = { conflicts: 'hold', put: 'drops' };
  const { site, app, reconnect } = await putOverNewField(startOffline, options, { version: 2 });
  await reconnect();
  await settle(app, ['held: conflict']);
  expect(site.data.todos[0]).toMatchObject({ title: 'Buy milk', owner: 'Sales' });
});

test.for([
  ['the record', (row) => row],
  ['only its key', ({ id }) => ({ id })],
])(
  'a PUT that keeps such a field, and answers with %s, is no conflict',
  async ([, shown], { startOffline }) => {
    const { site, app, conflicts, reconnect } = await putOverNewField(
      startOffline,
      { conflicts: 'hold' },
      { version: 2 },
    );
    onEdit(site, (_, body) => body, shown);
    await reconnect();
    await settle(app);
    expect(site.data.todos[0]).toMatchObject({ title: 'Mine', owner: 'Sales' });
    expect(await conflicts()).toEqual([]);
  },
);

test('a PUT of a record that was made offline says which of the server’s values it erased', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  const conflicts = await tab.collect('conflict');
  onCreate(site, (body) => ({ ...body, number: 'T-4', done: false }));
  const { json: made } = await app.post('/api/todos', { title: 'New' });
  await app.put(`/api/todos/${made.id}`, { ...made, title: 'Newer' });
  await reconnect();
  await settle(app);
  await expect.poll(conflicts).toMatchObject([{ fields: ['number'], theirs: { number: 'T-4' } }]);
});

const full = { ...versioned, note: 'Old', place: { shop: 'Corner', aisle: 4 } };

test.for([
  ['a field', {}, (row) => delete row.note, 'note'],
  ['a field that the user edits', { note: 'Mine' }, (row) => delete row.note, 'note'],
  ['a field inside an object', {}, (row) => (row.place = { shop: 'Corner' }), 'place.aisle'],
  ['an object', {}, (row) => (row.place = null), 'place.shop'],
])(
  'the lock is not passed where somebody else has removed %s',
  async ([, mine, remove, name], { startOffline }) => {
    const { site, app, reconnect } = await startOffline({ data: { todos: [full] } });
    lockByVersion(site);
    await app.put('/api/todos/1', { ...full, title: 'Mine', ...mine });
    remove(Object.assign(site.data.todos[0], { version: 2 }));
    await reconnect();
    await settle(app, ['held: conflict']);
    expect((await app.outbox())[0].conflict.fields).toContain(name);
    expect(site.data.todos[0]).toMatchObject({ title: 'Buy milk', version: 2 });
  },
);

test.for([
  ['somebody had removed says so', true, [{ fields: ['note'] }]],
  ['the server never shows is no conflict', false, []],
])('a PUT that repeats a field which %s', async ([, isStored, expected], { startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline({ data: { todos: [full] } });
  const conflicts = await tab.collect('conflict');
  onEdit(
    site,
    (_, { note, ...body }) => (isStored ? { ...body, note } : body),
    (row) => ({ ...row, note: 'Old' }),
  );
  await app.put('/api/todos/1', { ...full, title: 'Mine' });
  delete site.data.todos[0].note;
  await reconnect();
  await settle(app);
  await expect.poll(conflicts).toMatchObject(expected);
});

test.for([
  ['somebody writes straight after the first', { note: 'Theirs', version: 3 }, ['held: conflict']],
  ['the server works out a field', { note: 'Worked out', version: 2 }, []],
])('two PUTs that get a 204, where %s', async ([, after, states], { startOffline }) => {
  const { site, app, reconnect } = await startOffline({ data: { todos: [full] } });
  site.handle('PUT /api/todos/1', ({ logged: { json } }, response) => {
    const [row] = site.data.todos;
    if (json.version !== row.version) return response.status(409).json({});
    Object.assign(row, json, json.version === 1 ? after : { version: json.version + 1 });
    response.status(204).end();
  });
  await app.put('/api/todos/1', { ...full, title: 'First' });
  await app.put('/api/todos/1', { ...full, title: 'First', note: 'Mine' });
  await reconnect();
  await settle(app, states);
  expect(site.data.todos[0].note).toBe(states.length ? 'Theirs' : 'Mine');
});
