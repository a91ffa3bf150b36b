// A pin names a GraphQL query by its URL.
import { expect, pinsIn, test } from '../support/pin-fixtures.js';

const BOOKS = `query ($after: String) {
  books(first: 2, after: $after) { edges { cursor node { __typename id title } } pageInfo { hasNextPage endCursor } }
}`;
const urlOf = (query) => `/graphql?${new URLSearchParams({ query })}`;

async function library(start) {
  const books = [1, 2, 3, 4, 5].map((id) => ({ __typename: 'Book', id, title: `Book ${id}` }));
  function answer({ logged: { json } }, response) {
    if (!json.query.includes('books')) return response.json({ data: { other: 1 } });
    const after = json.query.includes('$after') ? json.variables?.after : undefined;
    const rest = books.filter(({ id }) => id > (after ?? 0));
    const edges = rest.slice(0, 2).map((node) => ({ cursor: `${node.id}`, node }));
    const pageInfo = { hasNextPage: rest.length > 2, endCursor: edges.at(-1).cursor };
    return response.json({ data: { books: { edges, pageInfo } } });
  }
  const config = {
    routes: [{ match: '/graphql', normalize: { lookups: { book: 'Book' } } }],
    limits: { maxEntries: 2 },
  };
  const { site, tab } = await start({ config, handlers: { 'POST /graphql': answer } });
  const ask = (query, variables) =>
    tab.fetch('/graphql', { method: 'POST', json: { query, variables } });
  return { site, books, ask, pins: pinsIn(tab) };
}

test('it has every page of the connection, is never evicted, and follows the server', async ({
  start,
}) => {
  const { site, books, ask, pins } = await library(start);
  expect(await pins.add('books', [urlOf(BOOKS)])).toMatchObject({ complete: true, rows: 5 });
  for (let n = 0; n < 6; n++) await ask(`{ other(n: ${n}) }`);
  const outage = site.down();
  expect((await ask(BOOKS, { after: '2' })).json.data.books.edges).toMatchObject([
    { cursor: '3' },
    { cursor: '4' },
  ]);
  expect((await ask('{ book(id: 5) { title } }')).json.data).toEqual({ book: { title: 'Book 5' } });

  outage.release();
  books.splice(1, 1);
  books.at(-1).title = 'Last';
  expect(await pins.refresh('books')).toMatchObject({ complete: true, rows: 4 });
  for (let n = 0; n < 6; n++) await ask(`{ other(n: ${n}) }`);
  site.down();
  expect((await ask('{ book(id: 5) { title } }')).json.data).toEqual({ book: { title: 'Last' } });
  expect(await ask('{ book(id: 2) { title } }')).toMatchObject({ error: 'TypeError' });
});

test('it runs no mutation, and says when it cannot reach the next page', async ({ start }) => {
  const { site, pins } = await library(start);
  const urls = [
    'mutation { removeAll }',
    '{ books { edges { cursor } pageInfo { hasNextPage endCursor } } }',
  ].map(urlOf);
  expect(await pins.add('books', urls)).toMatchObject({
    complete: false,
    missing: [{ reason: 'not-stored' }, { reason: 'paging' }],
  });
  expect(site.requests(({ url, json }) => /mutation/.test(url + json?.query))).toEqual([]);
});
