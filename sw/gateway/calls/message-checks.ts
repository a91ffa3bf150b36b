/** The checks of what the page sends that several calls share. */
import { is, listOf, shape, type Check } from '../../../src/core/config/checks.js';

const MAX_TEXT = 16_384;
const MAX_ITEMS = 1000;

export const anything: Check = () => undefined;

export const short = /* @__PURE__ */ is(
  (v) => typeof v === 'string' && v.length <= MAX_TEXT,
  `a string of at most ${MAX_TEXT} characters`,
);

export const url: Check = (value, path) => {
  short(value, path);
  is((v) => /^https?:/.test(v as string), 'an HTTP URL')(value, path);
};

export const json = /* @__PURE__ */ is((v) => typeof v === 'string', 'JSON');

export const list =
  (check: Check): Check =>
  (value, path) => {
    is((v) => !Array.isArray(v) || v.length <= MAX_ITEMS, `a list of at most ${MAX_ITEMS} items`)(
      value,
      path,
    );
    listOf(check)(value, path);
  };

export const headers = /* @__PURE__ */ list(/* @__PURE__ */ list(short));

export const body = /* @__PURE__ */ is(
  (v) => Object.prototype.toString.call(v) === '[object ArrayBuffer]',
  'bytes',
);

const credentials = /* @__PURE__ */ is(
  (v) => v === 'omit' || v === 'same-origin' || v === 'include',
  'allowed',
);

/** `more` has the fields that it may have beside a request's own. */
export const request = (more?: Record<string, Check>): Check =>
  shape({ url, method: short, headers, body, credentials, cache: short, ...more }, [
    'url',
    'method',
    'headers',
  ]);
