/** One spelling for inputs that differ only in the order of their fields. */
import { isRow, parseJson, printJson, type Json } from '../json.js';

const isDirection = (value: Json) => typeof value === 'string' && /^(asc|desc)/i.test(value);

export function inOrder(value: Json): Json {
  if (Array.isArray(value)) return value.map(inOrder);
  if (!isRow(value)) return value;
  const entries = Object.entries(value).map(([name, item]) => [name, inOrder(item)] as const);
  // A server may sort by such fields in the order in which they come.
  if (entries.filter(([, item]) => isDirection(item)).length < 2)
    entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries);
}

/** The URL with the JSON in one parameter put in order. It is the same text if that was in order. */
export function withParameterInOrder(href: string, name: string): string {
  const given = new URL(href).searchParams.get(name);
  const value = parseJson(given);
  const text = value === undefined ? given : printJson(inOrder(value));
  if (text === given) return href;
  return href.replace(new RegExp(`(?<=[?&]${name}=)[^&#]*`), () => encodeURIComponent(text!));
}
