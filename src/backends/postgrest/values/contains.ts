/** PostgreSQL's `@>`, for arrays and for `jsonb`. */
import { field, isRow, parseJson, sameJson, type Json } from '../../../core/json.js';
import { unquoted } from '../requests/filters.js';
import { booleanOf, isNumber, kindOf, numberOf } from './values.js';

function jsonContains(whole: Json | undefined, part: Json): boolean {
  if (Array.isArray(part))
    return Array.isArray(whole) && part.every((one) => whole.some((of) => jsonContains(of, one)));
  if (!isRow(part)) return sameJson(whole, part);
  return (
    isRow(whole) &&
    Object.entries(part).every(([name, value]) => jsonContains(field(whole, name), value))
  );
}

/** The items of a flat array such as `{a,"b c",NULL}`. */
function itemsIn(literal: string): (string | null)[] | undefined {
  const item = String.raw`\s*(?:"(?:[^"\\]|\\.)*"|[^\s"\\{},](?:[^"\\{},]*[^\s"\\{},])?)\s*`;
  if (!new RegExp(`^\\{(${item}(,${item})*)?\\}$`, 's').test(literal)) return undefined;
  return (literal.slice(1, -1).match(new RegExp(item, 'gs')) ?? []).map((text) =>
    /^null$/i.test(text.trim()) ? null : unquoted(text.trim()),
  );
}

function arrayContains(array: Json[], items: (string | null)[]): boolean | undefined {
  const present = array.filter((value) => value !== null);
  const kind = kindOf(present) ?? 'text';
  const read = { number: numberOf, boolean: booleanOf, text: String, uuid: String }[kind as 'text'];
  const wanted = items.map((text) => (text === null ? null : read?.(text)));
  if (!read || wanted.includes(undefined!)) return undefined;
  const held: unknown[] = present.map((value) => (isNumber(value) ? numberOf(`${value}`) : value));
  return wanted.every((value) => held.includes(value));
}

/** The operand's spelling tells which of the two the column is. */
export function contains(value: Json, operand: string, isArray: boolean): boolean | undefined {
  const items = isArray ? itemsIn(operand) : undefined;
  // `{}` is an empty array and an empty object, and an array of either kind looks the same.
  if (items && Array.isArray(value)) return arrayContains(value, items);
  const part = parseJson(operand);
  if (part === undefined) return undefined;
  const isScalar = !Array.isArray(part) && !isRow(part);
  return jsonContains(value, isScalar && Array.isArray(value) ? [part] : part);
}
