/** How servers respell the values that they are sent. */
import { Digits, field, isRow, sameJson, type Json } from '../json.js';

export const isScalar = (value: Json | undefined): value is string | number | boolean | Digits =>
  value instanceof Digits || (value !== undefined && typeof value !== 'object');

export const isBlank = (value: Json | undefined): boolean =>
  Array.isArray(value) ? !value.length : !value;

/** The moment that an ISO date names, or NaN. */
export const timeIn = (value: Json | undefined): number =>
  typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value) ? Date.parse(value) : NaN;

/** A text's letters and digits, in lower case. */
export const lettersIn = (text: unknown): string =>
  typeof text === 'string' ? text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') : '';

/** The ways in which a server may change a text and keep its meaning. */
export const RESPELLINGS = ['spaces', 'case', 'number', 'date'] as const;
export type Respelling = (typeof RESPELLINGS)[number];

// Longer numbers are keys, whose last digits a double would lose.
const isNumber = (text: string) => /^-?\d{1,15}(\.\d+)?$/.test(text);

function isSameText(mine: string, theirs: string, ways: readonly Respelling[]): boolean {
  let [a, b] = [mine, theirs];
  if (ways.includes('spaces')) [a, b] = [a.trim(), b.trim()];
  if (ways.includes('case')) [a, b] = [a.toLowerCase(), b.toLowerCase()];
  if (a === b) return true;
  if (isNumber(a) && isNumber(b)) return ways.includes('number') && Number(a) === Number(b);
  return ways.includes('date') && timeIn(mine) === timeIn(theirs);
}

/**
 * Equal but for these ways of spelling a text, or for its form: a number given as a text, or a key as its
 * record. No user can change a value's form, so that needs no evidence.
 */
export function isRespelling(
  mine: Json | undefined,
  theirs: Json | undefined,
  ways: readonly Respelling[] = RESPELLINGS,
): boolean {
  if (sameJson(mine, theirs)) return true;
  if (Array.isArray(mine))
    return (
      Array.isArray(theirs) &&
      mine.length === theirs.length &&
      mine.every((item, i) => isRespelling(item, theirs[i], ways))
    );
  // A server may give a nested record a key, and empty values for the fields that it lacks.
  if (isRow(mine) && isRow(theirs))
    return Object.keys({ ...mine, ...theirs }).every((name) =>
      Object.hasOwn(mine, name)
        ? isRespelling(mine[name], field(theirs, name), ways)
        : /^_?id$/.test(name) || !theirs[name],
    );
  if (isRow(theirs))
    return isScalar(mine) && isRespelling(mine, field(theirs, 'id') ?? field(theirs, '_id'), ways);
  if (isRow(mine)) return isScalar(theirs) && isRespelling(theirs, mine, ways);
  if ((mine ?? '') === '' && (theirs ?? '') === '') return true;
  if (!isScalar(mine) || !isScalar(theirs)) return false;
  const areTexts = typeof mine === 'string' && typeof theirs === 'string';
  return isSameText(String(mine), String(theirs), areTexts ? ways : RESPELLINGS);
}

/** The ways in which the server has respelled a value, given what was sent and what it kept. */
export const respellingsIn = (sent: Json, kept: Json | undefined): Respelling[] =>
  !sameJson(sent, kept) && isRespelling(sent, kept)
    ? RESPELLINGS.filter(
        (way) =>
          !isRespelling(
            sent,
            kept,
            RESPELLINGS.filter((other) => other !== way),
          ),
      )
    : [];
