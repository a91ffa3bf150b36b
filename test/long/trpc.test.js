// tRPC's own links, in a browser, against tRPC's own server.
import { initTRPC, TRPCError } from '@trpc/server';
import { fetchRequestHandler } from '@trpc/server/adapters/fetch';
import superjson from 'superjson';
import { describe, expect, test } from '../support/fixtures.js';
import { fetchHandler, startApp, token } from './clients/app.js';

const BORN = new Date('2024-05-06T07:08:09.000Z');

function server({ isSuperjson, options: { pathSeparator } = {} }) {
  const state = { todos: [{ id: 1, title: 'Milk' }], errors: {}, token: undefined };
  const t = initTRPC.create({ pathSeparator, ...(isSuperjson && { transformer: superjson }) });
  const procedure = t.procedure
    .input((input) => input)
    .use(({ ctx, path, input, next }) => {
      const isStranger = state.token && ctx.authorization !== state.token;
      const code = isStranger ? 'UNAUTHORIZED' : (state.errors[path] ?? state.errors[input?.title]);
      if (code) throw new TRPCError({ code });
      return next();
    });
  const find = (id) => state.todos.find((todo) => todo.id === id);
  const router = t.router({
    todo: {
      list: procedure.query(() => state.todos),
      one: procedure.query(({ input }) => ({ ...find(input.id), at: BORN })),
      count: procedure.query(() => state.todos.length),
      add: procedure.mutation(({ input }) => {
        state.todos.push({ id: state.todos.length + 1, title: input.title });
        return state.todos.at(-1);
      }),
      rename: procedure.mutation(({ input }) => Object.assign(find(input.id), input)),
    },
    pay: procedure.mutation(() => 'paid'),
    auth: { refreshToken: procedure.mutation(() => 'fresh') },
  });
  const handler = fetchHandler((req) =>
    fetchRequestHandler({
      endpoint: '/trpc',
      req,
      router,
      allowMethodOverride: true,
      createContext: () => ({ authorization: req.headers.get('authorization') }),
    }),
  );
  return { state, handler };
}

async function open(start, client, config) {
  const { state, handler } = server(client);
  const started = await startApp(start, 'trpc.js', { config, handlers: { '/trpc/*': handler } });
  const using = { ...client };
  const run =
    (kind) =>
    (...calls) =>
      started.tab.evaluate((...args) => window.calls(...args), using, kind, calls);
  const titles = () => state.todos.map(({ title }) => title);
  return { ...started, state, using, titles, query: run('query'), mutate: run('mutate') };
}

const queuesAll = { routes: [{ match: '/trpc/*', writes: 'queue' }] };
const declared = `{ routes: [{ match: '/trpc/*', writes: 'queue', mutations: {
  'todo.add': (input, { newId }) => ({ id: newId(), title: input.title, at: new Date(0) }),
  'todo.rename': (input) => input,
} }] }`;
const add = (title) => ['todo.add', { title }];
const offline = { failed: 'network' };
const dateIn = ({ isSuperjson }, date) =>
  isSuperjson ? { date: date.toISOString() } : date.toISOString();

describe.for([
  { link: 'httpBatchLink', isSuperjson: false },
  { link: 'httpBatchLink', isSuperjson: true },
  { link: 'httpBatchStreamLink', isSuperjson: false },
  { link: 'httpBatchStreamLink', isSuperjson: true },
])('$link, superjson: $isSuperjson', (client) => {
  test('an app goes offline, writes, reloads and syncs', async ({ start }) => {
    const { site, tab, app, query, mutate, state } = await open(start, client, declared);
    const [list, one] = await query(['todo.list'], ['todo.one', { id: 1 }]);
    await query(['todo.count']);
    expect(one.at).toEqual(dateIn(client, BORN));

    const outage = site.refuse('/trpc/*');
    const otherBatch = () => query(['todo.count'], ['todo.one', { id: 1 }], ['todo.list']);
    await expect.poll(otherBatch).toEqual([1, one, list]);
    expect(await query(['todo.one', { id: 2 }])).toEqual([offline]);
    expect(await mutate(['pay'])).toEqual([offline]);

    const [tea, jam] = await mutate(add('Tea'), add('Jam'));
    expect(tea).toEqual({ id: expect.any(Number), title: 'Tea', at: dateIn(client, new Date(0)) });
    await mutate(['todo.rename', { id: jam.id, title: 'Honey' }]);
    await tab.reload();
    await tab.ready();
    expect(await query(['todo.one', { id: 1 }])).toEqual([one]);

    outage.release();
    await app.flush();
    expect(await app.outbox()).toEqual([]);
    expect(state.todos.slice(1)).toEqual([
      { id: 2, title: 'Tea' },
      { id: 3, title: 'Honey' },
    ]);
    expect(await mutate(['pay'])).toEqual(['paid']);
  });

  test('of a replayed batch, only the calls that failed are kept', async ({ start }) => {
    const { site, tab, app, mutate, state, titles } = await open(start, client, queuesAll);
    const outage = site.refuse('/trpc/*');
    expect(await mutate(add('Tea'), add('Bad'), add('Busy'))).toEqual([null, null, null]);
    await expect.poll(() => tab.console("mutations: { 'todo.add'")).toHaveLength(1);

    state.errors = { Bad: 'BAD_REQUEST', Busy: 'INTERNAL_SERVER_ERROR' };
    outage.release();
    await app.flush();
    expect(titles()).toEqual(['Milk', 'Tea']);
    expect(await app.outbox()).toMatchObject([{ state: 'pending' }]);

    delete state.errors.Busy;
    await expect.poll(() => app.flush().then(app.states)).toEqual(['failed: refused']);
    const [failed] = await app.outbox();
    expect(failed.url).toBe(site.url('/trpc/todo.add?batch=1'));
    expect(JSON.stringify(failed.body)).toContain('Bad');

    state.errors = {};
    await app.retry(failed.id);
    await expect.poll(app.outbox).toEqual([]);
    expect(titles()).toEqual(['Milk', 'Tea', 'Busy', 'Bad']);
  });

  test('an error replaces no stored result, and the rest of its batch is stored', async ({
    start,
  }) => {
    const { site, query, state } = await open(start, client, { routes: [{ match: '/trpc/*' }] });
    const both = () => query(['todo.list'], ['todo.count']);
    const [list] = await both();
    state.todos.push({ id: 2, title: 'Tea' });
    state.errors = { 'todo.list': 'CONFLICT' };
    expect(await both()).toEqual([{ failed: 'CONFLICT' }, 2]);
    site.refuse('/trpc/*');
    await expect.poll(both).toEqual([list, 2]);
  });

  test('with the tag alone, a batch with an error replaces no stored one', async ({ start }) => {
    const { site, query, state } = await open(start, client);
    const both = () => query(['todo.list'], ['todo.count']);
    const good = await both();
    state.errors = { 'todo.list': 'NOT_FOUND' };
    expect(await both()).toEqual([{ failed: 'NOT_FOUND' }, 1]);
    site.refuse('/trpc/*');
    await expect.poll(both).toEqual(good);
  });

  test('a call that the server takes for a stranger’s waits for credentials', async ({ start }) => {
    const { site, app, query, mutate, state, using, titles } = await open(start, client, queuesAll);
    using.authorization = token(1);
    const outage = site.refuse('/trpc/*');
    await mutate(add('Tea'));
    state.token = token(2);
    outage.release();
    await app.flush();
    expect(await app.states()).toEqual(['pending: credentials']);

    using.authorization = token(2);
    await query(['todo.count']);
    await expect.poll(titles).toEqual(['Milk', 'Tea']);
  });
});

const batching = { link: 'httpBatchLink' };

test('a call that was taken gives its id, though another of its batch failed', async ({
  start,
}) => {
  const { site, app, mutate, state, titles } = await open(start, batching, declared);
  const outage = site.refuse('/trpc/*');
  const [bad, tea] = await mutate(add('Bad'), add('Tea'));
  await mutate(['todo.rename', { id: bad.id, title: 'Mended' }]);
  await mutate(['todo.rename', { id: tea.id, title: 'Coffee' }]);
  state.errors = { Bad: 'BAD_REQUEST' };
  outage.release();
  await app.flush();
  expect(titles()).toEqual(['Milk', 'Coffee']);

  state.errors = {};
  for (const { id, state } of await app.outbox()) if (state === 'failed') await app.retry(id);
  await expect.poll(titles).toEqual(['Milk', 'Coffee', 'Mended']);
});

test('a woken worker answers a new batch from the cache first, until a mutation', async ({
  start,
}) => {
  const route = {
    match: '/trpc/*',
    strategy: 'cache-first',
    maxAge: '1h',
    invalidates: ['/trpc/*'],
  };
  const client = { link: 'httpBatchStreamLink', isSuperjson: true };
  const { site, tab, query, mutate } = await open(start, client, { routes: [route] });
  const [list] = await query(['todo.list'], ['todo.count']);
  const outage = site.refuse('/trpc/*');
  await expect.poll(() => query(['todo.count'])).toEqual([1]);
  outage.release();
  await tab.stopWorker();
  const asked = site.requests('/trpc/*').length;
  expect(await query(['todo.count'], ['todo.list'])).toEqual([1, list]);
  expect(site.requests('/trpc/*')).toHaveLength(asked);

  await mutate(add('Tea'));
  await expect.poll(() => query(['todo.count'])).toEqual([2]);
});

test('online, the app gets the server’s own results, and nothing is kept', async ({ start }) => {
  const { site, app, mutate, state } = await open(start, batching, declared);
  state.errors = { Bad: 'BAD_REQUEST' };
  expect(await mutate(add('Tea'), add('Bad'))).toEqual([
    { id: 2, title: 'Tea' },
    { failed: 'BAD_REQUEST' },
  ]);
  expect(site.requests('POST /trpc/*')).toHaveLength(1);
  expect(await app.outbox()).toEqual([]);
});

test('with no batches a mutation is queued too, but never a token’s renewal', async ({ start }) => {
  const client = { link: 'httpLink', isSuperjson: true };
  const { site, app, mutate, titles } = await open(start, client, queuesAll);
  const outage = site.refuse('/trpc/*');
  expect(await mutate(add('Tea'), ['auth.refreshToken', 'secret'])).toEqual([null, offline]);
  expect(await app.outbox()).toHaveLength(1);
  outage.release();
  await app.flush();
  expect(titles()).toEqual(['Milk', 'Tea']);
});

test.for([
  ['a stream that is asked for by Accept', 'httpBatchStreamLink', { streamHeader: 'accept' }],
  ['another path separator', 'httpBatchLink', { pathSeparator: '_' }],
])('queries and mutations work offline with %s', async ([, link, options], { start }) => {
  const { site, app, query, mutate, titles } = await open(start, { link, options }, declared);
  const [list] = await query(['todo.list'], ['todo.count']);
  const outage = site.refuse('/trpc/*');
  await expect.poll(() => query(['todo.count'], ['todo.list'])).toEqual([1, list]);
  const [tea] = await mutate(add('Tea'));
  await mutate(['todo.rename', { id: tea.id, title: 'Coffee' }]);
  outage.release();
  await app.flush();
  expect(titles()).toEqual(['Milk', 'Coffee']);
});

test('with methodOverride, a query is refused and never queued', async ({ start }) => {
  const client = { link: 'httpBatchLink', options: { methodOverride: 'POST' } };
  const { site, tab, app, query } = await open(start, client, queuesAll);
  const outage = site.refuse('/trpc/*');
  expect(await query(['todo.list'])).toEqual([offline]);
  outage.release();
  await query(['todo.one', { id: 1 }]);
  site.refuse('/trpc/*');
  await tab.stopWorker();
  expect(await query(['todo.one', { id: 1 }])).toEqual([offline]);
  expect(await app.outbox()).toEqual([]);
  await expect.poll(() => tab.console('methodOverride')).not.toEqual([]);
});

test('an app that queries by GET has its POSTs queued, after one has gone online too', async ({
  start,
}) => {
  const { site, tab, app, query, mutate } = await open(start, batching, queuesAll);
  await query(['todo.list']);
  await mutate(add('Tea'));
  site.refuse('/trpc/*');
  await tab.stopWorker();
  expect(await mutate(add('Jam'))).toEqual([null]);
  expect(await app.outbox()).toHaveLength(1);
});

test.for(['httpBatchLink', 'httpLink'])(
  'an input in another order is the same query, with %s',
  async (link, { start }) => {
    const { site, query } = await open(start, { link }, declared);
    const one = await query(['todo.one', { id: 1, view: { wide: true, dense: false } }]);
    site.refuse('/trpc/*');
    await expect
      .poll(() => query(['todo.one', { view: { dense: false, wide: true }, id: 1 }]))
      .toEqual(one);
  },
);
