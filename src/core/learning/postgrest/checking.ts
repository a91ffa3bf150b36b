/** Compares what the engine would answer for one table with what PostgREST does. */
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { referencesIn } from '../../../backends/postgrest/references.js';
import { field, isRow, sameJson } from '../../json.js';
import { plainFields } from '../queries.js';
import { notChecked, pathOf, untilSteady, type Report } from '../reports.js';
import { urlFor, type Ask, type Subject } from '../study.js';
import { readTable, tallyTables, type Table, type TableEvidence } from './tables.js';
import {
  collations,
  columnsIn,
  evidenceOn,
  holdsText,
  setting,
  typeOfText,
  type Change,
} from './trials.js';

export interface Database {
  /** The URL that the tables are beneath, with a final slash. */
  root: URL;
  options: PostgrestOptions;
  /** The `id` that a table's own entry gives. */
  keyOf(table: string): string | undefined;
}

/** Those that the API lists, and those that the options name. */
export async function tablesOf({ root, options }: Database, ask: Ask): Promise<string[]> {
  const paths = field((await ask(root))?.body, 'paths');
  const listed = Object.keys(isRow(paths) ? paths : {}).flatMap(
    (path) => /^\/([^/]+)$/.exec(path)?.[1] ?? [],
  );
  const named = [
    ...Object.keys(options.types ?? {}).map((column) => column.split('.')[0]!),
    ...referencesIn(options).flatMap(({ table, target }) => [table, target]),
  ];
  return [...new Set([...listed, ...named])];
}

async function changesFor(options: PostgrestOptions, wrong: TableEvidence): Promise<Change[]> {
  const { table, query } = wrong;
  const columns = columnsIn(table, query);
  const typed = (column: string, type: string[] | 'text' | 'other') =>
    setting(options, { types: { [`${table.name}.${column}`]: type } });
  const texts = columns.filter((column) => holdsText(table, column));
  const { references = {} } = options;
  return [
    ...(await Promise.all(texts.map(async (name) => typed(name, await typeOfText(table, name))))),
    ...collations(options),
    { options: { ...options, maxRows: undefined }, advice: 'remove maxRows, or correct it' },
    ...Object.keys(references).map((column) => {
      const { [column]: _, ...others } = references;
      const advice = `remove '${column}' from references, or correct it`;
      return { options: { ...options, references: others }, advice };
    }),
    ...columns.map((column) => typed(column, 'other')),
  ];
}

/** `tables` has the one to check first, and then those that it points to. */
async function reportOn(tables: Table[], options: PostgrestOptions): Promise<Report> {
  const table = tables[0]!;
  const selects = referencesIn(options)
    .filter((reference) => reference.table === table.name)
    .map(({ column, target }) => `*,${target}!${column}(*)`);
  const evidence = await evidenceOn(table, plainFields(table.rows), selects);
  const { right, refused, wrong } = tallyTables(tables, options, evidence);
  const report = { right: right.length, refused: refused.length, wrong: wrong.length };
  if (!wrong.length) return report;
  const least = wrong.reduce((best, each) => (each.query.length < best.query.length ? each : best));
  const [mend] = (await changesFor(options, least))
    .map((change) => ({ ...change, ...tallyTables(tables, change.options, evidence) }))
    .filter((trial) => !trial.wrong.includes(least))
    .sort((a, b) => b.right.length - b.wrong.length - (a.right.length - a.wrong.length));
  const advice = mend?.advice ?? 'check that its id is the key of the table';
  return { ...report, fault: { url: pathOf(urlFor(table, least.query)), mend: advice } };
}

export async function checkTable(
  { root, options, keyOf }: Database,
  name: string,
  newAsk: () => Ask,
): Promise<Report> {
  const targets = referencesIn(options).flatMap((one) => (one.table === name ? one.target : []));
  async function read(): Promise<Table[] | Report> {
    const ask = newAsk();
    const at = (table: string): Subject => ({ url: new URL(encodeURIComponent(table), root), ask });
    const [own, ...others] = await Promise.all(
      [...new Set([name, ...targets])].map((table) =>
        readTable(at(table), table, keyOf(table), options),
      ),
    );
    if (typeof own === 'string') return notChecked(own);
    return [own!, ...others.filter((table) => typeof table !== 'string')];
  }
  const rowsOf = (tables: Table[]) => tables.map(({ rows }) => rows);
  return untilSteady(
    read,
    (tables) => reportOn(tables, options),
    (before, after) => sameJson(rowsOf(before), rowsOf(after)),
  );
}
