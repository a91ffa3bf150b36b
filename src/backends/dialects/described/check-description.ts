import {
  count,
  fail,
  flag,
  is,
  listOf,
  mapOf,
  oneOf,
  shape,
  text,
  type Check,
} from '../../../core/config/checks.js';
import { isRow } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import { LOOKUP } from '../django/lookup-names.js';
import { DIALECT_NAMES, ENGINE_NAMES } from '../../names.js';
import { COMPARISONS } from '../operators.js';
import { VARIABLE } from './replies.js';

const operator = oneOf(...COMPARISONS, 'truthy', 'regex', 'search', 'where', null);

const filter: Check = (value, path) => {
  if (!Array.isArray(value)) return operator(value, path);
  listOf(text)(value, path);
  operator(value[0], `${path}[0]`);
  text(value[1], `${path}[1]`);
};

const variable = is(
  (value) => !/^\$/.test(value as string) || VARIABLE.test(value as string),
  'a variable. See docs/reference/dialects.md',
);
const template: Check = (value, path) => (isRow(value) ? mapOf(template) : variable)(value, path);

const fieldType: Check = (value, path) =>
  Array.isArray(value)
    ? listOf(is((item) => /string|number/.test(typeof item), 'text or a number'))(value, path)
    : oneOf('text', 'number', 'boolean', 'date', 'time')(value, path);

const lookup = is(
  (value) => LOOKUP.test(value as string),
  'a lookup that is answered. See docs/back-ends/django.md',
);

const suffixes = is(
  (value) =>
    Array.isArray(value) &&
    value.length === 2 &&
    value[0] !== value[1] &&
    value.every((suffix) => typeof suffix === 'string' && !suffix.includes(',')),
  "two different endings with no comma. Write them as [':asc', ':desc']",
);

const checkKeys = shape({
  extends: oneOf(...DIALECT_NAMES, ...ENGINE_NAMES),
  deleteReply: oneOf('record', 'empty'),
  putReplaces: flag,
  appends: flag,
  idType: oneOf('number', 'string'),
  item: (value, path) => value === null || text(value, path),
  filters: mapOf(filter),
  choices: listOf(text),
  ignoresEmpty: listOf(text),
  lookups: mapOf(listOf(lookup)),
  fields: mapOf(fieldType),
  database: oneOf('sqlite', 'postgresql', 'memory'),
  compare: oneOf('typed', 'text', 'literal'),
  collation: oneOf('binary', 'locale'),
  fieldsIn: text,
  except: is((value) => value instanceof RegExp, 'a regular expression'),
  sort: shape({
    param: text,
    fields: listOf(text),
    order: text,
    pairs: flag,
    suffixes,
    nulls: oneOf('high', 'low', 'last', 'falsy'),
    stable: flag,
  }),
  paging: shape({
    page: text,
    firstPage: oneOf(0, 1),
    offset: text,
    end: text,
    cursor: text,
    size: text,
    defaultSize: count,
    maxSize: count,
    optional: flag,
    pastEnd: oneOf('empty', 'last'),
    links: oneOf('in-place', 'appended', 'sorted', 'alone'),
  }),
  list: template,
  headers: mapOf(template),
});

export const checkDescription: Check = (value, path) => {
  checkKeys(value, path);
  const {
    extends: base = '',
    sort,
    lookups,
    paging,
    database,
    choices,
    ignoresEmpty,
  } = value as Dialect;
  const onlyFor = (key: string, given: unknown, ...names: string[]) => {
    if (given && !names.includes(base))
      fail(`${path}.${key}`, `needs extends: '${names.join("' or '")}'.`);
  };
  if (sort && !sort.param && /^(|laravel|rails)$/.test(base))
    fail(`${path}.sort.param`, 'is missing. Add it.');
  if (sort?.suffixes && (sort.order || sort.pairs))
    fail(`${path}.sort.suffixes`, 'gives the directions. Leave out order and pairs.');
  for (const [key, given] of Object.entries({
    choices,
    ignoresEmpty,
    'sort.suffixes': sort?.suffixes,
  }))
    if (given && /django|feathers/.test(base))
      fail(`${path}.${key}`, `does not work with extends: '${base}'. Leave it out.`);
  onlyFor('lookups', lookups, 'django');
  onlyFor('paging.cursor', paging?.cursor, 'django', 'laravel');
  onlyFor('paging.links', paging?.links === 'alone', 'laravel');
  onlyFor('database', database, 'django', 'feathers');
};
