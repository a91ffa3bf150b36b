/** What a recording's lists show of the parameters that filter and sort. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { fromRows } from '../../../backends/rest/from-rows.js';
import { printJson, sameJson, type Row } from '../../json.js';
import { findSort, isKey, meaningsOf, type Meaning } from '../dialects/parameters.js';
import { plainFields, valuesOf } from '../dialects/queries.js';
import { compiled } from '../dialects/study.js';
import { urlFor, type Query } from '../dialects/trial.js';
import type { Placed } from './paging.js';

export interface Recording {
  lists: Placed[];
  /** The first rows of the plain list, in its order. */
  first: Row[];
  /** Every row that any list had. */
  all: Row[];
}

/** What a description makes of a query, given some rows. Nothing if it does not understand it. */
function readingOf(description: Dialect, { url }: Placed, query: Query) {
  const dialect = compiled(description);
  const plan = dialect.plan(urlFor({ url }, query));
  return (
    plan && {
      field: plan.terms[0]?.column,
      sorted: (rows: Row[]) => fromRows(dialect, rows).sorted(plan),
      passing: (rows: Row[]) => fromRows(dialect, rows).passing(plan),
    }
  );
}

/** The fields whose lists came in their order, which is not the plain list's. */
export function sortShownBy(
  { lists, first, all }: Recording,
  used: Map<string, string[]>,
): Dialect['sort'] {
  const sort = findSort(all, used);
  if (!sort) return undefined;
  const places = new Map(first.map((row, i) => [printJson(row), i]));
  const verdicts = lists.map((list) => {
    const query = list.rest.filter(([name]) => name === sort.param || name === sort.order);
    const reading = readingOf({ sort: { ...sort, stable: true } }, list, query);
    const sorted = reading?.sorted(list.rows);
    const order = list.rows.flatMap((row) => places.get(printJson(row)) ?? []);
    const isOpeningOther =
      list.rest.length === query.length &&
      !list.start &&
      !!first.length &&
      !sameJson(list.rows[0], first[0]);
    return {
      field: reading?.field,
      isWrong: sorted?.some((row, i) => row !== list.rows[i]),
      isTelling:
        !!sorted &&
        sorted.length > 2 &&
        (isOpeningOther || order.some((place, i) => place < order[i - 1]!)),
    };
  });
  const fields = plainFields(all, Infinity).filter((name) => {
    const own = verdicts.filter(({ field }) => field === name);
    return own.some(({ isTelling }) => isTelling) && !own.some(({ isWrong }) => isWrong);
  });
  return fields.length ? { ...sort, fields } : undefined;
}

type Bearing = 'against' | 'shows' | 'allows';

/** What one list says of a meaning. It shows it if it has left out a row that the meaning does. */
function bearingOf(
  { first, all }: Recording,
  list: Placed,
  [name, meaning]: [string, Meaning],
  sort: Dialect['sort'],
): Bearing {
  const own = list.rest.filter(([other]) => other === name);
  // Ranges of text need some order, so that they count as rivals.
  const reading = readingOf({ collation: 'binary', filters: { [name]: meaning } }, list, own);
  if (reading?.passing(list.rows)?.length !== list.rows.length) return 'against';
  const others = list.rest.filter(([other]) => other !== name);
  const isAlone = others.every(([other]) => other === sort?.param || other === sort?.order);
  const [passing, firstPassing] = [reading.passing(all), reading.passing(first)];
  if (!isAlone || list.start || !passing || !firstPassing) return 'allows';
  if (passing.length > (list.isLast ? list.rows.length : (list.total ?? Infinity)))
    return 'against';
  if (list.isLast) return list.rows.length && passing.length < all.length ? 'shows' : 'allows';
  if (others.length) return 'allows';
  const opensAs = (rows: readonly Row[]) =>
    rows.slice(0, list.rows.length).every((row, i) => sameJson(row, list.rows[i]));
  if (!opensAs(firstPassing)) return 'against';
  return opensAs(first) ? 'allows' : 'shows';
}

/** Whether the field holds one of a few values, or keys, which no app asks for by a part. */
function isChoice(rows: Row[], field: string): boolean {
  const count = rows.flatMap((row) => row[field] ?? []).length;
  return valuesOf(rows, field).length * 2 <= count || isKey(field);
}

/** The meanings that no list contradicts and some list shows. One alone is settled. */
export function meaningsShownBy(
  recording: Recording,
  name: string,
  sort: Dialect['sort'],
): Meaning[] {
  const { all } = recording;
  const lists = recording.lists.filter(({ rest }) => rest.some(([other]) => other === name));
  const left = meaningsOf(all, {}, name).filter((meaning) => {
    const bearings = lists.map((list) => bearingOf(recording, list, [name, meaning], sort));
    return bearings.includes('shows') && !bearings.includes('against');
  });
  const has = (operator: string, field?: string) =>
    left.some((meaning) => meaning[0] === operator && meaning[1] === field);
  const equalities = left.filter(([operator]) => operator === 'eq');
  const field = equalities[0]?.[1];
  const isRanged = ['gte', 'lte'].some((operator) => has(operator, field));
  const isNumber = all.some((row) => typeof row[field!] === 'number');
  if (
    equalities.length === 1 &&
    isChoice(all, field!) &&
    (name === field || !isNumber || !isRanged)
  )
    return equalities;
  // Each of these is another's twin, for the values that an app sends.
  return left.filter(
    ([operator, own, more]) =>
      !(operator === 'in' && has('eq', own)) &&
      !(operator === 'search' && !more && has('contains', own)),
  );
}
