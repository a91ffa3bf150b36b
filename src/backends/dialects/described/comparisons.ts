import { giveUp } from '../../../model/doubt.js';
import { isRow, plainJson, type Json } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import type { Value } from './fields.js';
import { linearPattern } from './pattern.js';

type Relation = (value: Json, operand: Json) => boolean;
type Test = (value: Json) => boolean;

// JavaScript's own coercions are meant: they are what servers written in it apply.
const RELATIONS: Record<string, Relation> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a! < b!,
  lte: (a, b) => a! <= b!,
  gt: (a, b) => a! > b!,
  gte: (a, b) => a! >= b!,
};
/** An ISO date, or an ISO time in UTC. */
export const INSTANT = /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/;

/** The microsecond that an ISO time with a zone stands for. */
export function instantOf(text: string): number | undefined {
  const [, whole, fraction = '', zone] =
    /^([\d-]{10}T[\d:]+)(\.\d+)?(Z|[+-]\d\d:\d\d)$/.exec(text) ?? [];
  return (zone && Date.parse(whole + zone) * 1000 + Math.round(+`0${fraction}` * 1e6)) || undefined;
}

/** How servers send a decimal as text. */
export const DECIMAL = /^-?\d+\.\d+$/;

/** Reads `true`, `false`, `null` and numbers out of text. */
export function literal(text: string): Json {
  if (/^(true|false|null)$/.test(text)) return JSON.parse(text) as Json;
  return text.trim() && isFinite(+text) ? +text : text;
}

/** Looks through nested values too. `false` and `0` are never found. */
export function holds(value: Value, lowerCase: string): boolean {
  if (isRow(value) || Array.isArray(value)) {
    return Object.values(value).some((item) => holds(item, lowerCase));
  }
  const plain = value && plainJson(value);
  return !!plain && `${plain}`.toLowerCase().includes(lowerCase);
}

/** Compiles one operator and operand to a test of a value that is there, if only as `null`. */
export function comparison(
  dialect: Dialect,
  operator: string,
  operand: Json,
  declared?: unknown,
): Test {
  const { compare, collation } = dialect;
  const text = `${operand}`;
  const lowerCase = text.toLowerCase();
  const relation = RELATIONS[operator];
  const ordered = /^[lg]t/.test(operator);
  const method = operator === 'contains' ? 'includes' : (operator as 'endsWith');
  const matches =
    operator === 'regex'
      ? linearPattern(text)
      : (value: string) => value.toLowerCase()[method](lowerCase);
  const parsed = literal(text);

  if (operator === 'truthy') {
    if (typeof parsed !== 'boolean') giveUp();
    return (value) => (value && typeof value === 'object' ? giveUp() : !!value === parsed);
  }
  if (compare === 'literal') {
    return (value) =>
      relation ? relation(value, operand) : typeof value === 'string' && matches(value);
  }
  if (compare === 'text') {
    return (value) =>
      value !== null &&
      (relation ? relation(ordered ? value : `${value}`, text) : matches(`${value}`));
  }

  // An empty parameter means null to some servers and no filter to others.
  if (!text) giveUp();
  // Other spellings, such as `0x10` or more digits than a double holds, vary by server.
  const isExact =
    /^(-?[\d.]{1,15}|true|false)$/.test(text) ||
    (/^\d+$/.test(text) && Number.isSafeInteger(parsed));
  const type = isExact && typeof parsed;
  const time = instantOf(text) ?? (INSTANT.test(text) && Date.parse(text) * 1000);
  const timeOf = (value: string) => instantOf(value) ?? Date.parse(value) * 1000;
  return (value) => {
    // Servers differ on whether null is unequal to a value, and on whether it reads as "null".
    if (value === null) return (relation ? operator === 'ne' : matches('null')) && giveUp();
    if (typeof value !== 'string') {
      return relation && typeof value === type ? relation(value, parsed) : giveUp();
    }
    if (declared === 'date' && relation)
      return time && text.length === 10 ? relation(value, text) : giveUp();
    if (declared === 'time' && relation)
      return time && text.length > 10 ? relation(timeOf(value), time) : giveUp();
    if (declared === 'text' || !/^\d{4}-\d\d-\d\dT/.test(value)) {
      if (ordered && collation !== 'binary') giveUp();
      // The server may hold "9.50" as a decimal, which 9.5 equals.
      const mayBeNumber = !declared && (ordered ? DECIMAL.test(value) : value && +value === parsed);
      if (
        mayBeNumber &&
        (relation ? relation(+value, parsed) !== relation(value, text) : value !== text)
      )
        giveUp();
      return relation ? relation(value, text) : matches(value);
    }
    // JSON does not say whether the server holds this as text or as a time, so both must agree.
    if (!relation || !time) giveUp();
    const result = relation(value, text);
    return result === relation(timeOf(value), time) ? result : giveUp();
  };
}
