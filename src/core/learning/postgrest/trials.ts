/** The queries that put a description of a database to the test, and the other descriptions to try. */
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { kindOf } from '../../../backends/postgrest/values/values.js';
import { field, printJson } from '../../json.js';
import { plainFields, tellingValues, valuesOf } from '../dialects/queries.js';
import { sourceOf } from '../source.js';
import { rowsFor } from '../dialects/study.js';
import { gather, urlFor, type Query } from '../dialects/trial.js';
import type { StudiedTable, TableEvidence } from './tables.js';

const MAX_LABELS = 12;

export const holdsText = ({ rows }: StudiedTable, column: string): boolean =>
  kindOf(rows.flatMap((row) => row[column] ?? [])) === 'text';

/** Each has an order that leaves no ties, so that it has one answer. */
export function queriesOn(table: StudiedTable, columns: string[], selects: string[]): Query[] {
  if (!table.rows.length) return [];
  const { rows, key } = table;
  const tieBreak = key ?? plainFields(rows).join();
  const inOrder: Query = [['order', tieBreak]];
  const page: Query = [
    ['limit', '7'],
    ['offset', '2'],
  ];
  function byColumn(column: string): Query[] {
    const [first = '', second = first, third = second] = tellingValues(rows, column);
    const tests = [`eq.${first}`, `neq.${second}`, `gt.${second}`, `lte.${third}`, 'is.null'];
    if (/^[\w.:-]+$/.test(first + third)) tests.push(`in.(${first},${third})`);
    if (holdsText(table, column)) {
      const [upper, start] = [first.toUpperCase(), /\w{1,3}/.exec(second)?.[0] ?? 'a'];
      tests.push(`eq.${upper}`, `lt.${upper}`, `like.${start}*`, `ilike.*${start.toUpperCase()}*`);
    }
    return [
      ...tests.map((test): Query => [[column, test], ...inOrder]),
      [['order', `${column},${tieBreak}`]],
      [['order', `${column}.desc,${tieBreak}`], ...page],
    ];
  }
  return [
    inOrder,
    [...inOrder, ...page],
    ...selects.map((select): Query => [['select', select], ...inOrder, ...page]),
    ...columns.flatMap(byColumn),
  ];
}

export async function evidenceOn(
  table: StudiedTable,
  columns: string[],
  selects: string[],
): Promise<TableEvidence[]> {
  const queries = queriesOn(table, columns, selects);
  return (await gather(table, queries)).map((each) => ({ ...each, table }));
}

/** An enum takes no `like`, and sorts in the order of its labels. */
export async function typeOfText(
  table: StudiedTable,
  column: string,
): Promise<string[] | 'text' | 'other'> {
  const like = await table.ask(
    urlFor(table, [
      [column, 'like.*'],
      ['limit', '1'],
    ]),
  );
  if (like?.status === 200) return 'text';
  const labels = valuesOf(table.rows, column);
  // Only an enum's values belong to the schema. Those of any other type are the users' own.
  const refusal = await table.ask(urlFor(table, [[column, 'eq.no such label']]));
  const isEnum = /enum/i.test(printJson(field(refusal?.body, 'message') ?? ''));
  if (!isEnum || labels.length > MAX_LABELS) return 'other';
  const sorted: string[] = [];
  while (sorted.length < labels.length) {
    const after: Query = sorted.length ? [[column, `gt.${sorted.at(-1)}`]] : [];
    const [row] = (await rowsFor(table, [...after, ['order', column], ['limit', '1']])) ?? [];
    if (typeof row?.[column] !== 'string') return 'other';
    sorted.push(row[column]);
  }
  return sorted;
}

export interface Change {
  options: PostgrestOptions;
  /** As a developer would make it. */
  advice: string;
}

export const setting = (options: PostgrestOptions, own: PostgrestOptions): Change => ({
  options: {
    ...options,
    ...own,
    ...(own.types && { types: { ...options.types, ...own.types } }),
    ...(own.references && { references: { ...options.references, ...own.references } }),
  },
  advice: `set ${sourceOf(own).replace(/^\{\s+|,?\s+\}$/g, '')} in its dialect`,
});

/** `locale` comes before `icu`, since it answers only where ICU and glibc agree. */
export const collations = (options: PostgrestOptions): Change[] =>
  (['locale', 'icu', 'binary'] as const).map((collation) => setting(options, { collation }));

/** The columns that a query filters or sorts by, of those that the table has. */
export const columnsIn = ({ rows }: StudiedTable, query: Query): string[] => {
  const words = query.flatMap(([name, value]) =>
    /^(order|(not\.)?(or|and))$/.test(name) ? value.split(/[.,()]/) : name,
  );
  return [...new Set(words)].filter((word) => plainFields(rows, Infinity).includes(word));
};
