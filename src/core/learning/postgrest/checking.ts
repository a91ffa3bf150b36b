/** Compares what the engine would answer for one table with what PostgREST does. */
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { referencesIn } from '../../../backends/postgrest/relations/references.js';
import { field, isRow, sameJson } from '../../json.js';
import { plainFields } from '../dialects/queries.js';
import { faulty, notChecked, untilSteady, type Report } from '../reports.js';
import { reportOn, type Ask, type Subject, type Trial } from '../dialects/trial.js';
import {
  ranked,
  readTable,
  tablesAnswerer,
  type StudiedTable,
  type TableEvidence,
} from './tables.js';
import {
  collations,
  columnsIn,
  holdsText,
  queriesOn,
  setting,
  typeOfText,
  type Change,
} from './trials.js';
import { faultInField } from '../delta.js';

export interface Database {
  /** The URL that the tables are beneath, with a final slash. */
  root: URL;
  options: PostgrestOptions;
  /** The `id` that a table's own entry gives. */
  keyOf(table: string): string | undefined;
  /** The column that a table's own entry gives as its `delta`. */
  stampOf(table: string): string | undefined;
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
function trialOf(tables: StudiedTable[], options: PostgrestOptions): Trial {
  const table = tables[0]!;
  const selects = referencesIn(options)
    .filter((reference) => reference.table === table.name)
    .map(({ column, target }) => `*,${target}!${column}(*)`);
  const answer = tablesAnswerer(tables, options);
  return {
    subject: table,
    queries: queriesOn(table, plainFields(table.rows), selects),
    answer: (evidence) => answer({ ...evidence, table }),
    tieBreak: 'order',
    async adviceFor(given, evidence) {
      const [wrong, ...others] = [given, ...evidence].map((each) => ({ ...each, table }));
      const changes = ranked(tables, await changesFor(options, wrong!), [wrong!, ...others]);
      const mend = changes.find((change) => !change.wrong.includes(wrong!));
      return mend?.advice ?? 'check that its id is the key of the table';
    },
  };
}

export async function checkTable(
  { root, options, keyOf, stampOf }: Database,
  name: string,
  newAsk: () => Ask,
): Promise<Report> {
  const targets = referencesIn(options).flatMap((one) => (one.table === name ? one.target : []));
  async function read(): Promise<StudiedTable[] | Report> {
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
  const rowsOf = (tables: StudiedTable[]) => tables.map(({ rows }) => rows);
  async function check(tables: StudiedTable[]): Promise<Report> {
    const [{ url, rows }, column] = [tables[0]!, stampOf(name)];
    const fault = column && faultInField(rows, column);
    return fault ? faulty(url, fault.problem, fault.mend) : reportOn(trialOf(tables, options));
  }
  return untilSteady(read, check, (before, after) => sameJson(rowsOf(before), rowsOf(after)));
}
