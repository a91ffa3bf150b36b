/** PostgreSQL's types, as far as their JSON shows them. */
import { Digits, isRow, type Json } from '../../../core/json.js';
import { possibleIds } from '../../../core/records/temporary-ids.js';

export type Kind =
  | 'boolean'
  | 'number'
  | 'date'
  | 'timestamp'
  | 'timestamptz'
  | 'time'
  | 'uuid'
  | 'text'
  | 'array'
  | 'json'
  /** Such as an interval or a range, which has many spellings. */
  | 'other';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:\.(\d{1,6}))?)?(Z|[-+]\d\d(?::?\d\d)?)?)?$/;

const TEXT_KINDS: [Kind, RegExp][] = [
  ['uuid', UUID],
  ['date', /^\d{4}-\d\d-\d\d$/],
  ['timestamp', /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?$/],
  ['timestamptz', /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)$/],
  ['time', /^\d\d:\d\d:\d\d$/],
  ['other', /^(-?(\d+ (year|mon|day)s?\b|\d+:\d\d:\d\d)|[[(][^,]*,[^,]*[\])]$|\d+(\.\d+){3}|\\x)/],
];

export const isNumber = (value: unknown): value is number | Digits =>
  typeof value === 'number' || value instanceof Digits;

export const isTemporary = (value: Json): boolean => possibleIds(`${value}`)[0] === `${value}`;

function kindOfOne(value: Json): Kind {
  if (typeof value === 'string')
    return TEXT_KINDS.find(([, shape]) => shape.test(value))?.[0] ?? 'text';
  if (isNumber(value)) return 'number';
  return Array.isArray(value) ? 'array' : isRow(value) ? 'json' : 'boolean';
}

/** For values that are not null. Nothing if there are none. */
export function kindOf(values: Json[]): Kind | undefined {
  const kinds = new Set(values.map(kindOfOne));
  if (kinds.size < 2) return [...kinds][0];
  return values.every((value) => typeof value === 'string') ? 'text' : 'json';
}

export const isMoment = (kind?: Kind): boolean => /^(date|timestamp)/.test(kind ?? '');

/** Microseconds since 1970. `isUtc` says how the server reads a time that names no zone. */
export function momentOf(text: string, kind: Kind, isUtc: boolean): number | undefined {
  const [, day, time = '00:00', seconds = ':00', fraction = '', zone] = MOMENT.exec(text) ?? [];
  const local = `${day}T${time}${seconds}`;
  const ms = Date.parse(`${local}Z`);
  if (Number.isNaN(ms) || !new Date(ms).toISOString().startsWith(local)) return undefined;
  if (kind === 'date') return Date.parse(day!) * 1000;
  const micros = ms * 1000 + Number(fraction.padEnd(6, '0'));
  if (kind === 'timestamp' || zone === 'Z') return micros;
  if (!zone) return isUtc ? micros : undefined;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3).replace(':', ''));
  return micros - (zone[0] === '-' ? -minutes : minutes) * 6e7;
}

export function printMoment(micros: number, kind: Kind): string {
  const whole = Math.floor(micros / 1e6);
  const text = new Date(whole * 1000).toISOString();
  if (kind === 'date') return text.slice(0, 10);
  const fraction = `.${`${micros - whole * 1e6}`.padStart(6, '0')}`.replace(/\.?0*$/, '');
  return text.slice(0, 19) + fraction + (kind === 'timestamptz' ? '+00:00' : '');
}

/** A bigint for a whole number that a double cannot hold, and nothing for any other such. */
export function numberOf(text: string): number | bigint | undefined {
  if (!NUMBER.test(text)) return undefined;
  const value = Number(text);
  if (text.length < 16 || `${value}` === text.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, ''))
    return Math.abs(value) > 2 ** 53 && /^-?\d+$/.test(text) ? BigInt(text) : value;
  return /^-?\d+$/.test(text) ? BigInt(text) : undefined;
}

export function booleanOf(text: string): boolean | undefined {
  if (/^(t|true|y|yes|on|1)$/i.test(text)) return true;
  return /^(f|false|n|no|off|0)$/i.test(text) ? false : undefined;
}

export const timeOfDay = (text: string): string | undefined =>
  /^([01]\d|2[0-3])(:[0-5]\d){1,2}$/.test(text) ? `${text}:00`.slice(0, 8) : undefined;

export const uuidOf = (text: string): string | undefined =>
  UUID.test(text) ? text.toLowerCase() : isTemporary(text) ? `~${text}` : undefined;

export const decimalsOf = (value: Json): number => `${value}`.split('.')[1]?.length ?? 0;

/** As `numeric` rounds: on the decimal digits, with halves away from zero. */
export const rounded = (value: number, decimals: number): number =>
  /e/.test(`${value}`)
    ? Number(value.toFixed(decimals))
    : Math.sign(value) *
      Number(`${Math.round(Number(`${Math.abs(value)}e${decimals}`))}e-${decimals}`);
