/** `?ordering=`. A view silently drops the fields that it does not sort by. */
import { Doubt, giveUp } from '../../../model/doubt.js';
import { sameJson, type Json } from '../../../core/json.js';
import { idOf } from '../../../core/shapes.js';
import type { Columns, SortedSample, SortTerm } from '../database/columns.js';
import { termOf } from '../database/ordering.js';
import type { Dialect } from '../dialect.js';
import type { SeenList } from '../plan.js';
import { pathOf } from './filters.js';
import { paramOf } from './pagination.js';

export const termsIn = (text = ''): SortTerm[] =>
  text ? text.split(',').map((term) => termOf(pathOf(term.trim()))) : [];

/** Whether two rows that `unsorted` has, unchanged, are the other way round in `list`. */
function reorders(list: SeenList, unsorted: SeenList): boolean {
  const places = new Map(unsorted.rows.map((row, i) => [idOf(row) ?? JSON.stringify(row), i]));
  const shared = list.rows.flatMap((row) => {
    const place = places.get(idOf(row) ?? JSON.stringify(row)) ?? -1;
    return sameJson(row, unsorted.rows[place]) ? place : [];
  });
  return shared.some((place, i) => i && place < shared[i - 1]!);
}

/** The fields that the view is declared or seen to sort by, and the replies that it has sorted. */
export function sortingOf(
  { sort: { param = '', fields } = {} }: Dialect,
  seen: readonly SeenList[],
) {
  const unsorted = seen.filter((list) => !paramOf(list, param));
  const byOneField = seen.flatMap((list) => {
    const [term, ...more] = termsIn(paramOf(list, param));
    return term && !more.length ? { ...term, list } : [];
  });
  const heeded = () =>
    byOneField
      .filter(({ list }) => unsorted.some((other) => reorders(list, other)))
      .map(({ name }) => name);
  const sortable = new Set(fields?.map(pathOf) ?? heeded());
  const samples = byOneField
    .filter(({ name }) => sortable.has(name))
    .map(({ list, ...term }): SortedSample => ({ ...term, rows: list.rows }));
  return { sortable, samples };
}

const UUID_OR_URL = /^([\da-f-]{36}$|https?:\/\/)/;

/**
 * Django sorts by a foreign key in the related model's own order, which no row shows. So a field that holds
 * only what may be keys is sorted once it is declared, has a lookup for a range, or a reply has been in its order.
 */
export function checkNotRelation(name: string, columns: Columns, samples: SortedSample[]): void {
  const { values, isDeclared } = columns.of(name);
  const { lookups = {}, id = 'id' } = columns.dialect;
  const mayBeKey = (value: Json) =>
    typeof value === 'string'
      ? UUID_OR_URL.test(value)
      : Number.isInteger(value) && (value as number) > 0;
  const isPlain =
    isDeclared ||
    name === id ||
    /[._]id$/.test(name) ||
    !values.every(mayBeKey) ||
    lookups[name.replaceAll('.', '__')]?.some((lookup) => !/^(exact|in|isnull)$/.test(lookup)) ||
    samples.some(
      (sample) => sample.name === name && new Set(sample.rows.map(columns.reader(name))).size > 2,
    );
  const type = typeof values[0] === 'string' ? 'text' : 'number';
  if (!isPlain)
    giveUp(
      new Doubt(
        'unknown-query',
        `"${name}" may be a foreign key, which Django sorts by the related model's order. If it is not, add fields: { "${name}": "${type}" } to the dialect.`,
      ),
    );
}
