/** TABLES_SEED and TABLES_RUNS choose other histories, or more. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstOf, giveUp, Doubt, ifSure, orDoubt } from '../../../src/model/doubt.js';
import { implies, opaque, passes, repeats, testOf } from '../../../src/model/filter.js';
import { matchIn } from '../../../src/model/matching/matching.js';
import { timeOf } from '../../../src/model/mutation.js';
import { joinedPages, pageOf } from '../../../src/model/pages.js';
import { Table } from '../../../src/model/table.js';
import { COLUMNS, createServer, OPERATORS, picked, schema } from './integers.js';

const seed = Number(process.env.TABLES_SEED ?? 1);
const numRuns = Number(process.env.TABLES_RUNS ?? 1500);
const rowLimit = { atLeast: Infinity };

const value = fc.option(fc.nat(3), { freq: 8 });
const fields = { type: value, version: value, total: value };
const filter = fc
  .tuple(
    fc.constantFrom(...COLUMNS),
    fc.constantFrom('eq', ...OPERATORS),
    fc.array(fc.nat(4).map(String), { minLength: 1, maxLength: 3 }),
    fc.nat(5),
  )
  .map(([column, operator, texts, n]) =>
    testOf(column, operator, operator === 'in' ? texts : [texts[0]], !n),
  );
const filters = fc.array(filter, { maxLength: 2 });
const term = (column) =>
  fc.record(
    { column, isDescending: fc.boolean(), nullsFirst: fc.boolean() },
    { noNullPrototype: true },
  );
const named = (names) => names.map((column) => ({ column, as: column }));

const selection = fc.record({
  columns: fc.constantFrom(['*'], ['*'], ['*'], ['id', 'type'], ['id', 'total']).map(named),
  embeds: fc.constant([]),
  filters,
  // It ends with the key, so that it has one answer.
  order: fc
    .tuple(fc.array(term(fc.constantFrom(...COLUMNS)), { maxLength: 1 }), term(fc.constant('id')))
    .map((terms) => terms.flat()),
  offset: fc.constantFrom(0, 0, 0, 2),
  limit: fc.constantFrom(Infinity, Infinity, 2),
});
const mutation = fc.oneof(
  fc.record({
    kind: fc.constant('insert'),
    rows: fc.array(fc.record(fields), { minLength: 1, maxLength: 2 }),
  }),
  fc.record({
    kind: fc.constant('update'),
    filters,
    values: fc.record(fields, { requiredKeys: [] }),
  }),
  fc.record({
    kind: fc.constant('delete'),
    filters: fc.array(filter, { minLength: 1, maxLength: 2 }),
  }),
);
const history = fc.record({
  rows: fc.array(fc.record(fields), { maxLength: 6 }),
  steps: fc.array(
    fc.oneof(
      { weight: 2, arbitrary: fc.record({ read: selection }) },
      fc.record({ write: mutation, isTold: fc.boolean() }),
    ),
    { minLength: 1, maxLength: 7 },
  ),
  waiting: fc.array(mutation, { maxLength: 3 }),
  queries: fc.array(selection, { minLength: 3, maxLength: 3 }),
});

/** The device's table, and the server as it will be once the waiting writes have arrived. */
function play({ rows, steps, waiting }) {
  let lastKey = 0;
  const withKeys = (some) => some.map((row) => ({ ...row, id: ++lastKey }));
  const server = createServer(withKeys(rows));
  const [pages, writes] = [[], []];
  function write(given, time, isTold) {
    const made = given.kind === 'insert' ? { ...given, rows: withKeys(given.rows) } : given;
    const met = server.apply(made);
    writes.push({ mutation: isTold ? { ...made, met } : made, time });
  }
  for (const [i, step] of steps.entries()) {
    if (step.write) write(step.write, i + 1, step.isTold);
    if (!step.read) continue;
    const reply = server.select(step.read);
    const seen = reply.rows.map((values) => ({ values, embedded: [] }));
    pages.push(
      pageOf(
        { selection: step.read, rows: seen, total: reply.total, time: i + 1 },
        schema,
        rowLimit,
      ),
    );
  }
  for (const one of waiting) write(one);
  const joined = joinedPages(pages, schema, writes.map(timeOf));
  return { server, table: new Table(schema, [...pages, ...joined], writes) };
}

test('what a table answers is what the server will say once the waiting writes have arrived', () => {
  let [asked, answered] = [0, 0];
  const property = fc.property(history, (given) => {
    const { server, table } = play(given);
    for (const selection of [...given.queries, ...given.steps.flatMap(({ read }) => read ?? [])]) {
      const match = ifSure(() => matchIn(table, { selection, rowLimit }));
      asked++;
      if (!match) continue;
      answered++;
      const expected = server.select(selection);
      expect(match.entries.map(({ values }) => picked(values, selection.columns))).toEqual(
        expected.rows,
      );
      expect(match.total ?? expected.total).toBe(expected.total);
    }
  });
  fc.assert(property, { seed, numRuns });
  expect(answered / asked).toBeGreaterThan(0.3);
});

test('a table that was read whole answers every query', () => {
  const everything = {
    columns: named(['*']),
    embeds: [],
    filters: [],
    order: [],
    offset: 0,
    limit: Infinity,
  };
  const property = fc.property(history, (given) => {
    const { server, table } = play({ ...given, steps: [{ read: everything }] });
    for (const selection of given.queries) {
      const { entries } = matchIn(table, { selection, rowLimit });
      expect(entries.map(({ values }) => picked(values, selection.columns))).toEqual(
        server.select(selection).rows,
      );
    }
  });
  fc.assert(property, { seed, numRuns });
});

test('a row that passes some filters passes those that they imply', () => {
  let implied = 0;
  const row = fc.record({ id: fc.nat(4), ...fields });
  const property = fc.property(
    filters,
    filter,
    fc.array(row, { minLength: 20 }),
    (narrow, wide, rows) => {
      if (!implies(narrow, [wide], schema)) return;
      implied++;
      const passing = rows.filter((one) => passes(narrow, one, schema));
      expect(passing.filter((one) => !passes([wide], one, schema))).toEqual([]);
    },
  );
  fc.assert(property, { seed, numRuns });
  expect(implied).toBeGreaterThan(numRuns / 100);
});

test('an opaque filter equals only one that is written alike', () => {
  const narrow = [opaque(['p', '1']), opaque(['done', 'true'])];
  expect(repeats(narrow, [opaque(['p', '1'])])).toBe(true);
  expect(repeats(narrow, [opaque(['p', '1', '2'])])).toBe(false);
  expect(repeats(narrow, [opaque(['p,1'])])).toBe(false);
});

test('the doubt that has advice is kept, and a bug is no doubt', () => {
  const advised = new Doubt('unknown-query', 'Declare it.');
  expect(orDoubt(() => firstOf([giveUp, () => giveUp(advised), giveUp]))).toBe(advised);
  expect(() => ifSure(() => null.length)).toThrow(TypeError);
  expect(() => firstOf([() => null.length, () => 1])).toThrow(TypeError);
});
