/** Whether a list's rows are the records as their own URLs would give them. */
import { pageAfter } from '../../core/http/further-pages.js';
import { field, isRow, sameJson, type Json, type Row } from '../../core/json.js';
import { idOf } from '../../core/records/shapes.js';
import { observed, type Fact } from '../../model/fact.js';
import type { ListCopy } from './copies.js';
import type { Stored } from './stored.js';

/** Some servers use these to choose fields or a language, so no reply vouches for them. */
const RESHAPING =
  /^[_$]?(fields?|select|include|embed|expand|populate|only|omit|exclude|attributes|projection|view(?!s)|lang|locale)/i;
/** With a whole number, or none, these choose a page. */
const PAGING =
  /^[_$]?(page|per_?page|page_?size|size|limit|offset|skip|start|end|(page|pagination)\[\w*\])$/i;
const SORTING = /^[_$]?(cursor|sort(_?by|\[\w*\])?|order(_?by|ing)?)$/i;

const SEARCHING = /^[_$]?(q|search)$/i;

/** A parameter that says which rows, and nothing of their fields. `?size=small` may, and a search may mark its terms. */
function onlyChooses([name, value]: [string, string], rows: Row[]): boolean {
  if (SEARCHING.test(name)) return !/<(\w+)[^<>]*>[^<>]+<\/\1>/.test(JSON.stringify(rows));
  return !value || SORTING.test(name) || (PAGING.test(name) && /^\d+$/.test(value));
}

function holds(value: Json | undefined, text: string): boolean {
  if (Array.isArray(value)) return value.some((item) => holds(item, text));
  if (isRow(value)) return Object.values(value).some((item) => holds(item, text));
  return value !== undefined && `${value as string}` === text;
}

/** Every row has the parameter's value, or the field that it compares. */
function isSeenToFilter([name, value]: [string, string], rows: Row[]): boolean {
  const [, fieldName = '', operator] =
    /^(?:filter\[)?(.*?)\]?(__?(?:[gl]te?|ne|in|like|i?contains)|\[\$?\w+\])?$/.exec(name) ?? [];
  const isWord = !/^(true|false|\d*)$/.test(value);
  return rows.every((row) => {
    const own = field(row, fieldName) ?? field(row.attributes, fieldName);
    if (own !== undefined) return !!operator || holds(own, value);
    return isWord && Object.values(row).some((item) => Array.isArray(item) && holds(item, value));
  });
}

/** The parameters in which a list's link to its next page differs from its own query. */
function pagingIn({ body, headers, params, rows }: ListCopy): string[] {
  const url = new URL(`http://localhost/?${new URLSearchParams(params)}`);
  const next = pageAfter({ body, headers, url, length: rows.length });
  return [...(next?.searchParams ?? [])]
    .filter(([name, value]) => url.searchParams.get(name) !== value)
    .map(([name]) => name);
}

const isPlainlyFaithful = ({ params, rows, isUnderstood }: ListCopy, { lists }: Stored): boolean =>
  isUnderstood ||
  params.every(
    (param) =>
      onlyChooses(param, rows) ||
      isSeenToFilter(param, rows) ||
      lists.some((list) => pagingIn(list).includes(param[0])),
  );

/** Some of its rows are in replies that are beyond doubt, and all of those are equal there. */
function isVouchedFor(list: ListCopy, { lists, format }: Stored): boolean {
  const witnesses = lists.filter(({ plain, plan }) => plain || plan);
  const pairs = list.rows.flatMap((row) => {
    const id = idOf(row, format.id)!;
    const other = witnesses.findLast((witness) => witness.find(id))?.find(id);
    return other ? [[row, other]] : [];
  });
  return pairs.length > 0 && pairs.every(([row, other]) => sameJson(row, other));
}

/** A list at another URL may leave out fields that the collection's own rows all have. */
function lacksFields(list: ListCopy, { lists }: Stored): boolean {
  const { rows = [] } = lists.findLast(({ plain, plan, rows }) => (plain || plan) && rows[0]) ?? {};
  return Object.keys(rows[0] ?? {}).some(
    (name) => !list.fields().has(name) && rows.every((row) => name in row),
  );
}

/** Nothing has shown what a record has, and a list at another URL may be a search's summaries. */
const isUnproven = ({ isExtraList }: ListCopy, { lists, itemFields }: Stored): boolean =>
  !!isExtraList && !itemFields.length && !lists.some((list) => !list.isExtraList && list.rows[0]);

type Trust = 'known' | 'vouched' | 'none';

function trustIn(list: ListCopy, known: Stored): Trust {
  if (!list.isUnderstood && list.params.some(([name]) => RESHAPING.test(name))) return 'none';
  if (isUnproven(list, known) || (list.isExtraList && lacksFields(list, known))) return 'none';
  if (isPlainlyFaithful(list, known)) return 'known';
  return isVouchedFor(list, known) ? 'vouched' : 'none';
}

const trusts = new WeakMap<Stored, Map<ListCopy, Trust>>();

/** `item` is the stored reply for one of its records, which a row in any doubt does not replace. */
export function isFaithful(list: ListCopy, known: Stored, item?: Row): boolean {
  if (list.plain || list.plan) return true;
  const all = trusts.get(known) ?? new Map<ListCopy, Trust>();
  if (!all.has(list)) trusts.set(known, all.set(list, trustIn(list, known)));
  if (!item) return all.get(list) !== 'none';
  // `?draft=true` may pick another version of a record, and say so in a field of that name.
  const isOtherVersion = list.params.some(
    ([name, value]) => /^(true|1)$/.test(value) && `${field(item, name) as string}` === 'false',
  );
  return all.get(list) === 'known' && (list.isUnderstood || !isOtherVersion);
}

export function rowsAreRecords(list: ListCopy, known: Stored, resource: string): Fact<boolean> {
  if (isUnproven(list, known))
    return {
      guess: true,
      advice: `"${resource}" has been read only in its lists option, whose rows may lack fields, so none is given as a record. Read one record, or prime the collection.`,
    };
  if (isFaithful(list, known) || !list.params.length) return observed(!known.isThin(list));
  const names = list.params.filter((param) => !onlyChooses(param, list.rows)).map(([name]) => name);
  const advice = `${names.join(' or ')} may change the rows of "${resource}", so none is given as a record. If it only chooses rows, describe it in resources.${resource}.dialect.`;
  return { guess: true, advice };
}
