/** What the rows, the dialect and the server's sorted replies show of each field. */
import { giveUp, ifSure } from '../../../model/doubt.js';
import { isRow, type Json, type Row } from '../../../core/json.js';
import type { Dialect, FieldType } from '../dialect.js';
import {
  BY_DURATION,
  isDuration,
  readingsOf,
  typesOf,
  type Manner,
  type Reading,
} from './readings.js';

export interface SortTerm {
  name: string;
  isDescending: boolean;
}

/** The rows of a reply that was asked to be sorted by this one field. */
export interface SortedSample extends SortTerm {
  rows: readonly Row[];
}

export interface Column {
  read(row: Row): Json;
  /** The values that are not null, and the members of those that are arrays. */
  values: Json[];
  types: FieldType[];
  /** Those that no reply contradicts. */
  readings: Reading[];
  /** The values that the dialect allows, if it lists them. */
  allowed?: unknown[];
  isDeclared: boolean;
}

export interface Columns {
  dialect: Dialect;
  rows: readonly Row[];
  /** Compiles a field's dotted name. A field that a row lacks is refused. */
  reader(name: string): (row: Row) => Json;
  of(name: string): Column;
  /** The signs that a null may have beside a value, in an ascending order. */
  nullSigns(): number[];
}

function reader(name: string): (row: Row) => Json {
  const path = name.split('.');
  const inside = (value: Json, key: string): Json => {
    if (Array.isArray(value)) return value.flatMap((item) => inside(item, key));
    if (value === null) return null;
    return isRow(value) && Object.hasOwn(value, key) ? value[key]! : giveUp();
  };
  return (row) => path.reduce(inside, row);
}

function fits({ name, isDescending, rows }: SortedSample, reading: Reading): boolean {
  const values = rows.map(reader(name)).filter((value) => value !== null);
  const wrong = isDescending ? -1 : 1;
  return !values.some((value, i) => i && reading(values[i - 1]!, value) === wrong);
}

function nullSignIn({ name, isDescending, rows }: SortedSample): number {
  const isNull = (row?: Row) => +(!!row && reader(name)(row) === null);
  return (isNull(rows.at(-1)) - isNull(rows[0])) * (isDescending ? -1 : 1);
}

export function columnsOf(
  rows: readonly Row[],
  dialect: Dialect,
  manner: Manner,
  samples: SortedSample[],
): Columns {
  const known = new Map<string, Column>();

  function columnOf(name: string): Column {
    const read = reader(name);
    const values = rows.flatMap(read).filter((value) => value !== null);
    const declared =
      dialect.fields && Object.hasOwn(dialect.fields, name) ? dialect.fields[name] : undefined;
    const allowed = Array.isArray(declared) ? declared : undefined;
    const types =
      typeof declared === 'string' ? [declared] : typesOf(allowed ?? values, dialect, manner);
    const own = samples.filter((sample) => sample.name === name);
    const readings = types
      .flatMap((type) => readingsOf(type, dialect, manner))
      .concat(!declared && values.length && values.every(isDuration) ? BY_DURATION : [])
      .filter((reading) => own.every((sample) => ifSure(() => fits(sample, reading)) !== false));
    return {
      read,
      values,
      types,
      readings: readings[0] ? readings : giveUp(),
      allowed,
      isDeclared: !!declared,
    };
  }

  function nullSigns(): number[] {
    const { sort: { nulls } = {}, database } = dialect;
    if (nulls === 'high' || nulls === 'low') return [nulls === 'high' ? 1 : -1];
    if (database) return [database === 'postgresql' ? 1 : -1];
    const seen = new Set(samples.flatMap((sample) => ifSure(() => nullSignIn(sample)) || []));
    return seen.size ? [...seen] : [-1, 1];
  }

  return {
    dialect,
    rows,
    reader,
    nullSigns,
    of: (name) => known.get(name) ?? known.set(name, columnOf(name)).get(name)!,
  };
}
