/** A queued record lacks the time at which the server will make it, but that is later than any stored one. */
import { field, type Row } from '../../../core/json.js';
import { idOf } from '../../../core/shapes.js';

const MIN_WITNESSES = 3;

/** The latest time in this field, if every row has one and they rise with the rows' serial keys. */
function latestCreation(
  rows: readonly Row[],
  name: string,
  key: string | undefined,
): number | undefined {
  const timeOf = (row: Row) => {
    const value = field(row, name);
    return typeof value === 'string' && /^[\d-]{10}T/.test(value) ? Date.parse(value) : NaN;
  };
  const byKey = new Map(rows.map((row) => [Number(idOf(row, key)), timeOf(row)]));
  const times = [...byKey].sort(([one], [other]) => one - other).map(([, time]) => time);
  const isRising = times.every((time, i) => time >= (times[i - 1] ?? 0));
  return isRising && !byKey.has(NaN) && times.length >= MIN_WITNESSES ? times.at(-1) : undefined;
}

/** The same rows in the same positions, where those that lack a time of creation have a stand-in to sort by. */
export function withCreationTimes(
  rows: readonly Row[],
  name: string,
  stored: readonly Row[],
  key: string | undefined,
): readonly Row[] {
  const isLacking = (row: Row) => field(row, name) === undefined;
  const latest = rows.some(isLacking) ? latestCreation(stored, name, key) : undefined;
  if (latest === undefined) return rows;
  // A day covers any zone, for times that name none.
  const standIn = (i: number) => new Date(latest + 864e5 + i * 1000).toISOString();
  return rows.map((row, i) => (isLacking(row) ? { ...row, [name]: standIn(i) } : row));
}
