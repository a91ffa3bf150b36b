/** The orders that a list which asks for none may be in: the declared one, or those that its rows fit. */
import { Digits, isRow, type Json, type Row } from '../core/json.js';
import { once } from '../core/once.js';
import { idFieldOf, valueAt } from '../core/records/shapes.js';

/** Where a new record has been seen to go. */
export type NewRowPosition = 'first' | 'last' | 'among';

export interface SortField {
  path: string;
  sign: 1 | -1;
}

export interface Ordering {
  fields: SortField[];
  /** The end at which a new record goes, whatever its fields. */
  lands?: 'first' | 'last';
  basis: 'declared' | 'observed' | 'guessed';
}

/** The likeliest order, and then the others that fit. */
export type Orderings = [Ordering, ...Ordering[]];

/** What a resource says of its order. */
export interface OrderOptions {
  id?: string;
  order?: string;
  dialect?: { appends?: boolean };
}

const MAX_RIVALS = 8;
const DECIMAL = /^-?\d+(\.\d+)?$/;
const TIME = /^\d{4}-\d\d-\d\d/;
const CREATION = /^(attributes\.)?(date_?)?(creat|insert)/i;

const collator = once(() => new Intl.Collator('en'));

/** A value that is missing is one that the server has yet to give, and those only grow. */
function compareValues(a: Json | undefined, b: Json | undefined): number {
  if (a == null || b == null) return +(a == null) - +(b == null);
  if (typeof a !== 'string' || typeof b !== 'string' || (DECIMAL.test(a) && DECIMAL.test(b)))
    return Number(a) - Number(b) || 0;
  const gap = TIME.test(a) && TIME.test(b) ? Date.parse(a) - Date.parse(b) : NaN;
  return gap || collator().compare(a, b);
}

export function compareRows(fields: SortField[], a: Row, b: Row): number {
  for (const { path, sign } of fields) {
    const gap = compareValues(valueAt(a, path), valueAt(b, path));
    if (gap) return gap * sign;
  }
  return 0;
}

const isNumber = (value: Json | undefined): boolean =>
  typeof value === 'number' ||
  value instanceof Digits ||
  (typeof value === 'string' && DECIMAL.test(value));

/** 1 or -1 if the field only rises or falls, 0 if it never changes, and `NaN` if it does both. */
function trendOf(rows: readonly Row[], path: string): number {
  let trend = 0;
  let last: Json | undefined;
  for (const row of rows) {
    const value = valueAt(row, path);
    if (value == null) continue;
    const step = Math.sign(compareValues(value, last ?? value));
    last = value;
    if (step && trend && step !== trend) return NaN;
    trend ||= step;
  }
  return trend;
}

const trends = new WeakMap<readonly Row[], Map<string, number>>();

function trendIn(samples: (readonly Row[])[], path: string): number {
  const seen = new Set<number>();
  for (const rows of samples) {
    const known = trends.get(rows) ?? new Map<string, number>();
    if (!known.has(path)) trends.set(rows, known.set(path, trendOf(rows, path)));
    if (known.get(path) !== 0) seen.add(known.get(path)!);
  }
  return seen.size > 1 ? NaN : ([...seen][0] ?? 0);
}

const sortablePaths = (row: Row): string[] =>
  [
    ...Object.keys(row),
    ...Object.keys(isRow(row.attributes) ? row.attributes : {}).map((name) => `attributes.${name}`),
  ].filter((path) => typeof valueAt(row, path) === 'string' || isNumber(valueAt(row, path)));

/** The fields that grow with each new record: its time of creation, and a counter. */
function creationPaths(row: Row, { id }: OrderOptions): string[] {
  const paths = sortablePaths(row);
  const isCounter = (path: string) =>
    (path === idFieldOf(row, id) || path === 'id') && isNumber(row[path]);
  const isTime = (path: string) =>
    CREATION.test(path) &&
    !/(by|or)(_?id)?$/i.test(path) &&
    (TIME.test(`${valueAt(row, path) as string}`) || isNumber(valueAt(row, path)));
  return [...paths.filter(isTime), ...paths.filter(isCounter)];
}

/** The order of creation, if the rows are in it; `'among'` if they are known not to be. */
function byCreation(
  samples: (readonly Row[])[],
  format: OrderOptions,
): Ordering | 'among' | undefined {
  const row = samples.find((rows) => rows.length > 1)?.[0];
  const found = (row ? creationPaths(row, format) : []).map((path) => ({
    path,
    sign: trendIn(samples, path),
  }));
  const field = found.find((field): field is SortField => !!field.sign);
  if (field)
    return { fields: [field], lands: field.sign < 0 ? 'first' : 'last', basis: 'observed' };
  return found.some(({ sign }) => Number.isNaN(sign)) ? 'among' : undefined;
}

/** What one list's rows show of where a new record goes. */
export function newRowPositionShownBy(
  rows: readonly Row[],
  format: OrderOptions,
): NewRowPosition | undefined {
  const ordering = byCreation([rows], format);
  return typeof ordering === 'object' ? ordering.lands : ordering;
}

function declared(order: string, samples: (readonly Row[])[], format: OrderOptions): Ordering {
  const basis = 'declared';
  if (order === 'newest-first' || order === 'oldest-first') {
    const lands = order === 'newest-first' ? 'first' : 'last';
    const seen = byCreation(samples, format);
    return typeof seen === 'object' && seen.lands === lands
      ? { ...seen, basis }
      : { fields: [], lands, basis };
  }
  return {
    fields: order
      .split(',')
      .map((name) => ({ path: name.replace(/^-/, ''), sign: name[0] === '-' ? -1 : 1 })),
    basis,
  };
}

/** `samples` are the rows of unsorted lists. */
export function orderingsOf(
  samples: (readonly Row[])[],
  format: OrderOptions,
  landing: NewRowPosition | undefined,
): Orderings {
  if (format.order) return [declared(format.order, samples, format)];
  const row = samples.find((rows) => rows.length > 1)?.[0] ?? {};
  const keyField = idFieldOf(row, format.id);
  const isMoreThanChance = samples.flatMap((rows) => rows.slice(1, 3)).length > 1;
  const last: Ordering = { fields: [], lands: 'last', basis: 'declared' };
  if (format.dialect?.appends) {
    const isFalling = isNumber(row[keyField]) && trendIn(samples, keyField) < 0;
    const isContradicted = isFalling && isMoreThanChance;
    return isContradicted ? [{ fields: [], lands: 'first', basis: 'observed' }, last] : [last];
  }

  const fitting = sortablePaths(row)
    .map((path) => ({ path, sign: trendIn(samples, path) }))
    .filter((field): field is SortField => !!field.sign)
    .slice(0, MAX_RIVALS);
  const rivals = fitting.map((field): Ordering => ({ fields: [field], basis: 'observed' }));
  const created = byCreation(samples, format);
  if (typeof created === 'object') return [created, ...rivals];
  if (created === 'among' || landing === 'among') {
    const [best = { ...last, basis: 'guessed' as const }, ...others] = rivals;
    return [best, ...others];
  }
  if (landing) return [{ fields: [], lands: landing, basis: 'observed' }, ...rivals];
  // Hardly any list is sorted backwards by name, so such rows are likelier to be newest first.
  const isFalling = (fitting.find(({ path }) => path === keyField) ?? fitting[0])?.sign === -1;
  const lands = isFalling && isMoreThanChance ? 'first' : 'last';
  return [{ fields: [], lands, basis: 'guessed' }, ...rivals];
}
