/** Finds and tests the parameter by which a server gives only the rows that have changed. */
import type { CompiledDialect } from '../../backends/dialects/plan.js';
import type { Row } from '../json.js';
import { idOf, valueAt } from '../records/shapes.js';
import { compareStamps, stampsIn, type Delta } from '../records/stamps.js';
import { plainFields } from './dialects/queries.js';
import { readWhole, rowsFor, type Study } from './dialects/study.js';
import type { Subject } from './dialects/trial.js';

/** No GET shows whether a field dates a row's last change or its first, so its name has to say. */
const LAST_CHANGE = /^_?(last|date)?_?(updated?|modified|changed|edited)_?(at|on|date|time)?$/i;

const usualParams = (field: string) => [
  ...['__gte', '_gte', '[$gte]', '__gt', '_after'].map((operator) => field + operator),
  ...['changed', 'updated', 'modified'].flatMap((verb) =>
    ['_after', '_since', 'After', 'Since'].map((word) => verb + word),
  ),
  'since',
];

/** The field that dates every row's last change, if one does. */
export const stampFieldOf = (rows: Row[]): string | undefined =>
  plainFields(rows).find(
    (field) => LAST_CHANGE.test(field) && stampsIn(rows, field).length === rows.length,
  );

export const onlyIfStamped = (field: string): string =>
  `delta is right only if every change of a row raises its ${field}.`;

const stampsOf = (rows: Row[], field: string) =>
  [...new Set(stampsIn(rows, field))].sort(compareStamps);

interface Tried {
  /** With the stamp that showed it. */
  problem?: [stamp: string, text: string];
  /** The rows that it gave, and the plain list has not. */
  unlisted: Row[];
}

async function tryParam(
  study: Study,
  dialect: CompiledDialect | undefined,
  id: string,
  param: string,
  field: string,
): Promise<Tried> {
  const stamps = stampsOf(study.rows, field);
  const listed = new Set(study.rows.map((row) => idOf(row, id)));
  const unlisted: Row[] = [];
  for (const stamp of new Set([stamps.at(-1)!, stamps[stamps.length >> 1]!, stamps[0]!])) {
    const failed = (text: string): Tried => ({ unlisted, problem: [stamp, text] });
    const changed = await readWhole(study, dialect, [[param, stamp]]);
    if (typeof changed === 'string') return failed(changed);
    const given = new Set(changed.rows.map((row) => idOf(row, id)));
    const sideOf = (row: Row) =>
      Math.sign(compareStamps(stampsIn([row], field)[0] ?? stamp, stamp));
    if (study.rows.some((row) => sideOf(row) > 0 && !given.has(idOf(row, id))))
      return failed(`it leaves out rows whose ${field} is later`);
    if (changed.rows.some((row) => sideOf(row) < 0))
      return failed(`it gives rows whose ${field} is earlier`);
    unlisted.push(...changed.rows.filter((row) => !listed.has(idOf(row, id))));
  }
  return { unlisted };
}

/** The field that tells deleted rows from those of the list. */
const deletedField = (unlisted: Row[], rows: Row[]) =>
  Object.keys(unlisted[0] ?? {}).find(
    (field) => unlisted.every((row) => row[field]) && !rows.some((row) => row[field]),
  );

/** `used` are the app's own parameters, which are tried before the usual names. */
export async function learnDelta(
  subject: Subject,
  dialect: CompiledDialect | undefined,
  id: string,
  used: string[],
): Promise<Delta | undefined> {
  const field = stampFieldOf((await rowsFor(subject, [])) ?? []);
  const study = field && (await readWhole(subject, dialect));
  if (!study || typeof study === 'string') return undefined;
  const stamps = stampsOf(study.rows, field);
  if (stamps.length < 3) return undefined;
  for (const param of new Set([...used, ...usualParams(field)])) {
    const latest = await rowsFor(study, [[param, stamps.at(-1)!]]);
    if (
      !latest ||
      stampsIn(latest, field).some((stamp) => compareStamps(stamp, stamps.at(-1)!) < 0)
    )
      continue;
    const { problem, unlisted } = await tryParam(study, dialect, id, param, field);
    const deleted = deletedField(unlisted, study.rows);
    if (!problem && (deleted || !unlisted.length)) return { param, field, deleted };
  }
  return undefined;
}

export interface DeltaFault {
  query: [string, string][];
  problem: string;
  mend: string;
}

export function faultInField(rows: Row[], field: string): DeltaFault | undefined {
  if (stampsIn(rows, field).length) return undefined;
  const mend = `give delta ${stampFieldOf(rows) ?? 'the field that dates the last change of a row'}`;
  return { query: [], problem: `no row has the ${field} that delta names`, mend };
}

export async function faultInDelta(
  study: Study,
  dialect: CompiledDialect | undefined,
  id: string,
  { param = '', field, deleted }: Delta,
): Promise<DeltaFault | undefined> {
  const unstamped = faultInField(study.rows, field);
  if (unstamped) return unstamped;
  const { problem, unlisted } = await tryParam(study, dialect, id, param, field);
  if (problem) {
    const found = await learnDelta(study, dialect, id, []);
    const mend = found
      ? `set delta: { param: '${found.param}', field: '${found.field}' }`
      : 'correct delta.param, or leave delta out';
    return { query: [[param, problem[0]]], problem: problem[1], mend };
  }
  if (unlisted.every((row) => deleted && valueAt(row, deleted))) return undefined;
  const flag = deletedField(unlisted, study.rows);
  return {
    query: [[param, stampsOf(study.rows, field)[0]!]],
    problem: 'it gives rows that the list has not',
    mend: flag ? `set delta.deleted: '${flag}'` : 'leave delta out',
  };
}
