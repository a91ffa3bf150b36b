// The unchanged supabase-js, against the real PostgREST with row-level security.
import { decodeJwt } from 'jose';
import { afterAll, beforeAll } from 'vitest';
import { expect, test as base } from '../support/fixtures.js';
import { ANN, BEN, HOME, openPlanner, SCHEMA } from './postgrest/planner.js';
import { startDatabase } from './postgrest/server.js';

const MAX_ROWS = 10;
const servers = {};
const rows = (query) => servers.database.sql(query).split('\n');

beforeAll(async () => {
  servers.database = await startDatabase();
  servers.database.sql(SCHEMA);
  servers.api = await servers.database.startApi({ PGRST_DB_MAX_ROWS: MAX_ROWS });
});
afterAll(() => servers.database?.close());

const test = base.extend({
  planner: ({ serve, start }, use) =>
    use((options) => openPlanner({ serve, start }, servers, options)),
});

const OFFLINE = expect.stringContaining('TypeError');
const TEMPORARY = expect.stringMatching(/^8\d{15}$/);
const titles = (found) => found.map?.(({ title }) => title) ?? found;

const allTodos = (db) => db.from('todos').select();
const allLists = (db) => db.from('lists').select();
const withDefaults = (rest) => `todos: {
  url: '${rest}/todos', dialect: 'postgrest', writes: 'queue',
  defaults: () => ({ done: false, note: null, created_at: new Date().toISOString() }),
}`;

test('an app goes offline, writes, reloads and syncs', async ({ planner }) => {
  const { site, project, tab, ask, data, outbox, reconnect } = await planner({
    more: withDefaults,
  });
  const screen = (db) =>
    db.from('lists').select('name, todos(title, done)').order('id', { referencedTable: 'todos' });
  const shown = async () =>
    (await data(screen)).map(
      ({ name, todos }) => `${name}: ${todos.map((one) => one.title + (one.done ? '!' : ''))}`,
    );
  await data(allTodos);
  await data((db) => db.from('lists').select('*, todos(*)'));
  await tab.reload();
  await data(allLists);
  site.down();
  project.down();

  const trip = await ask((db) => db.from('lists').insert({ name: 'Trip' }).select().single());
  expect(trip).toMatchObject({ status: 201, data: { id: TEMPORARY, name: 'Trip' } });
  const [, tickets] = await data(
    (db, list_id) =>
      db
        .from('todos')
        .insert(['Pack', 'Tickets', 'Maps'].map((title) => ({ title, list_id })))
        .select('id'),
    trip.data.id,
  );
  expect(
    await data(
      (db, id) => db.from('todos').update({ done: true }).eq('id', id).select('title, done'),
      tickets.id,
    ),
  ).toEqual([{ title: 'Tickets', done: true }]);
  expect(
    await ask((db) => db.from('todos').delete({ count: 'exact' }).ilike('title', 'ma%')),
  ).toMatchObject({
    status: 204,
    count: 1,
  });
  await data((db, list_id) => db.from('todos').upsert({ id: 1, list_id, title: 'Buy oats' }), HOME);
  await data((db, id) => db.from('todos').delete().eq('done', true).eq('list_id', id), HOME);

  await tab.stopWorker();
  await tab.reload();
  const expected = ['Home: Buy oats,Fix the tap', 'Trip: Pack,Tickets!'];
  expect(await shown()).toEqual(expected);
  expect(
    await ask((db) => db.from('todos').select('*', { count: 'exact', head: true })),
  ).toMatchObject({ count: 4 });
  const newest = (db) =>
    db
      .from('todos')
      .select('title')
      .eq('done', false)
      .order('created_at', { ascending: false })
      .limit(2);
  expect(titles(await data(newest))).toEqual(['Pack', 'Fix the tap']);

  await reconnect();
  await expect.poll(outbox).toEqual([]);
  expect(
    rows(
      'select name, owner, title, done from todos t join lists l on l.id = list_id order by t.id',
    ),
  ).toEqual([
    `Home|${ANN}|Buy oats|f`,
    `Home|${ANN}|Fix the tap|f`,
    `Trip|${ANN}|Pack|f`,
    `Trip|${ANN}|Tickets|t`,
  ]);
  const byOldKey = (db, id) => db.from('todos').select('id, title').eq('id', id).single();
  expect(await data(byOldKey, tickets.id)).toEqual({ id: 5, title: 'Tickets' });
  project.down();
  expect(await shown()).toEqual(expected);
});

test('online, the app gets what it asked for, and the writes show offline', async ({ planner }) => {
  const { project, ask, data } = await planner({ tables: '' });
  expect(await ask(allTodos)).toMatchObject({ status: 200, count: null });
  expect(
    await ask((db, list_id) => db.from('todos').insert({ title: 'A', list_id }), HOME),
  ).toEqual({
    status: 201,
    data: null,
    count: null,
    error: null,
  });
  expect(
    await data(
      (db, list_id) => db.from('todos').insert({ title: 'B', list_id }).select('title'),
      HOME,
    ),
  ).toEqual([{ title: 'B' }]);
  expect(await ask((db) => db.from('todos').update({ note: 'x' }).eq('id', 4))).toMatchObject({
    status: 204,
    data: null,
  });
  // Anyone may add to this table, and nobody may read it.
  expect(await ask((db) => db.from('feedback').insert({ text: 'Hello' }))).toMatchObject({
    status: 201,
  });
  expect(rows('select text from feedback')).toEqual(['Hello']);

  project.down();
  expect(
    await data((db) => db.from('todos').select('id, title, note').gt('id', 3).order('id')),
  ).toEqual([
    { id: 4, title: 'A', note: 'x' },
    { id: 5, title: 'B', note: null },
  ]);
  expect(await data((db) => db.from('todos').delete().eq('id', 4))).toEqual(OFFLINE);
});

test("with one line, the app's own page, count and embed show its writes", async ({ planner }) => {
  const { project, tab, ask, data } = await planner();
  const page = (db) =>
    db
      .from('todos')
      .select('*, lists(name)', { count: 'exact' })
      .order('created_at', { ascending: false })
      .range(0, 1);
  const counts = (db) =>
    db
      .from('todos')
      .select('*', { count: 'exact', head: true })
      .eq('list_id', 'aaaaaaaa-aaaa-4aaa-8aaa-aaaaaaaaaaaa');
  const open = (db) => db.from('todos').select('id, title').eq('done', false);
  for (const read of [page, counts, open]) await ask(read);
  project.down();

  await data((db) => db.from('todos').update({ done: true }).eq('id', 3));
  expect(titles(await data(open))).toEqual(['Buy milk']);
  await data((db, list_id) => db.from('todos').insert({ title: 'New', list_id }), HOME);
  expect(await ask(page)).toMatchObject({
    count: 4,
    data: [
      { title: 'New', lists: { name: 'Home' } },
      { title: 'Fix the tap', done: true },
    ],
  });
  expect(await ask(counts)).toMatchObject({ count: 4 });
  // Only the server knows whether the new row is done.
  expect(await data(open)).toEqual(OFFLINE);
  await expect.poll(async () => (await tab.console('defaults')).length).toBeGreaterThan(0);
});

test('a list, one row and another schema are different replies to one URL', async ({ planner }) => {
  const { project, data } = await planner();
  const first = (db) => db.from('todos').select('title').eq('id', 1);
  await data((db) => db.from('todos').select('title').eq('id', 1).single());
  await data((db) => db.from('todos').select('title').eq('id', 1).csv());
  project.down();
  expect(await data(first)).toEqual([{ title: 'Buy milk' }]);
  expect(await data((db) => db.from('todos').select('title').eq('id', 1).csv())).toBe(
    'title\n"Buy milk"',
  );
  expect(
    await data((db) => db.schema('archive').from('todos').select('title').eq('id', 1)),
  ).toEqual(OFFLINE);
});

test("a header of the app's sets rows apart, and the client's own do not", async ({ planner }) => {
  const { project, data } = await planner();
  await data((db) =>
    db.from('todos').select().setHeader('X-Team', 'north').setHeader('X-Retry-Count', '1'),
  );
  project.down();
  const first = (db, team) => db.from('todos').select('id').eq('id', 1).setHeader('X-Team', team);
  expect(await data(first, 'north')).toEqual([{ id: 1 }]);
  expect(await data(first, 'south')).toEqual(OFFLINE);
});

test('a procedure is queued only if a route says so, and storage is left alone', async ({
  planner,
}) => {
  const undeclared = await planner();
  undeclared.project.down();
  expect(await undeclared.data((db) => db.rpc('ping', { n: 1 }))).toEqual(OFFLINE);
  const upload = await undeclared.tab.evaluate(() =>
    window.db.storage
      .from('files')
      .upload('a.txt', 'a')
      .then(({ error }) => !!error),
  );
  expect(upload).toBe(true);
  expect(await undeclared.outbox()).toEqual([]);

  const routes = (rest) => `{ match: '${rest}/rpc/ping', writes: 'queue' }`;
  const { project, ask, reconnect } = await planner({ routes });
  project.down();
  expect(await ask((db) => db.rpc('ping', { n: 2 }))).toMatchObject({ status: 202, error: null });
  await reconnect();
  await expect.poll(() => rows('select n from calls')).toEqual(['2']);
});

test('a write with the public key waits for its user, and no other sees their rows', async ({
  planner,
}) => {
  const { project, become, data, outbox, reconnect } = await planner();
  await become(ANN, { exp: Math.ceil(Date.now() / 1000) + 2 });
  await data(allLists);
  const { headers } = project.requests('GET /rest/v1/lists').at(-1);
  const { exp } = JSON.parse(atob(headers.authorization.split('.')[1]));
  project.down();
  await expect.poll(() => Date.now() > exp * 1000).toBe(true);
  await become();
  await data((db) => db.from('lists').insert({ name: 'Trip' }));
  const names = (db) => db.from('lists').select('name');
  expect(await data(names)).toEqual([{ name: 'Home' }, { name: 'Trip' }]);

  await become(BEN);
  expect(await data(names)).toEqual(OFFLINE);
  await reconnect();
  expect(await data(names)).toEqual([]);
  await become(ANN);
  await data(names);
  await expect.poll(outbox).toEqual([]);
  expect(rows("select owner from lists where name = 'Trip'")).toEqual([ANN]);
});

test('a refused insert holds back what builds on it, until it is corrected', async ({
  planner,
}) => {
  const { project, tab, data, outbox, reconnect } = await planner();
  await data(allLists);
  project.down();
  const [, { id }] = await data((db) =>
    db
      .from('lists')
      .insert([{ name: 'A' }, { name: '' }])
      .select(),
  );
  const note = 'long '.repeat(5000);
  await data((db, row) => db.from('todos').insert(row), { list_id: id, title: 'Pack', note });
  await tab.stopWorker();
  expect(await data((db, id) => db.from('todos').select('note').eq('list_id', id), id)).toEqual([
    { note },
  ]);

  await reconnect();
  await expect
    .poll(outbox)
    .toMatchObject([{ state: 'failed' }, { state: 'held', reason: 'dependency' }]);
  expect(await data((db) => db.from('lists').select('name'))).toEqual([{ name: 'Home' }]);
  const [refused] = await outbox();
  await tab.evaluate(
    (id) => larder.outbox.retry(id, { body: [{ name: 'A' }, { name: 'B' }] }),
    refused.id,
  );
  await expect.poll(outbox).toEqual([]);
  expect(
    rows(
      "select name, length(note) from todos join lists l on l.id = list_id where title = 'Pack'",
    ),
  ).toEqual(['B|25000']);
});

test("an insert with the app's own key counts as done when its reply was lost", async ({
  planner,
}) => {
  const { project, data, outbox, reconnect } = await planner();
  await data(allLists);
  const id = crypto.randomUUID();
  const lost = project.dropReply('POST /rest/v1/lists');
  await data((db, id) => db.from('lists').insert({ id, name: 'Trip' }), id);
  await data((db, id) => db.from('lists').update({ name: 'Tour' }).eq('id', id), id);
  lost.release();
  await reconnect();
  await expect.poll(outbox).toEqual([]);
  expect(rows(`select name from lists where id = '${id}'`)).toEqual(['Tour']);
});

test("the network's reply shows a write that waits, and then shows it once", async ({
  planner,
}) => {
  const { project, tab, data, outbox } = await planner();
  const names = (db) => db.from('lists').select('name');
  const both = [{ name: 'Home' }, { name: 'Trip' }];
  const outage = project.refuse('POST /rest/v1/lists');
  await data((db) => db.from('lists').insert({ name: 'Trip' }));
  expect(await data(names)).toEqual(both);

  const slow = project.holdReply('POST /rest/v1/lists');
  outage.release();
  const flushed = tab.evaluate(() => larder.outbox.flush());
  await expect.poll(() => rows('select count(*) from lists')).toEqual(['2']);
  const reads = () => project.requests('GET /rest/v1/lists').filter(({ status }) => status).length;
  const before = reads();
  const meanwhile = data((db) => db.from('lists').select());
  await expect.poll(reads).toBeGreaterThan(before);
  slow.release();
  expect(await meanwhile).toMatchObject(both);
  await flushed;
  expect(await outbox()).toEqual([]);
});

test('a write whose rows cannot be told goes now or not at all', async ({ planner }) => {
  const { project, data, outbox } = await planner();
  const finish = (db) => db.from('todos').update({ done: true }).eq('done', false).select('id');
  project.down();
  expect(await data(finish)).toEqual(OFFLINE);
  expect(await outbox()).toEqual([]);
  project.up();
  expect(await data(finish)).toEqual([{ id: 1 }, { id: 3 }]);
});

test("a table's own entry has its order, stamps and priming", async ({ planner }) => {
  const more = (rest) => `todos: {
    url: '${rest}/todos', dialect: 'postgrest', writes: 'queue', prime: true, order: 'newest-first',
    stamps: async ({ read }) => ({ note: 'by ' + (await read('${rest}/profiles?select=name&id=eq.${ANN}'))[0].name }),
  }`;
  const { project, tab, data } = await planner({ more });
  const progress = await tab.collect('progress');
  await data((db) => db.from('profiles').select().limit(1).single());
  await expect.poll(progress).toMatchObject([{ done: 1, failed: 0 }]);
  project.down();
  await data((db) => db.from('todos').update({ title: 'Ring' }).eq('id', 2));
  expect(await data((db) => db.from('todos').select('title, note').limit(2))).toEqual([
    { title: 'Fix the tap', note: null },
    { title: 'Ring', note: 'by Ann' },
  ]);
});

test.for([
  ['unknown', undefined],
  [
    'declared',
    (rest) =>
      `todos: { url: '${rest}/todos', dialect: { extends: 'postgrest', maxRows: ${MAX_ROWS} } }`,
  ],
])(
  'a list that was cut at the row limit, %s, is not the table until priming has the rest',
  async ([, more], { planner }) => {
    const { project, tab, data } = await planner({ more });
    servers.database.sql(
      `insert into todos (list_id, title) select '${HOME}', n from generate_series(4, 25) n`,
    );
    const last = (db) => db.from('todos').select('id').order('id', { ascending: false }).limit(1);
    expect(await data(allTodos)).toHaveLength(MAX_ROWS);
    project.down();
    expect(await data(last)).toEqual(OFFLINE);

    project.up();
    const prime = (url) => larder.prime([url]);
    expect(await tab.evaluate(prime, `${project.origin}/rest/v1/todos`)).toEqual({
      done: 3,
      failed: 0,
    });
    project.down();
    expect(await data(last)).toEqual([{ id: 25 }]);
    expect(await data((db) => db.from('todos').select().order('id'))).toHaveLength(MAX_ROWS);
  },
);

const rename = (db) => db.from('todos').update({ title: 'Mine' }).eq('id', 1).select();
const renameIfSame = (db) =>
  db.from('todos').update({ title: 'Mine' }).eq('id', 1).eq('title', 'Buy milk');
const removeIfOpen = (db) => db.from('todos').delete().eq('id', 1).eq('done', false);
const renameNone = (db) => db.from('todos').update({ title: 'Mine' }).eq('id', 99);

for (const [write, meanwhile, reasons] of [
  [rename, 'delete from todos where id = 1', ['deleted']],
  [renameIfSame, "update todos set title = 'Theirs' where id = 1", ['refused']],
  [renameIfSame, "update todos set title = 'Mine' where id = 1", []],
  [removeIfOpen, 'update todos set done = true where id = 1', ['refused']],
  [removeIfOpen, 'delete from todos where id = 1', []],
  [renameNone, 'delete from todos where id = 1', []],
])
  test(`${write.name} meets no row after: ${meanwhile}`, async ({ planner }) => {
    const { project, ask, data, outbox, reconnect } = await planner();
    await data(allTodos);
    project.down();
    await expect.poll(async () => titles(await data(allTodos))).toContain('Buy milk');
    expect(await ask(write)).toMatchObject({ error: null });
    servers.database.sql(meanwhile);
    await reconnect();
    await expect.poll(outbox).toMatchObject(reasons.map((reason) => ({ state: 'failed', reason })));
  });

test('each user gets their own auth.getUser() offline', async ({ planner }) => {
  const { project, tab } = await planner();
  project.handle('GET /auth/v1/user', ({ headers }, response) =>
    response.json({ id: decodeJwt(headers.authorization.split(' ')[1]).sub }),
  );
  const tokens = await Promise.all([ANN, BEN].map((sub) => servers.database.sign({ sub })));
  const userBy = (token) =>
    tab.evaluate(async (token) => {
      const { auth } = window.supabase.createClient(window.db.supabaseUrl, window.db.supabaseKey);
      const { data, error } = await auth.getUser(token);
      return data.user?.id ?? error.name;
    }, token);
  expect(await userBy(tokens[0])).toBe(ANN);
  project.down();
  await expect.poll(() => userBy(tokens[0])).toBe(ANN);
  expect(await userBy(tokens[1])).toBe('AuthRetryableFetchError');
});
