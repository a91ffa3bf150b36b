/** Small checks for values that come from outside: configuration, arguments and messages. */
import { larderError } from '../errors.js';
import { isRow } from '../json.js';

/** Throws an error that names `path` and the fix. */
export type Check = (value: unknown, path: string) => void;

export function fail(path: string, problem: string): never {
  throw larderError('bad-config', `${path}: ${problem}`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 80));
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || !value || value instanceof RegExp) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object';
}

/** `expected` ends the sentence "... is not". */
export const is =
  (test: (value: unknown) => unknown, expected: string): Check =>
  (value, path) => {
    if (!test(value)) fail(path, `${shown(value)} is not ${expected}.`);
  };

export const oneOf = (...values: unknown[]): Check =>
  is((value) => values.includes(value), `allowed. Write one of ${values.map(shown).join(', ')}`);

export const text = /* @__PURE__ */ is((v) => typeof v === 'string' && v, 'a non-empty string');
export const flag = /* @__PURE__ */ is((v) => typeof v === 'boolean', 'true or false');
export const func = /* @__PURE__ */ is((v) => typeof v === 'function', 'a function');
export const count = /* @__PURE__ */ is(
  (v) => (Number.isInteger(v) || v === Infinity) && (v as number) >= 0,
  'a whole number of 0 or more',
);
const object = /* @__PURE__ */ is(isRow, 'an object. Write { ... }');

export const listOf =
  (check: Check): Check =>
  (value, path) => {
    is(Array.isArray, 'an array. Write [ ... ]')(value, path);
    for (const [i, item] of (value as unknown[]).entries()) check(item, `${path}[${i}]`);
  };

export const mapOf =
  (check: Check): Check =>
  (value, path) => {
    object(value, path);
    for (const [key, item] of Object.entries(value as object)) check(item, `${path}.${key}`);
  };

/** Applies `check` to values of this `typeof`, and `otherwise` to the rest. */
export const when =
  (type: string, check: Check | undefined, otherwise: Check): Check =>
  (value, path) =>
    (typeof value === type ? check : otherwise)?.(value, path);

/** An object with these keys and no others. `undefined` counts as left out. */
export const shape =
  (checks: Record<string, Check>, required: string[] = []): Check =>
  (value, path) => {
    object(value, path || 'configuration');
    const given = value as Record<string, unknown>;
    for (const key of new Set([...Object.keys(given), ...required])) {
      const at = path ? `${path}.${key}` : key;
      if (!Object.hasOwn(checks, key)) {
        fail(at, `unknown option. Use one of ${Object.keys(checks).join(', ')}.`);
      }
      if (given[key] !== undefined) checks[key]?.(given[key], at);
      else if (required.includes(key)) fail(at, 'is missing. Add it.');
    }
  };
