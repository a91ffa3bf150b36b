import { fileURLToPath } from 'node:url';
import { bundle } from '../../browser/chromium/apps/bundle.js';
import installLong from '../../support/install-long.js';
import { timeReads } from '../in-page.js';
import { compare, interleave } from '../pairs.js';
import { row } from '../server.js';

const [LISTS, ROWS] = [10, 1000];
const FIELDS = '__typename id title done priority projectId';
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Queries of different names ask the same, so none is answered from a reply of its own, or from a remembered result. */
const queryFor = (list, name) => `query ${name} { tasks(list: ${list}) { ${FIELDS} } }`;
const urlOf = (query) => `/graphql?query=${encodeURIComponent(query)}`;
const dataOf = (list) => ({
  tasks: Array.from({ length: ROWS }, (_, i) => ({
    __typename: 'Task',
    ...row(list * ROWS + i + 1),
  })),
});
const lists = Array.from({ length: LISTS }, (_, list) => list);

export async function graphqlReads({ enter }, { rounds }) {
  installLong({ config: { root: path('../../..'), provide: { packageFolder: 'test/long' } } });
  const { tab, site } = await enter('graphql');
  site.graphql = (url) =>
    JSON.stringify({ data: dataOf(Number(/list: (\d+)/.exec(decodeURIComponent(url))[1])) });
  const hitUrl = `/api/hit/${JSON.stringify({ data: dataOf(0) }).length}`;
  await tab.evaluate(timeReads, [
    [hitUrl],
    ...lists.map((list) => [urlOf(queryFor(list, 'Stored'))]),
  ]);
  site.down = true;
  await tab.waitFor(
    (urls) =>
      Promise.all(urls.map((url) => fetch(url))).then(
        () => true,
        () => false,
      ),
    [hitUrl, ...lists.map((list) => urlOf(queryFor(list, 'Ready')))],
  );

  const { tab: plain } = await enter('none');
  await plain.evaluate(
    (script) => void (0, eval)(script),
    await bundle(path('../../long/clients/apollo-cache.js')),
  );
  await plain.evaluate(
    (results) => window.fill(results),
    lists.map((list) => [queryFor(list, 'Stored'), dataOf(list)]),
  );

  let asked = 0;
  const fresh = () => lists.map((list) => queryFor(list, `Asked${asked++}`));
  const times = await interleave(
    {
      larder: () =>
        tab.evaluate(
          timeReads,
          fresh().map((query) => [urlOf(query)]),
          'derived',
        ),
      hit: () =>
        tab.evaluate(
          timeReads,
          lists.map(() => [hitUrl]),
          'cache',
        ),
      apollo: () => plain.evaluate((...args) => window.timeFirstReads(...args), fresh(), ROWS),
    },
    rounds,
  );
  return [
    compare(
      'A GraphQL query for 1,000 of 10,000 stored records',
      times.larder,
      "Apollo's first read of it, and a read of its size from the cache",
      times.apollo.map((ms, round) => ms + times.hit[round]),
      1,
    ),
  ];
}
