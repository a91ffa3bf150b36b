// Apollo Client and urql, in a browser, against GraphQL Yoga.
import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { createGraphQLError, createSchema, createYoga } from 'graphql-yoga';
import { describe, expect, test } from '../support/fixtures.js';
import { fetchHandler, startApp, token } from './clients/app.js';

const typeDefs = `
  type Todo { id: ID!, title: String!, note: String }
  type Query { todos: [Todo!]!, count: Int!, slow: Int! }
  type Mutation {
    add(title: String!): Todo
    rename(id: ID!, title: String!): Todo!
    pay: String
    login(password: String!): String
  }`;

function server() {
  const state = { todos: [{ id: '1', title: 'Milk' }], errors: {}, token: undefined };
  const guarded =
    (resolve) =>
    (_, input, { request }, { fieldName }) => {
      const isStranger = state.token && request.headers.get('authorization') !== state.token;
      const code = isStranger
        ? 'UNAUTHENTICATED'
        : (state.errors[fieldName] ?? state.errors[input.title]);
      if (code) throw createGraphQLError('No.', { extensions: { code } });
      return resolve(input);
    };
  const resolvers = {
    Query: {
      slow: async () => (await state.slow) ?? 7,
      todos: guarded(() => state.todos),
      count: guarded(() => state.todos.length),
    },
    Mutation: {
      add: guarded(({ title }) => {
        state.todos.push({ id: `${state.todos.length + 1}`, title });
        return state.todos.at(-1);
      }),
      rename: guarded((input) =>
        Object.assign(
          state.todos.find(({ id }) => id === input.id),
          input,
        ),
      ),
      pay: guarded(() => 'paid'),
    },
  };
  const yoga = createYoga({
    schema: createSchema({ typeDefs, resolvers }),
    batching: true,
    plugins: [useDeferStream()],
    logging: false,
  });
  return { state, handler: fetchHandler((request) => yoga.fetch(request)) };
}

async function open(start, client, config) {
  const { state, handler } = server();
  const started = await startApp(start, 'graphql.js', {
    config,
    handlers: { '/graphql': handler },
  });
  const using = { client };
  const run = (...calls) => started.tab.evaluate((...args) => window.calls(...args), using, calls);
  return { ...started, state, using, run, titles: () => state.todos.map(({ title }) => title) };
}

const queuesAll = { routes: [{ match: '/graphql', method: 'POST', writes: 'queue' }] };
const declared = `{ routes: [{ match: '/graphql', protocol: 'graphql', writes: 'queue', mutations: {
  add: ({ title }, { newId }) => ({ __typename: 'Todo', id: String(newId()), title }),
  rename: (input) => ({ __typename: 'Todo', ...input }),
} }] }`;

const TODOS = ['query Todos { todos { id title } }'];
const COUNT = ['query Count { count }'];
const add = (title) => [
  'mutation Add($title: String!) { made: add(title: $title) { ...Fields } } fragment Fields on Todo { id name: title note }',
  { title },
];
const rename = (id, title) => [`mutation { rename(id: "${id}", title: "${title}") { id title } }`];

describe.for(['Apollo', 'Apollo in batches', 'urql'])('%s', (client) => {
  test('an app goes offline, writes, reloads and syncs', async ({ start }) => {
    const { site, tab, app, run, titles } = await open(start, client, declared);
    const [todos, count] = await run(TODOS, COUNT);
    expect(count).toEqual({ count: 1 });

    const outage = site.refuse('/graphql');
    await expect.poll(() => run(COUNT, TODOS)).toEqual([count, todos]);
    expect(await run(['query Other { todos { note } }'])).toEqual(['failed']);
    expect(await run(['mutation { pay }'])).toEqual(['failed']);

    const [{ made }] = await run(add('Tea'));
    expect(made).toMatchObject({ id: expect.any(String), name: 'Tea', note: null });
    expect(await run(rename(made.id, 'Coffee'))).toMatchObject([{ rename: { title: 'Coffee' } }]);
    await tab.reload();
    await tab.ready();
    expect(await run(TODOS)).toEqual([todos]);

    outage.release();
    await app.flush();
    expect(await app.outbox()).toEqual([]);
    expect(titles()).toEqual(['Milk', 'Coffee']);
  });

  test('with no declared result a mutation succeeds, and waits for credentials', async ({
    start,
  }) => {
    const { site, tab, app, run, state, using, titles } = await open(start, client, queuesAll);
    using.authorization = token(1);
    const outage = site.refuse('/graphql');
    expect(await run(add('Tea'))).toEqual([{ made: null }]);
    await expect.poll(() => tab.console("mutations: { 'add'")).toHaveLength(1);

    state.token = token(2);
    outage.release();
    for (let tries = 0; tries < 12; tries++) await app.flush();
    expect(await app.states()).toEqual(['pending: credentials']);

    using.authorization = token(2);
    await run(COUNT);
    await expect.poll(titles).toEqual(['Milk', 'Tea']);
  });

  test('an error replaces no stored result', async ({ start }) => {
    const config = { routes: [{ match: '/graphql', method: 'POST' }] };
    const { site, run, state } = await open(start, client, config);
    const [todos] = await run(TODOS, COUNT);
    state.todos.push({ id: '2', title: 'Tea' });
    state.errors = { todos: 'BUSY' };
    expect(await run(TODOS, COUNT)).toEqual(['failed', { count: 2 }]);
    site.refuse('/graphql');
    await expect.poll(() => run(TODOS, COUNT)).toEqual([todos, { count: 2 }]);
  });
});

test('of a replayed batch, only the mutation that failed is kept', async ({ start }) => {
  const { site, app, run, state, titles } = await open(start, 'Apollo in batches', queuesAll);
  const outage = site.refuse('/graphql');
  expect(await run(add('Bad'), COUNT, add('Tea'))).toEqual([
    { made: null },
    'failed',
    { made: null },
  ]);
  state.errors = { Bad: 'BAD_USER_INPUT', count: 'BUSY' };
  outage.release();
  await app.flush();
  const outbox = await app.outbox();
  expect(outbox).toMatchObject([{ state: 'failed', body: [{ variables: { title: 'Bad' } }] }]);

  state.errors = {};
  await app.retry(outbox[0].id);
  await expect.poll(titles).toEqual(['Milk', 'Tea', 'Bad']);
});

test('a mutation that has run in part is not sent again unasked', async ({ start }) => {
  const { site, app, run, state, titles } = await open(start, 'urql', queuesAll);
  const outage = site.refuse('/graphql');
  await run(['mutation { add(title: "Tea") { id } rename(id: "1", title: "Soy") { id } }']);
  state.errors = { rename: 'UNAUTHENTICATED' };
  outage.release();
  await app.flush();
  await app.flush();
  expect(await app.states()).toEqual(['failed: refused']);
  expect(titles()).toEqual(['Milk', 'Tea']);
});

test('a sign-in is never queued, though it is declared or shares a batch', async ({ start }) => {
  const config = { routes: [{ ...queuesAll.routes[0], mutations: { login: 'ok', add: null } }] };
  const { site, app, run } = await open(start, 'Apollo in batches', config);
  site.refuse('/graphql');
  expect(await run(add('Tea'), ['mutation { login(password: "secret") }'])).toEqual([
    'failed',
    'failed',
  ]);
  expect(await app.outbox()).toEqual([]);
});

const DEFERRED = 'query Deferred { count ... @defer { slow } }';

test.for(['Apollo', 'urql'])(
  '%s gets a query with @defer offline, as it did online',
  async (client, { start }) => {
    const { site, run, state } = await open(start, client, declared);
    state.slow = new Promise((resolve) => setTimeout(resolve, 50));
    expect(await run([DEFERRED])).toMatchObject([{ count: 1, slow: 7 }]);
    site.refuse('/graphql');
    await expect.poll(() => run([DEFERRED])).toMatchObject([{ count: 1, slow: 7 }]);
  },
);

test('the first part of a stored query with @defer still comes before the last', async ({
  start,
}) => {
  const { site, tab, state } = await open(start, 'urql', declared);
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'multipart/mixed' },
    body: JSON.stringify({ query: DEFERRED }),
  };
  const online = await tab.fetch('/graphql', init);
  const outage = site.refuse('/graphql');
  await expect
    .poll(() => tab.fetch('/graphql', init))
    .toMatchObject({ source: 'cache', text: online.text });
  outage.release();

  state.slow = new Promise(() => {});
  state.todos.push({ id: '2', title: 'Tea' });
  const firstPart = await tab.evaluate(async (init) => {
    const reader = (await fetch('/graphql', init)).body
      .pipeThrough(new TextDecoderStream())
      .getReader();
    let text = '';
    while (!text.includes('hasNext')) text += (await reader.read()).value;
    return text;
  }, init);
  expect(firstPart).toContain('"count":2');
});
