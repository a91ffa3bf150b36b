// What the records of a route with `normalize` may rest on.
import { expect, test } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';

const refused = { error: 'TypeError' };
const BOOKS = '{ books { __typename id title } }';
const TITLES = '{ books { title } }';
const RENAME = 'mutation { rename(id: 1, title: "First") { __typename id } }';
const normalized = `{ routes: [{ match: '/graphql', writes: 'queue', normalize: true,
  mutations: { rename: (input) => ({ __typename: 'Book', ...input }), readAll: true } }] }`;

async function open(start, config = normalized) {
  function answer({ headers, logged: { json } }, response) {
    const one = { __typename: 'Book', id: 1, title: headers['x-language'] === 'fr' ? 'Un' : 'One' };
    response.json({
      data: json?.query.startsWith('mutation')
        ? { rename: { ...one, title: undefined } }
        : { books: [one] },
    });
  }
  const handlers = { '/graphql': answer, '/logout': (_, response) => response.json({}) };
  const { site, tab } = await start({ config, handlers });
  const ask = (query, { url = '/graphql', headers, ...more } = {}) =>
    tab.fetch(url, { method: 'POST', headers, json: { query, ...more } });
  async function seen(query, how) {
    const reply = await ask(query, how);
    return reply.error
      ? 'refused'
      : `${reply.json.data.books[0].title} ${reply.source} ${reply.pending} ${reply.headers['larder-unapplied'] ?? 0}`;
  }
  return { site, tab, ask, seen, app: appIn(tab) };
}

test('a reply is answered as it came until a mutation shows in it, or may', async ({ start }) => {
  const { site, ask, seen } = await open(start);
  const { text } = await ask(BOOKS);
  site.down();
  expect(await ask(BOOKS)).toMatchObject({ source: 'cache', text });
  expect(await seen(TITLES)).toBe('One derived 0 0');
  await ask(RENAME);
  expect(await seen(BOOKS)).toBe('First derived 1 0');
  await ask('mutation { readAll }');
  expect(await seen(BOOKS)).toBe('First derived 1 1');
});

test('a reply from the network shows the mutations that still wait', async ({ start }) => {
  const { site, ask, seen, app } = await open(start);
  site.refuse(({ json }) => json?.query === RENAME);
  await ask(RENAME);
  expect(await seen(BOOKS)).toBe('First derived 1 0');
  await app.discard((await app.outbox())[0].id);
  expect(await seen(BOOKS)).toBe('One null 0 0');
});

test('a slow reply does not undo a mutation that the server ran meanwhile', async ({ start }) => {
  const { site, ask, seen } = await open(start);
  const slow = site.holdReply(({ json }) => json?.query === BOOKS);
  const books = seen(BOOKS);
  await slow.reached();
  await ask(RENAME);
  slow.release();
  expect(await books).toBe('First derived 0 0');
});

test('replies under another header, parameter or context are no records of this request’s', async ({
  start,
}) => {
  const { site, ask, seen } = await open(start);
  const inFrench = { headers: { 'x-language': 'fr' } };
  await ask(BOOKS);
  await ask(BOOKS, inFrench);
  site.down();
  expect([await seen(TITLES), await seen(TITLES, inFrench)]).toEqual([
    'One derived 0 0',
    'Un derived 0 0',
  ]);
  expect(await seen(TITLES, { url: '/graphql?shop=2' })).toBe('refused');
  expect(await seen(TITLES, { extensions: { preview: true } })).toBe('refused');
  expect(await seen(`query @inContext(language: DE) ${TITLES}`)).toBe('refused');
});

test.for([
  [
    'the server refuses its query',
    ({ site, ask }) => (site.reply('/graphql', { status: 403 }), ask(BOOKS)),
  ],
  ['its user signs out', ({ tab }) => tab.fetch('/logout', { method: 'POST' })],
])('a reply’s records go when %s', async ([, act], { start }) => {
  const opened = await open(start);
  const { site, ask, seen } = opened;
  await ask(BOOKS);
  const outage = site.refuse('/graphql');
  expect(await seen(TITLES)).toBe('One derived 0 0');
  outage.release();
  await act(opened);
  site.down();
  expect(await ask(TITLES)).toMatchObject(refused);
});

test('a reply that may not be stored leaves no records', async ({ start }) => {
  const { site, ask, seen } = await open(start);
  site.refuse(({ json }) => json?.query === RENAME);
  await ask(RENAME);
  const json = { data: { books: [{ __typename: 'Book', id: 1, title: 'One' }] } };
  site.reply(({ json }) => json?.query === BOOKS, {
    json,
    headers: { 'cache-control': 'no-store' },
  });
  expect(await seen(BOOKS)).toBe('First derived 1 0');
  site.down();
  expect(await seen(TITLES)).toBe('refused');
});

test('what was stored by its bytes, as a release did, shows a mutation once `normalize` is on', async ({
  start,
}) => {
  const { site, tab, ask, seen } = await open(
    start,
    `{ routes: [{ match: () => true, method: 'POST' }] }`,
  );
  const unordered = { variables: { b: 1, a: 2 } };
  await ask(BOOKS, unordered);
  site.refuse('/graphql');
  expect(await seen(BOOKS, unordered)).toBe('One cache 0 0');
  site.configure(normalized);
  await tab.evaluate(async () => {
    const changed = new Promise((resolve) =>
      navigator.serviceWorker.addEventListener('controllerchange', resolve),
    );
    await (await navigator.serviceWorker.getRegistration()).update();
    await changed;
  });
  await ask(RENAME);
  expect(await seen(BOOKS, unordered)).toBe('First derived 1 0');
});

test('with more replies than memory holds, the newest are records, and each shows a mutation', async ({
  start,
}) => {
  const { site, ask, seen } = await open(
    start,
    normalized.replace('{', '{ limits: { maxMemoryBytes: 4000 },'),
  );
  const page = (number, fields) => `{ books(page: ${number}) { ${fields} } }`;
  for (let number = 1; number <= 12; number++) await ask(page(number, '__typename id title'));
  site.down();
  await ask(RENAME);
  expect(await seen(page(12, 'title'))).toBe('First derived 1 0');
  expect(await seen(page(1, 'title'))).toBe('refused');
  expect(await seen(page(1, '__typename id title'))).toBe('First derived 1 0');
});

test('a record that no reply has any more goes when the mutation that edited it is forgotten', async ({
  start,
}) => {
  const { site, ask } = await open(
    start,
    normalized.replace('normalize: true', "normalize: { lookups: { book: 'Book' } }"),
  );
  async function offline() {
    const outage = site.refuse('/graphql');
    const { json, error } = await ask('{ book(id: 1) { title } }');
    outage.release();
    return json?.data.book.title ?? error;
  }
  await ask(BOOKS);
  await ask(RENAME);
  expect(await offline()).toBe('First');
  site.reply(
    '/graphql',
    { json: { data: { books: [{ __typename: 'Book', id: 2, title: 'Two' }] } } },
    { times: 1 },
  );
  await ask(BOOKS);
  expect(await offline()).toBe('First');
  site.reply(
    '/graphql',
    { json: { data: { rename: { __typename: 'Book', id: 2 } } } },
    { times: 1 },
  );
  await ask(RENAME.replace('id: 1', 'id: 2'));
  expect(await offline()).toBe('TypeError');
});
