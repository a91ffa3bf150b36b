/** Tests of a row. Each gives `undefined` where the databases that the server may have would differ. */
import type { Json, Row } from '../../../core/json.js';
import {
  giveUp,
  isDoubt,
  orDoubt,
  UNKNOWN_QUERY,
  withDoubts,
  type Maybe,
} from '../../../model/doubt.js';
import { opaque, type Filter } from '../../../model/filter.js';
import type { Dialect } from '../dialect.js';
import { fieldOf, type Evidence } from '../plan.js';
import type { Columns } from './columns.js';

export type Agreed = boolean | undefined;
export type Condition = (columns: Columns) => (row: Row) => Agreed;
export type Relation = 'eq' | 'lt' | 'lte' | 'gt' | 'gte';

const SIGNS: Record<Relation, number[]> = { eq: [0], lt: [-1], lte: [-1, 0], gt: [1], gte: [0, 1] };

export const holds = (relation: Relation, sign: number): boolean => SIGNS[relation].includes(sign);

export const agreed = (truths: Agreed[]): Agreed =>
  truths.every((truth) => truth === truths[0]) ? truths[0] : undefined;

/** `decisive` settles it whatever the rest are. */
const combined = (truths: Agreed[], decisive: boolean): Agreed =>
  truths.includes(decisive) ? decisive : truths.includes(undefined) ? undefined : !decisive;

const joined =
  (decisive: boolean) =>
  (conditions: Condition[]): Condition =>
  (columns) => {
    const tests = conditions.map((condition) => condition(columns));
    return (row) =>
      combined(
        tests.map((test) => test(row)),
        decisive,
      );
  };

export const allOf = joined(false);
export const anyOf = joined(true);

/** An array equals each of its members. Null meets nothing. */
export const compared =
  (name: string, relation: Relation, operand: string): Condition =>
  (columns) => {
    const { read, readings } = columns.of(name);
    // The server refuses an operand of the wrong type, though no row may be compared with it.
    for (const reading of readings) reading(operand, operand);
    const test = (value: Json): Agreed =>
      value !== null && agreed(readings.map((reading) => holds(relation, reading(value, operand))));
    return (row) => {
      const value = read(row);
      if (!Array.isArray(value)) return test(value);
      return relation === 'eq' ? combined(value.map(test), true) : giveUp();
    };
  };

export const isAmong = (name: string, operands: string[]): Condition =>
  anyOf(operands.map((operand) => compared(name, 'eq', operand)));

/** `whenNull`: in SQL a null is not unequal to anything, and elsewhere it is. */
export const isNotAmong =
  (name: string, operands: string[], whenNull: Agreed): Condition =>
  (columns) => {
    const [read, test] = [columns.reader(name), isAmong(name, operands)(columns)];
    return (row) => {
      const truth = test(row);
      return read(row) === null ? whenNull : truth === undefined ? undefined : !truth;
    };
  };

export const isNull =
  (name: string, wanted: boolean): Condition =>
  (columns) => {
    const read = columns.reader(name);
    return (row) => (Array.isArray(read(row)) ? giveUp() : (read(row) === null) === wanted);
  };

type Folding = (text: string) => string;

const exact: Folding = (text) => text;
const ascii: Folding = (text) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
const UNICODE: Folding[] = [(text) => text.toLowerCase(), (text) => text.toUpperCase()];
const bare: Folding = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** SQLite's LIKE is always blind to case, and only in ASCII. MySQL's may be blind to accents too. */
function foldings({ database, collation }: Dialect, isCaseBlind: boolean): Folding[] {
  if (database === 'sqlite') return [ascii];
  if (!isCaseBlind) return database ? [exact] : [exact, ascii];
  if (!database) return [ascii, ...UNICODE, bare];
  return collation === 'locale' ? UNICODE : [ascii, ...UNICODE];
}

export type Part = 'whole' | 'includes' | 'startsWith' | 'endsWith';

export const hasText =
  (name: string, part: Part, operand: string, isCaseBlind: boolean): Condition =>
  (columns) => {
    const read = columns.reader(name);
    const ways = foldings(columns.dialect, isCaseBlind).map((fold) => {
      const wanted = fold(operand);
      return (text: string) =>
        part === 'whole' ? fold(text) === wanted : fold(text)[part](wanted);
    });
    // Times and decimals are spelled otherwise in the database than in JSON.
    const isSpelledAlike = (value: Json) =>
      typeof value === 'string'
        ? !/^(\d{4}-\d\d-\d\dT|-?\d+\.\d*0$)/.test(value)
        : Number.isInteger(value);
    const test = (value: Json): Agreed =>
      value !== null &&
      (isSpelledAlike(value) ? agreed(ways.map((way) => way(`${value}`))) : undefined);
    return (row) => combined([read(row)].flat().map(test), true);
  };

/** A filter whose test is made once for each collection's evidence. `names` are the dotted ones that it reads. */
export function filterOf(
  spelling: string[],
  names: string[],
  bind: (evidence: Evidence) => (row: Row) => Agreed,
): Filter {
  const tests = new WeakMap<Evidence, Maybe<(row: Row) => Maybe<Agreed>>>();
  return opaque(spelling, names.map(fieldOf), (row, evidence: Evidence) => {
    if (!tests.has(evidence))
      tests.set(
        evidence,
        orDoubt(() => withDoubts(bind(evidence))),
      );
    const test = tests.get(evidence)!;
    return isDoubt(test) ? test : (test(row) ?? UNKNOWN_QUERY);
  });
}
