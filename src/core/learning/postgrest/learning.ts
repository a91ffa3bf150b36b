/** The resources for a PostgREST API: its tables to prime, and what its replies cannot say of the database. */
import { tableIn } from '../../../backends/postgrest/requests/calls.js';
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { tablesInUrl } from '../../../backends/postgrest/relations/references.js';
import { plainFields, valuesOf } from '../dialects/queries.js';
import { NOTES, type Commented } from '../source.js';
import type { Subject } from '../dialects/trial.js';
import type { RecordedExchange } from '../visit.js';
import { ranked, readTable, tallyTables, type StudiedTable, type TableEvidence } from './tables.js';
import { collations, columnsIn, evidenceOn, holdsText, setting, typeOfText } from './trials.js';
import { onlyIfStamped, stampFieldOf } from '../delta.js';

const MAX_TABLES = 30;
const MAX_SELECTS = 8;

export const isPostgrest = ({ url, headers }: RecordedExchange): boolean =>
  /postgrest/i.test(headers.server ?? '') ||
  (/^(\d+-\d+|\*)\//.test(headers['content-range'] ?? '') &&
    (url.pathname.includes('/rest/v1/') || /[?&]select=|=(eq|in|gte?|lte?)\./.test(url.search)));

/** Each column whose values are all keys of a table. */
function* possibleReferences(tables: StudiedTable[]): Generator<Record<string, string>> {
  for (const { name, rows, key } of tables)
    for (const column of plainFields(rows, Infinity).filter((other) => other !== key))
      for (const target of tables) {
        const [values, keys] = [valuesOf(rows, column), valuesOf(target.rows, target.key ?? '')];
        if (values.length && values.every((value) => keys.includes(value)))
          yield { [`${name}.${column}`]: target.name };
      }
}

/** Takes each declaration that gets more queries right, or fewer wrong. */
function settled(
  tables: StudiedTable[],
  types: Required<PostgrestOptions>['types'],
  evidence: TableEvidence[],
): { options: PostgrestOptions; wrong: TableEvidence[] } {
  let options: PostgrestOptions = { types };
  function adopt(trial: PostgrestOptions, bearing: TableEvidence[], isSimpler = false): void {
    const before = tallyTables(tables, options, bearing);
    const after = tallyTables(tables, trial, bearing);
    const gain =
      before.wrong.length - after.wrong.length || after.right.length - before.right.length;
    if (gain > 0 || (!gain && isSimpler)) options = trial;
  }
  const naming = (column: string) =>
    evidence.filter(({ table, query }) =>
      columnsIn(table, query).some((name) => `${table.name}.${name}` === column),
    );
  const embedding = evidence.filter(({ query }) => query[0]![0] === 'select');

  // A column that follows no collation, as `citext` does not, must not hide the database's own.
  const [best] = ranked(tables, collations(options), evidence);
  options = best!.options;
  for (const references of embedding.length ? possibleReferences(tables) : [])
    adopt(setting(options, { references }).options, embedding);
  for (const column of Object.keys(types)) {
    adopt(setting(options, { types: { [column]: 'other' } }).options, naming(column));
    const { [column]: _, ...others } = options.types!;
    adopt({ ...options, types: others }, naming(column), true);
  }
  adopt({ ...options, collation: undefined }, evidence, true);
  if (!Object.keys(options.types!).length) delete options.types;
  return { options, wrong: tallyTables(tables, options, evidence).wrong };
}

export interface LearnedTables {
  /** For the entry of all tables. */
  shared: Commented;
  /** By name, the options of each table that the app reads. */
  tables: Map<string, Commented>;
}

function optionsOf({ key, rows }: StudiedTable): Commented {
  const delta = stampFieldOf(rows);
  const notes = delta ? [onlyIfStamped(delta)] : [];
  return {
    id: key === 'id' ? undefined : key,
    prime: true,
    delta,
    dialect: 'postgrest',
    [NOTES]: notes,
  };
}

/** `subjectOf` gives a table on the server, by its name. */
export async function learnTables(
  reads: RecordedExchange[],
  subjectOf: (name: string) => Subject,
): Promise<LearnedTables> {
  const names = [...new Set(reads.flatMap(({ url }) => tablesInUrl(url.href, {})))];
  const tables: StudiedTable[] = [];
  const doubts: string[] = [];
  const evidence: TableEvidence[] = [];
  const types: PostgrestOptions['types'] = {};
  for (const name of names.slice(0, MAX_TABLES)) {
    const own = reads.filter(({ url }) => tableIn(url.href) === name).map(({ url }) => url);
    const table = await readTable(subjectOf(name), name);
    if (typeof table === 'string') {
      // An embed may be named after a column, and not a table.
      if (own.length) doubts.push(`${name} is neither tested nor primed, since ${table}.`);
      continue;
    }
    const columns = columnsIn(
      table,
      own.flatMap(({ searchParams }) => [...searchParams]),
    );
    const selects = own.flatMap(({ searchParams }) => searchParams.getAll('select'));
    tables.push(table);
    evidence.push(
      ...(await evidenceOn(table, columns, [...new Set(selects)].slice(0, MAX_SELECTS))),
    );
    for (const column of columns.filter((one) => holdsText(table, one)))
      types[`${name}.${column}`] = await typeOfText(table, column);
  }

  const { options, wrong } = settled(tables, types, evidence);
  const unsound = new Set(wrong.map(({ table }) => table));
  for (const { name } of unsound)
    doubts.push(`Some answers for ${name} were not the server's. Run "larder-sw check".`);
  const isNameAlone = Object.values(options).every((value) => value === undefined);
  return {
    shared: {
      dialect: isNameAlone ? 'postgrest' : { extends: 'postgrest', ...options },
      [NOTES]: doubts,
    },
    tables: new Map(
      tables.filter((table) => !unsound.has(table)).map((table) => [table.name, optionsOf(table)]),
    ),
  };
}
