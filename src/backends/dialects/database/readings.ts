/**
 * The ways in which a database may compare the values of a field. JSON does not say which is meant:
 * `"10.00"` may be a number or text, and text has many orders. So all that fit must agree.
 */
import { giveUp, orGiveUp } from '../../../model/doubt.js';
import { Digits, type Json } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import type { Dialect, FieldType } from '../dialect.js';

/** Refuses a value that is not of its type. */
export type Reading = (a: Json, b: Json) => number;

const NUMBER = /^-?\d{1,16}(\.\d{1,15})?$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:\.(\d{1,6}))?)?(Z|[+-]\d\d:\d\d)?)?$/;

const by =
  (key: (value: Json) => number | string): Reading =>
  (a, b) => {
    const [x, y] = [key(a), key(b)];
    return x < y ? -1 : +(x > y);
  };

const text = (value: Json): string => (typeof value === 'string' ? value : giveUp());

function number(value: Json): number {
  if (typeof value === 'number') return value;
  const digits = value instanceof Digits ? value.text : text(value);
  const isExact = digits.replace(/\D/g, '').length < 16 || Number.isSafeInteger(+digits);
  return NUMBER.test(digits) && isExact ? +digits : giveUp();
}

function boolean(value: Json): number {
  return /^(true|false)$/.test(`${value}`) ? +(`${value}` === 'true') : giveUp();
}

export interface Moment {
  /** As the clock on the wall shows it, to the microsecond. */
  wall: string;
  /** The same in UTC. Absent for a time with no zone. */
  utc?: string;
}

export function momentOf(value: Json): Moment {
  const [, day, minute = '00:00', second = ':00', fraction = '', zone] =
    TIME.exec(text(value)) ?? giveUp();
  const whole = `${day}T${minute}${second}`;
  const micros = `.${fraction.padEnd(6, '0')}`;
  const inUtc = (offset: string) =>
    orGiveUp(() => new Date(whole + offset).toISOString().slice(0, 19));
  // JavaScript takes 30 February for a day of March.
  if (inUtc('Z') !== whole) giveUp();
  return { wall: whole + micros, utc: zone && inUtc(zone) + micros };
}

const day = (value: Json): string => (DATE.test(text(value)) ? momentOf(value).wall : giveUp());

function times(isShownInOwnZone: boolean): Reading {
  // A sort meets each value many times.
  const moments = new Map<Json, Moment>();
  const parsed = (value: Json) =>
    moments.get(value) ?? moments.set(value, momentOf(value)).get(value)!;
  return (a, b) => {
    // One server takes a bare date for its midnight, and another refuses it.
    if (DATE.test(text(b))) giveUp();
    const [x, y] = [parsed(a), parsed(b)];
    if (x.utc && y.utc) return BINARY(x.utc, y.utc);
    return isShownInOwnZone || !(x.utc ?? y.utc) ? BINARY(x.wall, y.wall) : giveUp();
  };
}

const DURATION = /^(?:(-?\d+) )?(\d\d):(\d\d):(\d\d(?:\.\d+)?)$/;

/** As Django writes one: `1 02:30:00` is a day and two and a half hours. */
export const isDuration = (value: Json): boolean =>
  typeof value === 'string' && DURATION.test(value);

export const BY_DURATION: Reading = by((value) => {
  const [, days = 0, hours, minutes, seconds] = DURATION.exec(text(value)) ?? giveUp();
  return ((+days * 24 + +hours!) * 60 + +minutes!) * 60 + +seconds!;
});

function collated(language: string, options?: Intl.CollatorOptions): Reading {
  const collator = once(() => new Intl.Collator(language, options));
  return (a, b) => Math.sign(collator().compare(text(a), text(b)));
}

const BINARY = by(text);
/** Swedish stands for the languages that give letters beyond ASCII places of their own. */
const IN_A_LANGUAGE = [collated('en'), collated('sv')];
/** As in MySQL, where even equality is blind to case and accents. */
const BLIND = collated('en', { sensitivity: 'base' });
/** As in the C library of older systems. */
const BY_LETTERS: Reading = (
  (letters) => (a, b) =>
    letters(a, b) || BINARY(a, b)
)(collated('en', { ignorePunctuation: true }));

function collations({ collation, database }: Dialect): Reading[] {
  if (collation === 'locale') return IN_A_LANGUAGE;
  if (collation ?? (database && database !== 'postgresql')) return [BINARY];
  return [BINARY, ...IN_A_LANGUAGE, BY_LETTERS, ...(database ? [] : [BLIND])];
}

/** What the server is known to do, beyond its dialect. */
export interface ServerTraits {
  /** It sends times in the zone in which it reads those that have none, and no text looks like one. */
  hasTypedTimes?: boolean;
}

/** The types that these values, none of them null, may have in the database. */
export function typesOf(values: Json[], { database }: Dialect, traits: ServerTraits): FieldType[] {
  const all = (test: (value: Json) => boolean) => values.every(test);
  const look = (pattern: RegExp) =>
    all((value) => typeof value === 'string' && pattern.test(value));
  const isNumber = (value: Json) => typeof value === 'number' || value instanceof Digits;
  if (!values.length) giveUp();
  if (all((value) => typeof value === 'boolean')) return ['boolean'];
  if (database === 'memory') return [all(isNumber) ? 'number' : 'text'];
  if (values.some(isNumber)) return ['number'];
  if (look(NUMBER)) return ['number', 'text'];
  if (look(DATE)) return ['date'];
  if (look(TIME)) return traits.hasTypedTimes ? ['time'] : ['time', 'text'];
  return ['text'];
}

export function readingsOf(type: FieldType, dialect: Dialect, traits: ServerTraits): Reading[] {
  if (type === 'text') return collations(dialect);
  if (type === 'time') return [times(!!traits.hasTypedTimes)];
  return [by({ number, boolean, date: day }[type])];
}
