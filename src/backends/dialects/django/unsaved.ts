/** A queued value is as the app sent it. Django will trim a text, and move a time into its own zone. */
import { giveUp } from '../../../model/doubt.js';
import type { Json, Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import type { Columns } from '../database/columns.js';
import { momentOf } from '../database/readings.js';
import type { SeenList } from '../plan.js';

const HOUR = 3_600_000;

const isPadded = (value: Json): value is string =>
  typeof value === 'string' && value !== value.trim();

type Choice = (rows: readonly Row[]) => readonly Row[];

/** The rows that `choose` would give if their unsaved texts were trimmed; `undefined` if none would be. */
function onceTrimmed(
  choose: Choice,
  rows: readonly Row[],
  seen: readonly SeenList[],
): Row[] | undefined {
  const saved = once(
    () => new Set(seen.flatMap((list) => list.rows.flatMap((row) => Object.values(row)))),
  );
  const mayBeTrimmed = (value: Json): value is string => isPadded(value) && !saved().has(value);
  const originals = new Map<Row, Row>();
  const trimmed = rows.map((row) => {
    if (!Object.values(row).some(mayBeTrimmed)) return row;
    const copy = Object.fromEntries(
      Object.entries(row).map(([name, value]) => [
        name,
        mayBeTrimmed(value) ? value.trim() : value,
      ]),
    );
    originals.set(copy, row);
    return copy;
  });
  return originals.size ? choose(trimmed).map((row) => originals.get(row) ?? row) : undefined;
}

/** What `choose` gives, if trimming would not change that. A serializer may be told not to trim. */
export function trimmedOrNot<Chosen extends readonly Row[]>(
  choose: (rows: readonly Row[]) => Chosen,
  rows: readonly Row[],
  seen: readonly SeenList[],
): Chosen {
  const chosen = choose(rows);
  const other = onceTrimmed(choose, rows, seen) ?? chosen;
  const isSame = other.length === chosen.length && other.every((row, i) => row === chosen[i]);
  return isSame ? chosen : giveUp();
}

const millisecondsOf = (time: string): number => Date.parse(`${time.slice(0, 19)}Z`);

function offsetsOf(times: Json[]): number[] {
  const zoned = times.map(momentOf).filter(({ utc }) => utc);
  return [...new Set(zoned.map(({ wall, utc }) => millisecondsOf(wall) - millisecondsOf(utc!)))];
}

/** Gives each way in which the server's clock may show a time of this field. */
export function wallTimes(
  name: string,
  columns: Columns,
  seen: readonly SeenList[],
): (time: Json) => string[] {
  const read = columns.reader(name);
  const valuesIn = (rows: readonly Row[]) => rows.map(read).filter((value) => value !== null);
  const saved = new Set<Json>(seen.flatMap(({ rows }) => valuesIn(rows)));
  const usual = offsetsOf([...saved]);
  const offsets = [...new Set([...usual, ...offsetsOf(valuesIn(columns.rows))])];
  // No stored row may be of the season that a time from another zone falls in.
  const inAnySeason = offsets.flatMap((offset) => [offset - HOUR, offset, offset + HOUR]);
  return (time) => {
    const { wall, utc } = momentOf(time);
    if (!utc || offsets.length < 2 || saved.has(time)) return [wall];
    return (usual.includes(offsetsOf([time])[0]!) ? offsets : inAnySeason).map((offset) =>
      new Date(millisecondsOf(utc) + offset).toISOString(),
    );
  };
}
