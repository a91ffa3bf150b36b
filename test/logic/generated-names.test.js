// Collections and fields with the names that envelopes and locks have too. LARDER_SEED and LARDER_HISTORIES choose which.
import fc from 'fast-check';
import { appIn, expect, test, until } from '../support/outbox-fixtures.js';

const WORDS = [
  'type',
  'data',
  'location',
  'version',
  'total',
  'count',
  'items',
  'status',
  'attributes',
  'results',
];
const KINDS = {
  number: fc.nat(3),
  text: fc.constantFrom('red', 'Red', 'blue', '1.10'),
  object: fc.record(
    { lat: fc.nat(2), size: fc.nat(2) },
    { requiredKeys: ['lat'], noNullPrototype: true },
  ),
};

function historyOf([collection, names, kinds, dialect]) {
  // Each has a title, as nearly every record has a field that is nothing else's.
  const fields = Object.fromEntries(names.map((name, i) => [name, KINDS[kinds[i]]]));
  const row = fc.record({ title: KINDS.text, ...fields }, { noNullPrototype: true });
  const plain = names.filter((_, i) => dialect && kinds[i] !== 'object');
  const queries = plain.flatMap((name) => [
    `?${name}=1`,
    `?${name}_ne=red`,
    `?_sort=${name}&_page=1&_limit=2`,
  ]);
  const id = fc.integer({ min: 1, max: 3 }).map((key) => `/${key}`);
  return fc.record({
    collection: fc.constant(collection),
    dialect: fc.constant(dialect),
    rows: fc.array(row, { minLength: 5, maxLength: 6 }),
    steps: fc.array(
      fc.tuple(
        fc.oneof(
          fc.record({ method: fc.constant('POST'), json: row }),
          fc.record({
            method: fc.constant('PATCH'),
            path: id,
            json: fc.record(fields, { requiredKeys: [], noNullPrototype: true }),
          }),
          fc.record({ method: fc.constant('DELETE'), path: fc.constant('/4') }),
        ),
        fc.oneof(id, fc.constantFrom('', ...queries)),
      ),
      { minLength: 3, maxLength: 6 },
    ),
  });
}

const histories = fc.sample(
  fc
    .tuple(
      fc.constantFrom('locations', 'types', 'versions', 'totals', 'data', 'items'),
      fc.shuffledSubarray(WORDS, { minLength: 3, maxLength: 3 }),
      fc.array(fc.constantFrom(...Object.keys(KINDS)), { minLength: 3, maxLength: 3 }),
      fc.constantFrom('json-server', 'json-server', undefined),
    )
    .chain(historyOf),
  {
    numRuns: Math.ceil(Number(process.env.LARDER_HISTORIES ?? 300) / 10),
    seed: Number(process.env.LARDER_SEED ?? 1),
  },
);

/** The answer to the read after each write. */
async function play(start, { collection, dialect, rows, steps }, isOffline) {
  const url = `/api/${collection}`;
  const { site, tab } = await start({
    config: isOffline
      ? { resources: { [collection]: { url, dialect, writes: 'queue' } } }
      : { bypass: ['/api/*'] },
    data: { [collection]: rows.map((row, i) => ({ id: i + 1, ...row })) },
  });
  await tab.fetch(url);
  const outage = isOffline && site.down();
  if (outage) await until(async () => (await tab.fetch(url)).source === 'cache');
  const answers = [];
  for (const [{ path = '', ...write }, read] of steps) {
    await tab.fetch(url + path, write);
    const { json } = await tab.fetch(url + read);
    answers.push(
      json && [json].flat().map((row) => ({ ...row, id: row.id > 3 ? 'other' : row.id })),
    );
  }
  if (outage) outage.release();
  const app = appIn(tab);
  await until(async () => !/pending/.test(await app.flush().then(app.states)));
  return answers;
}

test(
  'whatever its names, a read between queued writes is what json-server gives',
  { timeout: histories.length * 5000 },
  async ({ start, browser }) => {
    let [asked, answered] = [0, 0];
    for (const history of histories) {
      const [online, offline] = await Promise.all(
        [false, true].map((one) => play(start, history, one)),
      );
      asked += offline.length;
      answered += offline.filter(Boolean).length;
      expect(
        offline.map((answer, i) => answer ?? online[i]),
        JSON.stringify(history),
      ).toEqual(online);
      await browser.reset();
    }
    expect(answered / asked).toBeGreaterThan(0.9);
  },
);
