import { describe, expect, test } from '../support/fixtures.js';

const config = {
  routes: [
    { match: '/api/search', method: 'POST' },
    { match: '/graphql', method: 'POST', strategy: 'cache-first', maxAge: '1h' },
  ],
};
const echo = (request, response) => response.json({ data: request.logged.body.toString() });
const handlers = { '/api/search': echo, '/api/other': echo, '/graphql': echo };
const rejected = { error: 'TypeError' };

async function poster(start) {
  const { site, tab } = await start({ config, handlers });
  return { site, tab, post: (url, json) => tab.fetch(url, { method: 'POST', json }) };
}

test('a POST read is stored by its body', async ({ start }) => {
  const { site, tab, post } = await poster(start);
  const milk = await post('/api/search', { q: 'milk' });
  const dog = await post('/api/search', { q: 'dog' });
  expect(milk).toMatchObject({ source: null, json: { data: '{"q":"milk"}' } });

  site.down();
  expect(await post('/api/search', { q: 'milk' })).toMatchObject({
    source: 'cache',
    text: milk.text,
  });
  expect(await tab.xhr('/api/search', { method: 'POST', json: { q: 'dog' } })).toMatchObject({
    source: 'cache',
    text: dog.text,
  });
  expect(await post('/api/search', { q: 'plants' })).toMatchObject(rejected);
  expect(await tab.fetch('/api/search')).toMatchObject(rejected);
});

test('a POST that no route calls a read is never answered from the store', async ({ start }) => {
  const { site, post } = await poster(start);
  await post('/api/other', { q: 'milk' });
  site.down();
  expect(await post('/api/other', { q: 'milk' })).toMatchObject(rejected);
});

describe('GraphQL', () => {
  test('a query is stored, for each set of variables', async ({ start }) => {
    const { site, post } = await poster(start);
    const query = 'query Log($id: ID) { mutationLog(id: $id, note: "mutation { x }") { id } }';
    const { text } = await post('/graphql', { query, variables: { id: 1 } });
    site.down();
    expect(await post('/graphql', { query, variables: { id: 1 } })).toMatchObject({
      source: 'cache',
      text,
    });
    expect(await post('/graphql', { query, variables: { id: 2 } })).toMatchObject(rejected);
  });

  test('a mutation reaches the server every time, however it is written', async ({ start }) => {
    const { site, post } = await poster(start);
    const mutations = [
      { query: 'mutation { add { id } }' },
      { query: '# Adds one\n  mutation Add{ add { id } }' },
      { query: 'fragment F on Todo { id } mutation { add { ...F } }' },
      { query: 'query A { todos { id } } mutation B { add { id } }', operationName: 'B' },
      [{ query: '{ todos { id } }' }, { query: 'mutation { add { id } }' }],
    ];
    for (const body of mutations) {
      await post('/graphql', body);
      expect.soft((await post('/graphql', body)).source, JSON.stringify(body)).toBeNull();
    }
    expect(site.requests('/graphql')).toHaveLength(mutations.length * 2);
    site.down();
    expect(await post('/graphql', mutations[0])).toMatchObject(rejected);
  });

  test('a reply with errors reaches the app and is not stored', async ({ start }) => {
    const { site, post } = await poster(start);
    const json = { data: { todos: null }, errors: [{ message: 'Database is busy' }] };
    const query = { query: '{ todos { id } }' };
    site.reply('/graphql', { json });
    expect(await post('/graphql', query)).toMatchObject({ source: null, json });
    site.down();
    expect(await post('/graphql', query)).toMatchObject(rejected);
  });
});

test('a first visit’s GraphQL is stored on a route that queues, with what its mutation did', async ({
  start,
}) => {
  const book = (title) => ({ __typename: 'Book', id: 1, title });
  const [query, mutation] = [
    '{ book { __typename id title } }',
    'mutation { book { __typename id title } }',
  ];
  const { site, tab } = await start({
    config: { routes: [{ match: '/graphql', writes: 'queue', normalize: true }] },
    handlers: {
      '/graphql': ({ logged }, response) =>
        response.json({ data: { book: book(logged.json.query === query ? 'Old' : 'New') } }),
    },
    page: {
      body: `<script>
      const ask = (query) => fetch('/graphql', { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ query }) });
      window.asked = ask('${query}').then((reply) => reply.json()).then(() => ask('${mutation}'));
    </script>`,
    },
  });
  await tab.evaluate(() => window.asked.then(() => true));
  site.down();
  await expect
    .poll(async () => (await tab.fetch('/graphql', { method: 'POST', json: { query } })).json)
    .toEqual({ data: { book: book('New') } });
});
