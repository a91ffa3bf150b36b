/** Checks a resource whose dialect is `postgrest`. */
import { fail, is, listOf, mapOf, oneOf, shape, text, when, type Check } from './checks.js';

const byColumn =
  (check: Check): Check =>
  (value, path) => {
    mapOf(check)(value, path);
    const isColumn = is((name) => /^[^.]+\.[^.]+$/.test(name as string), 'a "table.column"');
    for (const name of Object.keys(value as object)) isColumn(name, path);
  };

export const checkOptions: Check = (value, path) =>
  shape({
    extends: text,
    collation: oneOf('binary', 'locale', 'icu'),
    maxRows: is(
      (rows) => rows === Infinity || (Number.isInteger(rows) && (rows as number) > 0),
      'a whole number above 0, or Infinity',
    ),
    references: byColumn(text),
    views: mapOf(text),
    types: byColumn(when('string', oneOf('text', 'other'), listOf(text))),
  })(value, path);

/** They speak of a record's own URL and its envelope, which PostgREST does not have. */
const MEANINGLESS = ['aliases', 'envelope', 'ifMatch', 'itemUrl', 'put'];
/** They speak of one table. */
const FOR_ONE_TABLE = ['actions', 'lists', 'relations'];

export function checkTable(
  table: { url: string; onUnsure?: string; actions?: object; lists?: object },
  at: string,
): void {
  const { url, onUnsure, actions = {}, lists = {} } = table;
  const given = (options: string[]) =>
    options.find((option) => Reflect.get(table, option) !== undefined);
  const [meaningless, unplaced] = [
    given(MEANINGLESS),
    /\/:\w+\/?$/.test(url) && given(FOR_ONE_TABLE),
  ];
  if (meaningless) fail(`${at}.${meaningless}`, 'does not apply to "postgrest". Remove it.');
  if (unplaced)
    fail(`${at}.${unplaced}`, 'is about one table. Give that table a resource of its own.');
  if (onUnsure === 'look-first')
    fail(`${at}.onUnsure`, '"look-first" does not work with "postgrest". Write "hold".');
  for (const name of Object.keys(actions))
    if (!/^POST rpc\/\w+(\/:\w+)?$/.test(name))
      fail(
        `${at}.actions`,
        `"${name}" is not a procedure. Write its name and the argument that holds the key, as in "POST rpc/like/:post_id".`,
      );
  const root = url.replace(/[^/]+\/?$/, '');
  for (const list of Object.keys(lists))
    if (!list.startsWith(root) || !/^[^/?:]+$/.test(list.slice(root.length)))
      fail(
        `${at}.lists`,
        `"${list}" is not a view beside the table. Write a URL such as "${root}open_items", with no query.`,
      );
}
