/** JSON.rawJSON is too new to rely on, so digits travel through JSON as strings with this prefix. */
const MARK = `digits${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');

/**
 * A number that a JavaScript double would print differently, such as `9007199254740993` or `1.10`.
 * It counts as its nearest double and prints as it was written.
 */
export class Digits {
  constructor(readonly text: string) {}
  valueOf(): number {
    return Number(this.text);
  }
  toString(): string {
    return this.text;
  }
  toJSON(): string {
    return MARK + this.text;
  }
}

export type Json = null | boolean | number | string | Digits | Json[] | Row;
export interface Row {
  [field: string]: Json;
}

/** Deeper bodies are stored and served, but never looked into. */
export const MAX_DEPTH = 100;

const MAY_LOSE_DIGITS =
  /(?:^|[:,[])\s*(?:-0|-?\d[\d.]{15}|-?\d+(?:\.\d*0(?!\d)|\.0{6}|[.\d]*[eE]))/;

/** Matches each string and each number of a valid JSON text. */
export const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function tooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || !value) return false;
  if (depth >= MAX_DEPTH) return true;
  for (const key in value) if (tooDeep((value as Row)[key], depth + 1)) return true;
  return false;
}

/** For text that is only looked into and never printed again. `undefined` if it is not JSON. */
export function skimJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** Parses without losing digits. Gives `undefined` for what is not JSON or is nested too deeply. */
export function parseJson(source: string | ArrayBuffer | null | undefined): Json | undefined {
  // An exception costs more than parsing a small record does.
  if (!source) return undefined;
  try {
    const text =
      typeof source === 'string'
        ? source
        : new TextDecoder('utf-8', { fatal: true }).decode(source);
    const value = JSON.parse(text) as Json;
    if (tooDeep(value, 0)) return undefined;
    if (!MAY_LOSE_DIGITS.test(text)) return value;
    const marked = text.replace(STRING_OR_NUMBER, (token) =>
      token[0] === '"' || String(Number(token)) === token ? token : `"${MARK}${token}"`,
    );
    if (marked.length === text.length) return value;
    return JSON.parse(marked, (_, item: Json) =>
      typeof item === 'string' && item.startsWith(MARK)
        ? new Digits(item.slice(MARK.length))
        : item,
    ) as Json;
  } catch {
    return undefined;
  }
}

export function printJson(value: unknown): string {
  return JSON.stringify(value).replace(MARKED, '$1');
}

/** For users' functions: ordinary numbers, except integers that a double cannot hold. */
export function plainJson(value: Json): Json {
  if (value instanceof Digits) return /^-?\d{16,}$/.test(value.text) ? value : +value;
  if (Array.isArray(value)) return value.map(plainJson);
  if (!isRow(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plainJson(item)]));
}

/** A value that prints itself, such as `Digits` or a `Date` from a user's function, is no row. */
export const isRow = (value: unknown): value is Row =>
  typeof value === 'object' &&
  !!value &&
  !Array.isArray(value) &&
  typeof (value as Partial<Digits>).toJSON !== 'function';

/** Reads own fields only, so that `__proto__` and `constructor` are plain data. */
export function field(value: Json | undefined, name: string): Json | undefined {
  return isRow(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** Equal as data: the order of fields and the spelling of numbers do not count. */
export function sameJson(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (a instanceof Digits || b instanceof Digits) {
    const [x, y] = [plainJson(a ?? null), plainJson(b ?? null)];
    return x === y || (x instanceof Digits && y instanceof Digits && x.text === y.text);
  }
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => sameJson(item, b[i]));
  }
  if (!isRow(a) || !isRow(b)) return false;
  const names = Object.keys(a);
  return (
    names.length === Object.keys(b).length &&
    names.every((name) => sameJson(a[name], field(b, name)))
  );
}

/** For a user's function of a row that may lack columns: `lacking` names the first that it asked for in vain. */
export function watchingFields(plain: Row): { row: Row; lacking(): string | undefined } {
  let lacking: string | undefined;
  const row = new Proxy(plain, {
    get(target, name) {
      // `await` and `JSON.stringify` look for these two.
      const isField = typeof name === 'string' && name !== 'then' && name !== 'toJSON';
      if (isField && !(name in target)) lacking ??= name;
      return Reflect.get(target, name);
    },
  });
  return { row, lacking: () => lacking };
}
