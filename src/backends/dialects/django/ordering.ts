/** `?ordering=`. A view silently drops the fields that it does not sort by. */
import { sameJson, type Json, type Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import { idOf } from '../../../core/records/shapes.js';
import { Doubt, giveUp } from '../../../model/doubt.js';
import type { ValueOrder } from '../../../model/schema.js';
import type { Term } from '../../../model/selection.js';
import {
  columnsOf,
  peeker,
  perEvidence,
  type Columns,
  type SortedSample,
} from '../database/columns.js';
import { termOf, valueOrders } from '../database/ordering.js';
import type { Dialect } from '../dialect.js';
import { textOf, type Evidence, type SeenList } from '../plan.js';
import { orderShownBy } from './cursors.js';
import { pathOf } from './filters.js';
import { paramOf } from './pagination.js';
import { sortsTrimmedOrNot } from './unsaved.js';

const TRAITS = { hasTypedTimes: true };

export const termsIn = (text = ''): Term[] =>
  (text ? text.split(',') : [])
    .map((term) => pathOf(term.trim()))
    .map((term) => termOf(term.replace(/^-/, ''), term[0] === '-'));

/** Whether two rows that `unsorted` has, unchanged, are the other way round in `list`. */
function reorders(list: SeenList, unsorted: SeenList): boolean {
  const places = new Map(unsorted.rows.map((row, i) => [idOf(row) ?? JSON.stringify(row), i]));
  const shared = list.rows.flatMap((row) => {
    const place = places.get(idOf(row) ?? JSON.stringify(row)) ?? -1;
    return sameJson(row, unsorted.rows[place]) ? place : [];
  });
  return shared.some((place, i) => i && place < shared[i - 1]!);
}

/** What a view's stored replies show of its fields, and of how it sorts. */
interface ViewColumns extends Columns {
  samples: SortedSample[];
  /** The view is declared, or has been seen, to sort by it. */
  isSortable(name: string): boolean;
}

export const columnsFor = perEvidence((dialect, evidence): ViewColumns => {
  const { param = '', fields } = dialect.sort ?? {};
  const unsorted = evidence.lists.filter((list) => !paramOf(list, param));
  const samples = evidence.lists.flatMap((list) => {
    const [term, ...more] = termsIn(paramOf(list, param));
    return term ? { ...term, rows: list.rows, list, isAlone: !more.length } : [];
  });
  const heeded = () =>
    samples
      .filter(({ list, isAlone }) => isAlone && unsorted.some((other) => reorders(list, other)))
      .map(({ column }) => column);
  const sortable = once(() => new Set(fields?.map(pathOf) ?? heeded()));
  return {
    ...columnsOf(evidence, dialect, TRAITS, samples),
    samples,
    isSortable: (name) => sortable().has(name),
  };
});

/** The view may ignore an ordering, unless a reply that asked for it is seen to follow it. */
export function orderOf(dialect: Dialect, terms: Term[], evidence: Evidence): ValueOrder[] {
  const columns = columnsFor(dialect, evidence);
  const differ = (a: Row, b: Row) =>
    terms.some(({ column }) => !sameJson(peeker(column)(a), peeker(column)(b)));
  const isFollowed = (list: SeenList) =>
    textOf(termsIn(paramOf(list, dialect.sort?.param ?? ''))) === textOf(terms) &&
    list.rows.some((row) => differ(row, list.rows[0]!));
  // A cursor's position shows the field that the view sorts by when it is asked for none.
  const isViewsOwn = () => textOf(orderShownBy(evidence.lists, dialect)) === textOf(terms);
  const isHeeded =
    terms.every(({ column }) => columns.isSortable(column)) ||
    (!dialect.sort?.fields && evidence.lists.some(isFollowed)) ||
    isViewsOwn();
  if (!isHeeded) giveUp();
  return valueOrders(terms, columns).map((order) => sortsTrimmedOrNot(order, evidence.lists));
}

const UUID_OR_URL = /^([\da-f-]{36}$|https?:\/\/)/;

/**
 * Django sorts by a foreign key in the related model's own order, which no row shows. So a field that holds
 * only what may be keys is sorted once it is declared, has a lookup for a range, or a reply has been in its order.
 */
function checkNotRelation(name: string, columns: ViewColumns): void {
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
    columns.samples.some(
      (sample) => sample.column === name && new Set(sample.rows.map(columns.reader(name))).size > 2,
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

/** For an ordering that no stored reply has. */
export function vouchForOrder(terms: Term[], columns: ViewColumns): void {
  if (!terms.every(({ column }) => columns.isSortable(column))) giveUp();
  for (const { column } of terms) checkNotRelation(column, columns);
}
