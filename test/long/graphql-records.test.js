// `normalize`, with real clients in a browser against real servers.
import { printSchema } from 'graphql/index.js';
import { describe, expect, test } from '../support/fixtures.js';
import { folder, larderSw } from '../unit/tools/command.js';
import { startApp } from './clients/app.js';
import { configWith, createLibrary, SERVERS } from './graphql/library.js';
import { compile } from './graphql/relay.js';

const lookups = { book: 'Book' };
const NOVELS = 'query AppNovelsQuery { books(genre: NOVEL) { id title } }';
const BOOK = 'query AppBookQuery($id: ID!) { book(id: $id) { id name: title } }';
const ADD = 'mutation AppAddMutation { addBook(title: "New", genre: NOVEL) { id } }';
const RETITLE =
  'mutation AppRetitleMutation($id: ID!, $title: String!) { retitle(id: $id, title: $title) { id } }';
const REMOVE = 'mutation AppRemoveMutation($id: ID!) { removeBook(id: $id) }';
const SHELF = `query AppShelfQuery($after: String) { shelf(first: 4, after: $after) {
  totalCount edges { cursor node { id title } } pageInfo { hasNextPage endCursor } } }`;

const titlesIn = ({ data }) => data?.books.map(({ title }) => title);

async function open(
  start,
  client,
  { server = 'Yoga', config = configWith({ lookups }), compiled } = {},
) {
  const library = createLibrary();
  const handlers = { '/graphql': await SERVERS[server](library.schema, compiled?.manifest) };
  const started = await startApp(start, 'graphql-wire.js', { config, handlers });
  async function run(text, variables = {}) {
    const artifact = compiled?.artifacts[/App\w+/.exec(text)[0]];
    const operations = [{ text, variables, artifact }];
    return (
      await started.tab.evaluate((...args) => window.operate(...args), client, operations)
    )[0];
  }
  return { ...started, library, run };
}

function relayWithManifest() {
  const compiled = compile([NOVELS, BOOK, ADD, RETITLE, REMOVE], { persists: true });
  const normalize = { lookups, globalIds: true };
  return {
    compiled,
    config: configWith(normalize, `persisted: ${JSON.stringify(compiled.manifest)}`),
  };
}

test.for([
  ['Apollo', 'Apollo Server'],
  ['Apollo in batches', 'Yoga'],
  ['Apollo with hashes', 'Apollo Server'],
  ['urql', 'Yoga'],
  ['Relay', 'Yoga'],
])(
  '%s against %s shows what the user did, after a reload and after the sync',
  async ([client, server], { start }) => {
    const { site, tab, app, run, library } = await open(start, client, {
      server,
      ...(client === 'Relay' && relayWithManifest()),
    });
    await run(NOVELS);
    // A hash is known once its document has been sent.
    const spare = (await run(ADD)).data.addBook.id;
    await run(RETITLE, { id: spare, title: 'Spare' });
    await run(BOOK, { id: spare });
    await run(REMOVE, { id: spare });

    const outage = site.refuse('/graphql');
    const { id } = (await run(ADD)).data.addBook;
    await run(RETITLE, { id, title: 'Newer' });
    await run(RETITLE, { id: 'b1', title: 'First' });
    await run(REMOVE, { id: 'b4' });
    await tab.stopWorker();
    await tab.reload();
    await tab.ready();
    const waiting = await run(NOVELS);
    expect(waiting).toMatchObject({ source: 'derived', pending: '4', unapplied: null });
    expect(titlesIn(waiting)).toEqual(['First', 'Book 7', 'Newer']);
    expect((await run(BOOK, { id })).data.book).toMatchObject({ id, name: 'Newer' });
    expect((await run(BOOK, { id: 'b4' })).data.book).toBeNull();

    outage.release();
    await app.flush();
    site.refuse('/graphql');
    const synced = await run(NOVELS);
    expect(synced).toMatchObject({ pending: null, unapplied: null });
    expect(synced.data.books).toMatchObject(
      library.booksOf('NOVEL').map(({ id, title }) => ({ id, title })),
    );
    expect((await run(BOOK, { id })).data.book).toMatchObject({ id: 'b11', name: 'Newer' });
  },
);

test('the pages of a connection keep their size, and can be walked to their end', async ({
  start,
}) => {
  const { site, run } = await open(start, 'Apollo');
  async function walk(after) {
    const { data, unapplied } = await run(SHELF, { after });
    const { edges, pageInfo, totalCount } = data.shelf;
    const page = `${edges.map(({ node }) => node.title.replace('Book ', ''))} of ${totalCount}${unapplied ? '?' : ''}`;
    return [page, ...(pageInfo.hasNextPage ? await walk(pageInfo.endCursor) : [])];
  }
  expect(await walk()).toEqual(['9,8,7,6 of 9', '5,4,3,2 of 9', '1 of 9']);
  site.refuse('/graphql');
  await run(ADD);
  expect(await walk()).toEqual(['New,9,8,7 of 10', '6,5,4,3 of 10', '2,1 of 10']);
  await run(REMOVE, { id: 'b8' });
  await run(REMOVE, { id: 'b3' });
  expect(await walk()).toEqual(['New,9,7,6 of 8', '5,4,2,1 of 8']);
});

test.for(['multipart/mixed', 'text/event-stream'])(
  'a reply to @defer as %s has records too',
  async (accept, { start }) => {
    const { site, tab, run } = await open(start, 'urql');
    const json = { query: '{ books(genre: NOVEL) { __typename id ... @defer { title } } }' };
    const ask = () => tab.fetch('/graphql', { method: 'POST', headers: { accept }, json });
    expect((await ask()).headers['content-type']).toContain(accept);
    site.refuse('/graphql');
    await expect
      .poll(async () => titlesIn(await run(NOVELS)))
      .toEqual(['Book 1', 'Book 4', 'Book 7']);
    await run(RETITLE, { id: 'b4', title: 'Fourth' });
    expect(titlesIn((await ask()).json)).toEqual(['Book 1', 'Fourth', 'Book 7']);
  },
);

describe('a live read', () => {
  test('follows a mutation that is queued', async ({ start }) => {
    const { site, tab, run } = await open(start, 'urql');
    await tab.evaluate((query) => {
      const init = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ query }),
      };
      larder.watch(
        '/graphql',
        async (response) => (window.shown = (await response.json()).data),
        init,
      );
    }, '{ books(genre: NOVEL) { __typename id title } }');
    const shown = async () => titlesIn({ data: await tab.evaluate(() => window.shown) });
    await expect.poll(shown).toEqual(['Book 1', 'Book 4', 'Book 7']);
    site.refuse('/graphql');
    await run(RETITLE, { id: 'b4', title: 'Fourth' });
    await expect.poll(shown).toEqual(['Book 1', 'Fourth', 'Book 7']);
  });

  test.for([
    ['a name', NOVELS],
    ['no name', '{ books(genre: NOVEL) { id title } }'],
  ])(
    'of Apollo’s with %s follows another tab’s writes, their sync and a discard',
    async ([, text], { start, open: openTab }) => {
      const { site, app, run } = await open(start, 'Apollo');
      const other = await openTab(site);
      await other.evaluate((query) => window.show(query), text);
      const books = () =>
        other.evaluate(() => window.shown?.books.map(({ id, title }) => `${id} ${title}`));
      await expect.poll(books).toEqual(['b1 Book 1', 'b4 Book 4', 'b7 Book 7']);

      const outage = site.refuse('/graphql');
      const { id } = (await run(ADD)).data.addBook;
      await run(REMOVE, { id: 'b4' });
      await expect.poll(books).toEqual(['b1 Book 1', 'b7 Book 7', `${id} New`]);
      await app.discard((await app.outbox())[1].id);
      await expect.poll(books).toEqual(['b1 Book 1', 'b4 Book 4', 'b7 Book 7', `${id} New`]);
      outage.release();
      await app.flush();
      await expect.poll(books).toEqual(['b1 Book 1', 'b4 Book 4', 'b7 Book 7', 'b10 New']);
    },
  );
});

test('the route that learn drafts from the schema shows a create, an edit and a delete', async ({
  start,
}) => {
  const cwd = folder({ 'schema.graphql': printSchema(createLibrary().schema) });
  const { stdout } = await larderSw(cwd, 'learn', 'schema.graphql', '--queue');
  const config = /larder\.start\(([^]*)\);/.exec(stdout)[1];
  const { site, app, run, library } = await open(start, 'urql', { config });
  const all = '{ books { id title note } }';
  await run(all);
  const outage = site.refuse('/graphql');
  const { id } = (await run(ADD)).data.addBook;
  await run(RETITLE, { id, title: 'Newer' });
  await run(REMOVE, { id: 'b4' });
  const titles = titlesIn(await run(all));
  outage.release();
  await app.flush();
  expect(titles).toEqual(library.data.books.map(({ title }) => title));
  expect(titles.at(-1)).toBe('Newer');
});
