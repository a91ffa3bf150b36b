// Generated queries and mutations, through each client. The same schema, given the same mutations at once, is the judge.
// The copy that the servers get from Node, since two would not know each other's types.
import { graphql } from 'graphql/index.js';
import { expect, test } from '../support/fixtures.js';
import { startApp } from './clients/app.js';
import { dice, generateMutation, generateQuery } from './graphql/generate.js';
import { configWith, createLibrary, GENRES, SERVERS } from './graphql/library.js';
import { compile } from './graphql/relay.js';

const FIRST_SEED = Number(process.env.LARDER_SEED ?? 1);
const RUNS = Number(process.env.GRAPHQL_RUNS ?? 1);
const ROUNDS = 3;

const BOOK = 'id title year genre note tags size { pages cover } author { id name }';
const PAGE = `totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor } nodes { id } edges { cursor node { id } }`;

/** What an app's first screens would read. */
const SCREENS = [
  `books { ${BOOK} } authors { id name born books { id } } viewer { name favourites { id } } bookCount`,
  `publications { id title year ... on Magazine { issue } } things { ... on Node { id } ... on Publication { title } }`,
  GENRES.map((genre) => `${genre}: books(genre: ${genre}) { id }`).join(' '),
  GENRES.map((genre) => `${genre}: shelf(first: 3, genre: ${genre}) { ${PAGE} }`).join(' '),
  ...['first: 3', 'first: 3, after: "at b7"', 'last: 3'].map(
    (page) => `shelf(${page}) { ${PAGE} }`,
  ),
].map((body, i) => ({
  name: `AppScreen${i}Query`,
  text: `query AppScreen${i}Query { ${body} }`,
  variablesIn: () => ({}),
}));

function script(seed, client) {
  const [random, { schema }] = [dice(seed), createLibrary()];
  const style = { hasNamedFragments: client !== 'Relay' };
  let count = 0;
  const some = (generate, kind, length) =>
    Array.from({ length }, () => generate(schema, random, `App${count++}${kind}`, style));
  const seen = [...SCREENS, ...some(generateQuery, 'Query', 12)];
  const rounds = Array.from({ length: ROUNDS }, () => ({
    mutations: some(generateMutation, 'Mutation', 3),
    queries: some(generateQuery, 'Query', 25),
  }));
  const [unwritten, synced] = [15, 25].map((length) => some(generateQuery, 'Query', length));
  const all = [...seen, ...unwritten, ...rounds.flatMap(Object.values).flat(), ...synced];
  const { artifacts = {} } = client === 'Relay' ? compile(all.map(({ text }) => text)) : {};
  return { seen, unwritten, rounds, synced, artifacts };
}

const cases = ['Apollo', 'urql', 'Relay'].flatMap((client, i) =>
  Object.keys(SERVERS).flatMap((server, j) =>
    Array.from({ length: RUNS }, (_, run) => ({
      client,
      server,
      seed: (FIRST_SEED + run) * 10 + i * 2 + j,
    })),
  ),
);

test.for(cases)(
  '$client against $server gets no wrong answer, seed $seed',
  async ({ client, server, seed }, { start }) => {
    const [real, judge] = [createLibrary(), createLibrary()];
    const { seen, unwritten, rounds, synced, artifacts } = script(seed, client);
    const normalize = { lookups: { book: 'Book', node: 'Node' }, globalIds: client === 'Relay' };
    const { site, tab, app } = await startApp(start, 'graphql-wire.js', {
      config: configWith(normalize),
      handlers: { '/graphql': await SERVERS[server](real.schema) },
    });
    /** By the judge's id, the temporary one that the app has for it. */
    const temporary = new Map();
    const tally = { right: 0, marked: 0, refused: 0 };

    /** A new row's cursor is made of its temporary id. */
    const withRealIds = (value) =>
      JSON.parse(
        [...temporary].reduce(
          (text, [id, own]) =>
            text.replace(new RegExp(`"(Book)?:${own}"`, 'g'), `"at ${id}"`).replaceAll(own, id),
          JSON.stringify(value),
        ),
      );

    async function judged(sent) {
      const { query, variables } = withRealIds(sent);
      return JSON.parse(
        JSON.stringify(
          await graphql({ schema: judge.schema, source: query, variableValues: variables }),
        ),
      );
    }

    const operate = (operations) =>
      tab.evaluate(
        (...args) => window.operate(...args),
        client,
        operations.map(({ name, text, variablesIn }) => {
          const variables = Object.entries(variablesIn(judge)).map(([own, value]) => [
            own,
            temporary.get(value) ?? value,
          ]);
          return { text, variables: Object.fromEntries(variables), artifact: artifacts[name] };
        }),
      );

    async function ask(queries) {
      for (const { sent, got, error, unapplied } of await operate(queries)) {
        tally[!got ? 'refused' : unapplied ? 'marked' : 'right']++;
        if (got) expect(error).toBeUndefined();
        if (got && !unapplied)
          expect(withRealIds(got), JSON.stringify(sent)).toEqual(await judged(sent));
      }
    }

    for (const { error, source } of await operate(seen))
      expect([error, source]).toEqual([undefined, null]);
    const outage = site.refuse('/graphql');
    await ask(unwritten);
    for (const [i, { mutations, queries }] of rounds.entries()) {
      for (const mutation of mutations) {
        const [{ sent, got, error, source }] = await operate([mutation]);
        expect([error, source]).toEqual([undefined, 'queued']);
        const { data } = await judged(sent);
        if (sent.query.includes('addBook')) temporary.set(data.result.id, got.data.result.id);
      }
      if (i === 1) await tab.stopWorker();
      await ask([...SCREENS, ...queries]);
    }

    outage.release();
    await app.flush();
    expect(await app.outbox()).toEqual([]);
    expect(real.data).toEqual(judge.data);
    temporary.clear();
    site.refuse('/graphql');
    await ask(synced);

    if (process.env.GRAPHQL_RUNS)
      console.log(`tally ${JSON.stringify({ client, server, ...tally })}`);
    expect(tally.right).toBeGreaterThan((tally.marked + tally.refused) / 2);
  },
);
