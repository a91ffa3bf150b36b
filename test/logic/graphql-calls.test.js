// What is taken for a GraphQL query, and so may be stored, and what for a mutation.
import { createHash } from 'node:crypto';
import { describe, expect, test } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';

const refused = { error: 'TypeError' };
const LIKE = 'mutation Like { like }';
const LIKES = 'query Likes($a: Int, $b: Int) { likes(a: $a, b: $b) }';
const described = { query: `"""Likes the post.""" ${LIKE}` };

async function open(start, route) {
  const answer = (_, response) => response.json({ data: { likes: 1 } });
  const config = { routes: [{ match: '/graphql', ...route }] };
  const { site, tab } = await start({
    config,
    handlers: { '/graphql': answer, '/api/gql': answer },
  });
  const post = (json) => tab.fetch(config.routes[0].match, { method: 'POST', json });
  return { site, tab, post, app: appIn(tab) };
}

describe.for([
  ['names the protocol', { protocol: 'graphql', strategy: 'cache-first' }],
  ['reads by POST', { method: 'POST', strategy: 'cache-first' }],
  ['names no protocol', { match: '/api/gql', method: 'POST', strategy: 'cache-first' }],
])('on a route that %s', ([, route]) => {
  test('a mutation that is persisted or described is never answered from the store', async ({
    start,
  }) => {
    const { site, post } = await open(start, route);
    const bodies = [{ id: 'a1', variables: { post: 1 } }, described, { query: `\ufeff, ${LIKE}` }];
    for (const body of [...bodies, ...bodies]) expect((await post(body)).source).toBeNull();
    site.down();
    for (const body of bodies) expect(await post(body)).toMatchObject(refused);
  });
});

test.for(['/graphql', '/api/gql'])(
  '%s queues a described mutation, and no unknown one',
  async (match, { start }) => {
    const { site, tab, post, app } = await open(start, { match, writes: 'queue' });
    site.down();
    expect(await post({ id: 'a1', variables: {} })).toMatchObject(refused);
    await expect.poll(() => tab.console('so it needs the network')).toHaveLength(1);
    expect(await post(described)).toMatchObject({
      source: 'queued',
      json: { data: { like: null } },
    });
    expect(await app.outbox()).toHaveLength(1);
  },
);

test('declared results bring the parser to a route that names no protocol', async ({ start }) => {
  const mutations = { like: { id: 1, count: 2 } };
  const { site, post } = await open(start, { match: '/api/gql', writes: 'queue', mutations });
  site.down();
  const { json } = await post({ query: 'mutation { like { n: count } }' });
  expect(json).toEqual({ data: { like: { n: 2 } } });
});

test('a mutation by GET is not stored', async ({ start }) => {
  const { site, tab } = await open(start, { protocol: 'graphql' });
  await tab.fetch(`/graphql?query=${LIKE}`);
  site.down();
  expect(await tab.fetch(`/graphql?query=${LIKE}`)).toMatchObject(refused);
});

test('variables in another order are the same query, unless they give directions', async ({
  start,
}) => {
  const { site, tab, post } = await open(start, { protocol: 'graphql' });
  const get = (variables) =>
    tab.fetch(
      `/graphql?${new URLSearchParams({ query: LIKES, variables: JSON.stringify(variables) })}`,
    );
  await post({ query: LIKES, variables: { b: 2, a: 1 } });
  await post({ query: LIKES, variables: { a: { title: 'asc', date: 'desc' } } });
  await get({ b: 4, a: 3 });
  site.down();
  expect(await post({ query: LIKES, variables: { a: 1, b: 2 } })).toMatchObject({
    source: 'cache',
  });
  expect(await get({ a: 3, b: 4 })).toMatchObject({ source: 'cache' });
  expect(await post({ query: LIKES, variables: { a: 2, b: 1 } })).toMatchObject(refused);
  const turned = { a: { date: 'desc', title: 'asc' } };
  expect(await post({ query: LIKES, variables: turned })).toMatchObject(refused);
});

describe('a persisted operation', () => {
  const queues = { protocol: 'graphql', writes: 'queue' };
  const documents = { q1: LIKES, m1: LIKE, m2: 'mutation { login(code: 1) }' };
  const hashed = (query) => ({
    extensions: {
      persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
    },
  });

  test.for([
    ['by id', documents],
    [
      'as Apollo writes it',
      { operations: Object.entries(documents).map(([id, body]) => ({ id, body })) },
    ],
  ])('is known from a manifest %s', async ([, persisted], { start }) => {
    const { site, post } = await open(start, { ...queues, persisted });
    await post({ id: 'q1', variables: {} });
    site.down();
    expect(await post({ id: 'q1', variables: {} })).toMatchObject({ source: 'cache' });
    expect(await post({ id: 'm1', variables: {} })).toMatchObject({
      json: { data: { like: null } },
    });
    expect(await post({ id: 'm2', variables: {} })).toMatchObject(refused);
  });

  test('is known from its first full request, and is queued with its document', async ({
    start,
  }) => {
    const { site, tab, post, app } = await open(start, queues);
    await post({ query: LIKES, ...hashed(LIKES) });
    await post({ query: LIKE, ...hashed(LIKE) });
    await post({ query: '{ likes }', ...hashed('mutation { pay }') });
    site.down();
    await tab.stopWorker();
    expect(await post(hashed(LIKES))).toMatchObject({ source: 'cache' });
    expect(await post(hashed('mutation { pay }'))).toMatchObject(refused);
    expect(await post(hashed(LIKE))).toMatchObject({ source: 'queued' });
    expect(await app.outbox()).toMatchObject([{ body: { query: LIKE } }]);
  });
});
