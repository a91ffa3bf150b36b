import { expect, test } from 'vitest';
import { dialectCheck } from '../../../src/core/config/check.js';
import { BUILT_IN } from '../../../src/backends/dialects/built-in.js';
import { checkDescription } from '../../../src/backends/dialects/described/index.js';

const check = dialectCheck(checkDescription);

test.each(['json-server', 'json-server-1', 'json-api'])(
  '%s is a description that a user could have written',
  (name) => {
    const dialect = structuredClone(BUILT_IN[name]);
    expect(dialect).toEqual(BUILT_IN[name]);
    expect(() => check(dialect, 'dialect')).not.toThrow();
  },
);

test.each([
  ['spring', 'dialect: "spring" is not allowed. Write one of "json-server", "json-server-1"'],
  ['constructor', 'dialect: "constructor" is not allowed'],
  [null, 'dialect: null is not an object'],
  [{ sorting: {} }, 'dialect.sorting: unknown option'],
  [{ sort: 'ordering' }, 'dialect.sort: "ordering" is not an object'],
  [{ sort: {} }, 'dialect.sort.param: is missing'],
  [{ filters: { '*': 'equals' } }, 'dialect.filters.*: "equals" is not allowed'],
  [{ filters: { min: ['gte'] } }, 'dialect.filters.min[1]: undefined is not'],
  [{ paging: { defaultSize: -1 } }, 'dialect.paging.defaultSize: -1 is not a whole number'],
  [{ list: { meta: { n: '$count' } } }, 'dialect.list.meta.n: "$count" is not a variable'],
  [{ paging: { links: 'alone' } }, "dialect.paging.links: needs extends: 'laravel'"],
  [{ extends: 'rails', sort: { fields: ['id'] } }, 'dialect.sort.param: is missing'],
  [{ extends: 'spring' }, 'dialect.extends: "spring" is not allowed'],
  [{ fields: { price: 'money' } }, 'dialect.fields.price: "money" is not allowed'],
  [{ lookups: {} }, "dialect.lookups: needs extends: 'django'"],
  [{ extends: 'django', lookups: { a: ['regex'] } }, 'dialect.lookups.a[0]: "regex" is not a'],
  [{ except: 'a' }, 'dialect.except: "a" is not a regular expression'],
])('%j is refused with the option and the fix', (value, message) => {
  expect(() => check(value, 'dialect')).toThrow(
    expect.objectContaining({ code: 'bad-config', message: expect.stringContaining(message) }),
  );
});
