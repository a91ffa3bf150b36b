/** The stamps by which a server dates its rows: times, or numbers that only rise. */
import { valueAt } from './shapes.js';
import type { Row } from '../json.js';

export interface Delta {
  /** The query parameter that takes a stamp. PostgREST needs none. */
  param?: string;
  /** The field that holds the stamp of a row's last change: a time, or a number that only rises. */
  field: string;
  /** A row in which this field is truthy is gone. */
  deleted?: string;
}

/** So many rows may change while a list's pages load, and the next delta still brings them all. */
const MOST_CONCURRENT = 50;

export function stampsIn(rows: Row[], field: string): string[] {
  return rows.flatMap((row) => {
    const value = valueAt(row, field);
    return value == null || value === '' ? [] : `${value as string}`;
  });
}

const isNumber = (stamp: string) => /^-?\d+(\.\d+)?$/.test(stamp);

/** Digits past the millisecond, which `Date` drops. */
const restOf = (stamp: string) => Number(`0.${/\.\d{3}(\d+)/.exec(stamp)?.[1] ?? 0}`);

const sizeOf = (stamp: string) => (isNumber(stamp) ? Number(stamp) : Date.parse(stamp));

/** Negative if `one` is the earlier. Times compare as instants, and what is neither a time nor a number as text. */
export function compareStamps(one: string, other: string): number {
  if (one === other) return 0;
  if (/^\d+$/.test(one + other)) return Number(BigInt(one) - BigInt(other));
  const difference = sizeOf(one) - sizeOf(other);
  if (Number.isNaN(difference)) return one < other ? -1 : 1;
  return difference || restOf(one) - restOf(other);
}

export const highestOf = (stamps: string[]): string | undefined =>
  stamps.reduce<string | undefined>(
    (high, stamp) => (high && compareStamps(high, stamp) >= 0 ? high : stamp),
    undefined,
  );

/** A stamp just below this one, and spelled like it. Nothing if it is neither a time nor a number. */
export function justBefore(stamp: string): string | undefined {
  if (/^\d+$/.test(stamp)) return `${BigInt(stamp) - 1n}`;
  if (isNumber(stamp)) return `${Number(stamp) - 0.001}`;
  const [, day, between = 'T', time = '00:00:00', fraction = '', zone = ''] =
    /^(\d{4}-\d\d-\d\d)(?:([T ])(\d\d:\d\d:\d\d)(\.\d+)?(.*))?$/.exec(stamp) ?? [];
  if (!day) return undefined;
  const isDay = day === stamp;
  const step = isDay ? 864e5 : fraction ? 1 : 1000;
  const earlier = new Date(Date.parse(`${day}T${time}${fraction}Z`) - step).toISOString();
  if (isDay) return earlier.slice(0, 10);
  return earlier.slice(0, 10) + between + earlier.slice(11, fraction ? 23 : 19) + zone;
}

/**
 * From which stamp to ask for changes, after a list of several pages. A row on an early page may have changed before
 * one that a later page showed, so the highest stamp will not do. Any change since the first page is above all of that page's.
 */
export function safeStamp(all: string[], ofFirstPage: string[]): string | undefined {
  const floor = highestOf(ofFirstPage);
  const later = all.filter((stamp) => !floor || compareStamps(stamp, floor) > 0);
  return later.sort((a, b) => compareStamps(b, a))[MOST_CONCURRENT] ?? floor;
}
