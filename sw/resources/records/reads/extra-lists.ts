/** Lists of a collection's records at other URLs than its own, such as `/posts/feed`. */
import type { QueryPlan } from '../../../../src/backends/dialects/plan.js';
import {
  changesTo,
  countPending,
  isPending,
  type Change,
  type Changes,
} from '../../../../src/backends/rest/changes.js';
import {
  itemCopy,
  listCopy,
  type ListCopy,
  type Snapshot,
} from '../../../../src/backends/rest/copies.js';
import {
  derivedList,
  valuesOf,
  wholeCollection,
} from '../../../../src/backends/rest/derived-list.js';
import { changesSince, narrowed } from '../../../../src/backends/rest/list-view.js';
import { ownList } from '../../../../src/backends/rest/own-list.js';
import { copiesIn, withLinkedChanges } from '../../../../src/backends/rest/relations.js';
import type { DerivedReply } from '../../../../src/backends/rest/stored.js';
import { plainJson, sameJson, type Row } from '../../../../src/core/json.js';
import { idFieldOf, idOf, withValueAt } from '../../../../src/core/records/shapes.js';
import {
  contained,
  firstOf,
  giveUp,
  ifSure,
  INCOMPLETE,
  orGiveUp,
  sure,
  withDoubts,
  type Maybe,
} from '../../../../src/model/doubt.js';
import { ANY, opaque, passes, type Filter } from '../../../../src/model/filter.js';
import { compareRows, orderingsOf } from '../../../../src/model/usual-order.js';
import type { ResourceMatch } from '../../catalog.js';
import type { Resource } from '../../resource.js';
import type { ServerFacts } from '../server-facts.js';
import type { ResourceRead } from './outcome.js';

/** Whether the rows may be this resource's records: they have its key, and little that its records lack. */
export function hasOwnRecords(
  list: ListCopy,
  { format }: Resource,
  serverFacts: ServerFacts,
): boolean {
  const usual = [...(serverFacts.listFields ?? []), ...(serverFacts.itemFields ?? [])];
  const [first] = list.rows;
  const names = [...list.fields()].filter((name) => name !== idFieldOf(first, format.id));
  const isInOtherEnvelope = !!list.path && !!serverFacts.list && list.path !== serverFacts.list;
  return (
    !isInOtherEnvelope &&
    list.rows.every((row) => idOf(row, format.id) !== undefined) &&
    (!first ||
      !usual.length ||
      names.filter((name) => usual.includes(name)).length > names.length / 2)
  );
}

/** The URL without the parameters that choose the list, which leaves the rest to the dialect. */
export function restOf(href: string, extraList: ResourceMatch['extraList']): string {
  if (!extraList?.taken.length) return href;
  const url = new URL(href);
  for (const name of extraList.taken) url.searchParams.delete(name);
  return url.href;
}

/** The list in a reply that is not at the collection's own URL, if it holds the same records. */
export function extraListCopy(
  snapshot: Snapshot,
  { resource, extraList }: Pick<ResourceMatch, 'resource' | 'extraList'>,
  serverFacts: ServerFacts,
): ListCopy | undefined {
  const list = listCopy(
    { ...snapshot, url: restOf(snapshot.url, extraList) },
    resource.format,
    true,
  );
  if (!list) return undefined;
  const { searchParams } = new URL(snapshot.url);
  if (extraList)
    return {
      ...list,
      pattern: extraList.pattern,
      isSubset: !!extraList.holds,
      selection:
        list.selection + JSON.stringify(extraList.taken.map((name) => searchParams.get(name))),
    };
  return !itemCopy(snapshot, resource.format) && hasOwnRecords(list, resource, serverFacts)
    ? list
    : undefined;
}

const plainRows = new WeakMap<Row, Row>();

/** The row as the configuration's functions get it. A test meets the same rows in read after read. */
function plainRow(row: Row): Row {
  if (!plainRows.has(row)) plainRows.set(row, plainJson(row) as Row);
  return plainRows.get(row)!;
}

/** The declared test, which sees each row with its embedded records as they are now. It is a doubt if that throws. */
export function testOf({ place, links }: ResourceRead, since: number): Filter | undefined {
  const { holds } = place.extraList ?? (place.id === undefined ? place.resource : {});
  const test = (row: Row) => {
    const shown = plainRow(withLinkedChanges(row, links, since));
    return !!orGiveUp(() => holds!(shown, place.params));
  };
  return holds && opaque(['lists'], [ANY], withDoubts(test));
}

/** Whether the dialect would write this reply as the server did. Another URL may have another envelope. */
function fitsDialect(list: ListCopy): boolean {
  const made = ifSure(() =>
    list.queryPlan?.render(list.rows, list.total ?? list.rows.length, list),
  );
  return (
    !!made && `${Object.keys(made.body ?? {}).sort()}` === `${Object.keys(list.body ?? {}).sort()}`
  );
}

/** The dialect's links to other pages would lack the parameters that choose the list. */
const wouldMislink = ({ resource, extraList }: ResourceMatch): boolean =>
  !!extraList?.taken.length &&
  /\$(\w+Url|link)/.test(
    JSON.stringify([resource.format.dialect?.list, resource.format.dialect?.headers]),
  );

/** A change to an embedded record, as a change to each listed row that embeds it. */
function passedOn({ rows, time }: ListCopy, { links, known }: ResourceRead): Change[] {
  return rows.flatMap((row) =>
    links
      .flatMap((link) =>
        copiesIn(row[link.field]).flatMap((copy) =>
          [link.confirmed, link.pending].flatMap((changes) =>
            changesTo(idOf(copy, link.idField)!, changes, link.idField),
          ),
        ),
      )
      .filter((change) => isPending(change) || change.time > time)
      .slice(-1)
      .map((change) => ({
        ...change,
        kind: 'patch' as const,
        id: idOf(row, known.format.id)!,
        row: {},
        filled: undefined,
        before: row,
      })),
  );
}

/**
 * A list that the dialect does not describe, made like the stored ones of its kind. Those must hold nothing
 * but rows, show in which order, and have been as long.
 */
function likeSiblings(question: ResourceRead, siblings: ListCopy[]): DerivedReply {
  const { url, place, known, pending } = question;
  const { time, now } = wholeCollection(known, pending) ?? giveUp(INCOMPLETE);
  const test = testOf(question, time) ?? giveUp();
  const sample = siblings.at(-1) ?? giveUp();
  const isBare = ({ body, path, rows, partial }: ListCopy) =>
    !partial && sameJson(body, withValueAt(null, path, rows));
  if (!siblings.every(isBare) || new URL(restOf(url.href, place.extraList)).search) giveUp();

  const { entries, table, stale } = now();
  const selected = entries.filter(({ values }) => sure(passes([test], values, table.schema)));
  const longest = Math.max(1, ...siblings.map(({ rows }) => rows.length));
  const [{ fields, basis }] = orderingsOf(
    siblings.map(({ rows }) => rows),
    { ...known.format, order: undefined },
    undefined,
  );
  const isOrdered = selected.length < 2 || (basis !== 'guessed' && fields.length > 0);
  if (selected.length > longest || !isOrdered) giveUp(INCOMPLETE);
  const rows = valuesOf(selected).sort((a, b) => compareRows(fields, a, b));
  return {
    body: withValueAt(null, sample.path, rows),
    headers: { 'content-type': sample.headers['content-type'] ?? '' },
    time,
    stale,
    pending: countPending(selected.flatMap(({ touches }) => touches.map(({ write }) => write))),
    derived: true,
  };
}

/** `plan` is the dialect's reading of the query, and `list` the stored reply. */
export function extraListView(
  question: ResourceRead,
  plan: QueryPlan | undefined,
  list: ListCopy | undefined,
): Maybe<DerivedReply> {
  const { place, known, pending, links } = question;
  const siblings = known.lists.filter(
    ({ pattern }) => pattern && pattern === place.extraList?.pattern,
  );
  const isDescribed = !!plan && !wouldMislink(place) && siblings.every(fitsDialect);
  const since = list?.time ?? 0;
  const isOvertaken = ({ confirmed }: Changes) => (confirmed.at(-1)?.time ?? 0) > since;
  const hasNews = [{ confirmed: known.confirmed, pending }, ...links].some(
    (some) => some.pending.length || isOvertaken(some),
  );

  function derived(): DerivedReply {
    if (!isDescribed || !place.extraList?.holds || (list && !hasNews)) giveUp();
    const { time } = wholeCollection(known) ?? giveUp(INCOMPLETE);
    return derivedList(narrowed(plan!, testOf(question, time)), undefined, pending, known, list);
  }

  function own(): DerivedReply {
    if (!list) return isDescribed ? giveUp() : likeSiblings(question, siblings);
    const test = testOf(question, since);
    const changes = changesSince(since, known, pending);
    if (!test) return ownList({ list }, changes, known);
    const described = { list, plan: isDescribed ? list.queryPlan : undefined, test };
    const view = ownList(described, [...changes, ...passedOn(list, question)], known);
    // Rows that are not stored may have entered it by such a change.
    return { ...view, stale: view.stale || links.some(isOvertaken) };
  }

  return contained(() => firstOf([derived, own]));
}
