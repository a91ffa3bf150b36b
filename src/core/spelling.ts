/** How servers respell the values that they are sent. */
import { Digits, field, isRow, sameJson, type Json, type Row } from './json.js';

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

function isSameText(mine: string, theirs: string): boolean {
  const [a, b] = [mine.trim().toLowerCase(), theirs.trim().toLowerCase()];
  if (a === b) return true;
  // Longer numbers are keys, whose last digits a double would lose.
  const isNumber = (text: string) => /^-?\d{1,15}(\.\d+)?$/.test(text);
  return isNumber(a) && isNumber(b) ? Number(a) === Number(b) : timeIn(mine) === timeIn(theirs);
}

/** A server may give a nested record a key, and empty values for the fields that it lacks. */
const isSameNested = (mine: Row, theirs: Row): boolean =>
  Object.keys({ ...mine, ...theirs }).every((name) =>
    Object.hasOwn(mine, name)
      ? isRespelling(mine[name], field(theirs, name))
      : /^_?id$/.test(name) || !theirs[name],
  );

/** Equal but for spaces at the ends, case, the spelling of a number or a date, or a key given as its record. */
export function isRespelling(mine: Json | undefined, theirs: Json | undefined): boolean {
  if (sameJson(mine, theirs)) return true;
  if (Array.isArray(mine))
    return (
      Array.isArray(theirs) &&
      mine.length === theirs.length &&
      mine.every((item, i) => isRespelling(item, theirs[i]))
    );
  if (isRow(mine) && isRow(theirs)) return isSameNested(mine, theirs);
  if (isRow(theirs))
    return isScalar(mine) && isRespelling(mine, field(theirs, 'id') ?? field(theirs, '_id'));
  if (isRow(mine)) return isScalar(theirs) && isRespelling(theirs, mine);
  if ((mine ?? '') === '' && (theirs ?? '') === '') return true;
  return isScalar(mine) && isScalar(theirs) && isSameText(String(mine), String(theirs));
}
