/** What the rows, the dialect and the server's sorted replies show of each field. */
import { field, type Json, type Row } from '../../../core/json.js';
import { giveUp, ifSure } from '../../../model/doubt.js';
import type { Term } from '../../../model/selection.js';
import type { Dialect, FieldType } from '../dialect.js';
import type { Evidence, SeenList } from '../plan.js';
import {
  BY_DURATION,
  isDuration,
  readingsOf,
  typesOf,
  type ServerTraits,
  type Reading,
} from './readings.js';

/** The rows of a reply that was asked to be sorted by this field first. */
export interface SortedSample extends Term {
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
  lists: readonly SeenList[];
  /** The field's values in the rows that have it, without nulls. */
  valuesOf(name: string): Json[];
  /** Compiles a field's dotted name. A field that a row lacks is refused. */
  reader(name: string): (row: Row) => Json;
  of(name: string): Column;
  /** The signs that a null may have beside a value, in an ascending order. */
  nullSigns(): number[];
}

/** Compiles a field's dotted name to a function that gives nothing for a row which lacks it. */
export function peeker(name: string): (row: Row) => Json | undefined {
  const path = name.split('.');
  const inside = (value: Json | undefined, key: string): Json | undefined => {
    if (!Array.isArray(value)) return value === null ? null : field(value, key);
    const members = value.map((item) => inside(item, key));
    return members.every((member) => member !== undefined) ? members.flat() : undefined;
  };
  return (row) => path.reduce(inside, row);
}

function reader(name: string): (row: Row) => Json {
  const peek = peeker(name);
  return (row) => {
    const value = peek(row);
    return value === undefined ? giveUp() : value;
  };
}

function fits({ column, isDescending, rows }: SortedSample, reading: Reading): boolean {
  const values = rows.map(reader(column)).filter((value) => value !== null);
  const wrong = isDescending ? -1 : 1;
  return !values.some((value, i) => i && reading(values[i - 1]!, value) === wrong);
}

function nullSignIn({ column, isDescending, rows }: SortedSample): number {
  const isNull = (row?: Row) => +(!!row && reader(column)(row) === null);
  return (isNull(rows.at(-1)) - isNull(rows[0])) * (isDescending ? -1 : 1);
}

export function columnsOf(
  { rows, lists }: Pick<Evidence, 'rows' | 'lists'>,
  dialect: Dialect,
  traits: ServerTraits,
  samples: SortedSample[],
): Columns {
  const known = new Map<string, Column>();

  function valuesOf(name: string): Json[] {
    const peek = peeker(name);
    return rows()
      .flatMap((row) => peek(row) ?? [])
      .filter((value) => value !== null);
  }

  function columnOf(name: string): Column {
    const read = reader(name);
    const values = valuesOf(name);
    const declared =
      dialect.fields && Object.hasOwn(dialect.fields, name) ? dialect.fields[name] : undefined;
    const allowed = Array.isArray(declared) ? declared : undefined;
    const types =
      typeof declared === 'string' ? [declared] : typesOf(allowed ?? values, dialect, traits);
    const own = samples.filter((sample) => sample.column === name);
    const readings = types
      .flatMap((type) => readingsOf(type, dialect, traits))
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
    lists,
    valuesOf,
    reader,
    nullSigns,
    of: (name) => known.get(name) ?? known.set(name, columnOf(name)).get(name)!,
  };
}

/** The same function, which works once for each collection's evidence. */
export function perEvidence<T>(
  make: (dialect: Dialect, evidence: Evidence) => T,
): (dialect: Dialect, evidence: Evidence) => T {
  const made = new WeakMap<Evidence, T>();
  return (dialect, evidence) => {
    if (!made.has(evidence)) made.set(evidence, make(dialect, evidence));
    return made.get(evidence)!;
  };
}
