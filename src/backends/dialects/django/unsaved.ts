/** A queued value is as the app sent it. Django will trim a text, and move a time into its own zone. */
import type { Json, Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import { UNKNOWN_QUERY } from '../../../model/doubt.js';
import type { ValueOrder } from '../../../model/schema.js';
import { peeker, type Columns } from '../database/columns.js';
import { agreed, type Agreed } from '../database/conditions.js';
import { momentOf } from '../database/readings.js';
import type { SeenList } from '../plan.js';

const HOUR = 3_600_000;

const isPadded = (value: Json): value is string =>
  typeof value === 'string' && value !== value.trim();

/** Trims a text unless a reply has had it as it is. */
function trimmer(seen: readonly SeenList[]): (value: Json) => Json {
  const saved = once(
    () => new Set(seen.flatMap((list) => list.rows.flatMap((row) => Object.values(row)))),
  );
  return (value) => (isPadded(value) && !saved().has(value) ? value.trim() : value);
}

/** The test's result, if trimming would not change that. A serializer may be told not to trim. */
export function trimmedOrNot(
  test: (row: Row) => Agreed,
  seen: readonly SeenList[],
): (row: Row) => Agreed {
  const trim = trimmer(seen);
  const trimmed = (row: Row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, trim(value)]));
  return (row) =>
    Object.values(row).some(isPadded) ? agreed([test(row), test(trimmed(row))]) : test(row);
}

/** The same for an order. */
export function sortsTrimmedOrNot(
  { read, compare }: ValueOrder,
  seen: readonly SeenList[],
): ValueOrder {
  const trim = trimmer(seen);
  return {
    read,
    compare(a, b) {
      const [sign, x, y] = [compare(a, b), trim(a), trim(b)];
      return (x === a && y === b) || compare(x, y) === sign ? sign : UNKNOWN_QUERY;
    },
  };
}

const millisecondsOf = (time: string): number => Date.parse(`${time.slice(0, 19)}Z`);

function offsetsOf(times: Json[]): number[] {
  const zoned = times.map(momentOf).filter(({ utc }) => utc);
  return [...new Set(zoned.map(({ wall, utc }) => millisecondsOf(wall) - millisecondsOf(utc!)))];
}

/** Gives each way in which the server's clock may show a time of this field. */
export function wallTimes(name: string, columns: Columns): (time: Json) => string[] {
  const peek = peeker(name);
  const saved = new Set<Json>(
    columns.lists.flatMap(({ rows }) => rows.flatMap((row) => peek(row) ?? [])),
  );
  const usual = offsetsOf([...saved]);
  const offsets = [...new Set([...usual, ...offsetsOf(columns.valuesOf(name))])];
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
