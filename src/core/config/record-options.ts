/** Checks what a resource says of its records. */
import { fail, flag, is, listOf, mapOf, oneOf, shape, text, when, type Check } from './checks.js';
import { isRow } from '../json.js';
import { itemsOf } from '../http/patterns.js';

type Resources = Record<string, { url: string }>;

const paramsIn = (url: string): string[] => url.match(/\/:\w+/g) ?? [];

const isFields = (value: unknown) => typeof value === 'function' || isRow(value);

/** An object whose keys have a check as well as its values. */
const keyedBy =
  (key: Check, value: Check): Check =>
  (given, path) => {
    mapOf(value)(given, path);
    for (const name of Object.keys(given as object)) key(name, path);
  };

export function recordChecks(resources: object, url: Check): Record<string, Check> {
  const fields = is(isFields, 'an object of fields, or a function that gives one');
  const resourceName = oneOf(...Object.keys(resources));
  return {
    order: is(
      (value) => typeof value === 'string' && /^-?\w[\w.$-]*(,-?\w[\w.$-]*)*$/.test(value),
      'an order. Write fields such as "-createdAt" or "-pinned,title", or "newest-first"',
    ),
    defaults: fields,
    stamps: fields,
    actions: keyedBy(
      is(
        (name) =>
          /^(POST|PUT|PATCH|DELETE) [^\s/?#:*]+(\/[^\s/?#:*]+)*(\/:\w+)?$/.test(name as string) ||
          /^(POST|PUT|PATCH|DELETE) (?=.*\/:id(\/|$))(\/[^\s/?#*]+)+\/?$/.test(name as string),
        'an action. Write a method and the path beneath a record, such as "POST like", or a whole path, such as "POST /likes/:id"',
      ),
      is(
        (value) => value === null || isFields(value),
        'the fields that change, a function that gives them, or null',
      ),
    ),
    relations: mapOf(
      when('string', resourceName, shape({ resource: resourceName, key: text }, ['resource'])),
    ),
    lists: keyedBy(
      (list, path) => url((list as string).replace(/\?[^?#]+$/, ''), path),
      is(
        (value) => value === true || typeof value === 'function',
        'true, or a function that says whether the list holds a record',
      ),
    ),
    aliases: listOf((alias, path) => {
      url(alias, path);
      if (paramsIn(alias as string).length) fail(path, 'must be one URL, with no :name.');
    }),
    public: flag,
    put: oneOf('keeps', 'drops'),
  };
}

interface Linking {
  url: string;
  itemUrl?: string;
  lists?: object;
  aliases?: string[];
  actions?: object;
  relations?: Record<string, string | { resource: string }>;
}

/** A nested collection can be found only from a URL that names all of its parents. */
export function checkParents(resources: Resources): void {
  const check = (from: string, to: string, path: string) => {
    const missing = paramsIn(to).find((param) => !paramsIn(from).includes(param));
    if (missing) fail(path, `${from} does not say which ${to} is meant. It needs ${missing}.`);
  };
  for (const [name, resource] of Object.entries<Linking>(resources)) {
    const { url, itemUrl, lists = {}, relations = {}, aliases = [], actions = {} } = resource;
    if (itemUrl) {
      check(itemsOf(itemUrl), url, `resources.${name}.itemUrl`);
      check(url, itemsOf(itemUrl), `resources.${name}.itemUrl`);
    }
    for (const list of Object.keys(lists)) check(list, url, `resources.${name}.lists`);
    for (const alias of aliases) check(alias, url, `resources.${name}.aliases`);
    for (const action of Object.keys(actions).filter((one) => one.includes(' /')))
      check(action, url, `resources.${name}.actions`);
    for (const [field, relation] of Object.entries(relations)) {
      const other = resources[typeof relation === 'string' ? relation : relation.resource]!;
      check(url, other.url, `resources.${name}.relations.${field}`);
    }
  }
}
