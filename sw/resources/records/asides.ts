/** Lists of a collection's records at other URLs than its own, such as `/posts/feed`. */
import type { Plan } from '../../../src/backends/dialects/plan.js';
import { plainJson, sameJson, type Row } from '../../../src/core/json.js';
import { idFieldOf, idOf, withValueAt } from '../../../src/core/shapes.js';
import { changesTo, isPending, Records, type Change } from '../../../src/backends/rest/changes.js';
import {
  itemCopy,
  listCopy,
  type ListCopy,
  type Snapshot,
} from '../../../src/backends/rest/copies.js';
import type { Knowledge, View } from '../../../src/backends/rest/knowledge.js';
import { listView } from '../../../src/backends/rest/list-view.js';
import { compareRows, orderingsOf } from '../../../src/backends/rest/orderings.js';
import { patchList } from '../../../src/backends/rest/patch-list.js';
import { copiesIn, withLinkedChanges } from '../../../src/backends/rest/relations.js';
import { applyChange } from '../../../src/backends/rest/table.js';
import { ifSure, orGiveUp } from '../../../src/model/doubt.js';
import { opaque } from '../../../src/model/filter.js';
import type { Place } from '../catalog.js';
import type { Resource } from '../resource.js';
import type { Habits } from './habits.js';
import type { Question } from './outcome.js';

/** Whether the rows may be this resource's records: they have its key, and little that its records lack. */
export function hasOwnRecords(list: ListCopy, { format }: Resource, habits: Habits): boolean {
  const usual = [...(habits.listFields ?? []), ...(habits.itemFields ?? [])];
  const [first] = list.rows;
  const names = [...list.fields()].filter((name) => name !== idFieldOf(first, format.id));
  const isInOtherEnvelope = !!list.path && !!habits.list && list.path !== habits.list;
  return (
    !isInOtherEnvelope &&
    list.rows.every((row) => idOf(row, format.id) !== undefined) &&
    (!first ||
      !usual.length ||
      names.filter((name) => usual.includes(name)).length > names.length / 2)
  );
}

/** The URL without the parameters that choose the list, which leaves the rest to the dialect. */
export function restOf(href: string, aside: Place['aside']): string {
  if (!aside?.taken.length) return href;
  const url = new URL(href);
  for (const name of aside.taken) url.searchParams.delete(name);
  return url.href;
}

/** The list in a reply that is not at the collection's own URL, if it holds the same records. */
export function asideCopy(
  snapshot: Snapshot,
  { resource, aside }: Pick<Place, 'resource' | 'aside'>,
  habits: Habits,
): ListCopy | undefined {
  const list = listCopy({ ...snapshot, url: restOf(snapshot.url, aside) }, resource.format, true);
  if (!list) return undefined;
  const { searchParams } = new URL(snapshot.url);
  if (aside)
    return {
      ...list,
      pattern: aside.pattern,
      selection: list.selection + JSON.stringify(aside.taken.map((name) => searchParams.get(name))),
    };
  return !itemCopy(snapshot, resource.format) && hasOwnRecords(list, resource, habits)
    ? list
    : undefined;
}

type Test = (row: Row) => boolean;

const plainRows = new WeakMap<Row, Row>();

/** The row as the configuration's functions get it. A test meets the same rows in read after read. */
function plainRow(row: Row): Row {
  if (!plainRows.has(row)) plainRows.set(row, plainJson(row) as Row);
  return plainRows.get(row)!;
}

/** The declared test, which sees each row with its embedded records as they are now. It gives up if that throws. */
function testOf({ place, links }: Question, since: number): Test | undefined {
  const { holds } = place.aside ?? (place.id === undefined ? place.resource : {});
  return (
    holds &&
    ((row) => {
      const shown = plainRow(withLinkedChanges(row, links, since));
      return !!orGiveUp(() => holds(shown, place.params));
    })
  );
}

const narrowed = (plan: Plan, test: Test): Plan => ({
  ...plan,
  where: [...plan.where, opaque('lists')],
  filter: (rows) => ifSure(() => plan.filter(rows)?.filter(test)),
  select: (rows, natural) => ifSure(() => plan.select(rows, natural)?.filter(test)),
});

/** Whether the dialect would write this reply as the server did. Another URL may have another envelope. */
function fitsDialect(list: ListCopy): boolean {
  const made = list.queryPlan?.render(list.rows, list.total ?? list.rows.length, list);
  return (
    !!made && `${Object.keys(made.body ?? {}).sort()}` === `${Object.keys(list.body ?? {}).sort()}`
  );
}

/** The dialect's links to other pages would lack the parameters that choose the list. */
const wouldMislink = ({ resource, aside }: Place): boolean =>
  !!aside?.taken.length &&
  /\$(\w+Url|link)/.test(
    JSON.stringify([resource.format.dialect?.list, resource.format.dialect?.headers]),
  );

function withTest(list: ListCopy, test: Test, isDescribed: boolean): ListCopy {
  if (list.queryPlan && isDescribed) return { ...list, plan: narrowed(list.queryPlan, test) };
  // With no dialect, a query may leave out any row; but no query adds one that the test refuses.
  return { ...list, holds: (row) => ifSure(() => test(row) && (!list.params.length || undefined)) };
}

/** A change to an embedded record, as a change to each listed row that embeds it. */
function passedOn({ rows, time }: ListCopy, { links, known }: Question): Change[] {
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
function likeSiblings(
  question: Question,
  siblings: ListCopy[],
  known: Knowledge,
  pending: Question['pending'],
): View | undefined {
  const { url, place } = question;
  const table = known.table();
  const test = testOf(question, table.time);
  const sample = siblings.at(-1);
  const isBare = ({ body, path, rows, partial }: ListCopy) =>
    !partial && sameJson(body, withValueAt(null, path, rows));
  if (
    !test ||
    !table.rows ||
    !sample ||
    !siblings.every(isBare) ||
    new URL(restOf(url.href, place.aside)).search
  )
    return undefined;

  const records = new Records(table.rows, known.format.id);
  for (const change of pending) applyChange(records, change);
  const selected = ifSure(() => records.rows.filter(test));
  const longest = Math.max(1, ...siblings.map(({ rows }) => rows.length));
  const [{ fields, isGuess }] = orderingsOf(
    siblings.map(({ rows }) => rows),
    { ...known.format, order: undefined },
    undefined,
  );
  if (
    !selected ||
    selected.length > longest ||
    (selected.length > 1 && (isGuess || !fields.length))
  )
    return undefined;
  return {
    body: withValueAt(
      null,
      sample.path,
      selected.sort((a, b) => compareRows(fields, a, b)),
    ),
    headers: { 'content-type': sample.headers['content-type'] ?? '' },
    time: table.time,
    stale: table.stale,
    pending: pending.filter(({ id, hides }) => !hides && selected.includes(records.get(id)!))
      .length,
    derived: true,
  };
}

/** `plan` is the dialect's reading of the query, and `own` the stored reply. */
export function asideView(
  question: Question,
  plan: Plan | undefined,
  own: ListCopy | undefined,
  known: Knowledge,
  pending: Question['pending'],
): View | undefined {
  const siblings = known.lists.filter(
    ({ pattern }) => pattern && pattern === question.place.aside?.pattern,
  );
  const isDescribed = !!plan && !wouldMislink(question.place) && siblings.every(fitsDialect);
  const since = own?.time ?? 0;
  const all = [{ confirmed: known.confirmed, pending }, ...question.links];
  const hasNews = all.some(
    (some) => some.pending.length || (some.confirmed.at(-1)?.time ?? 0) > since,
  );
  const table =
    question.place.aside?.holds && isDescribed && (hasNews || !own) ? known.table() : undefined;
  const derived =
    table?.rows &&
    listView(narrowed(plan!, testOf(question, table.time)!), undefined, pending, known, own);
  if (derived) return derived;
  if (!own) return isDescribed ? undefined : likeSiblings(question, siblings, known, pending);

  const confirmed = known.confirmed.filter(({ time }) => time > since);
  const test = testOf(question, since);
  if (!test) return patchList(own, [...confirmed, ...pending], known);
  const lists = known.lists.map((list) =>
    list.selection === own.selection ? withTest(list, test, isDescribed) : list,
  );
  const page = lists[known.lists.indexOf(own)]!;
  const view = patchList(page, [...confirmed, ...pending, ...passedOn(own, question)], {
    ...known,
    lists,
  });
  // Rows that are not stored may have entered it by such a change.
  const isOvertaken = question.links.some(({ confirmed }) => (confirmed.at(-1)?.time ?? 0) > since);
  return view && { ...view, stale: view.stale || isOvertaken };
}

/** A list at the collection's own URL, which leaves out the records that fail its declared test. */
export function mainView(
  question: Question,
  plan: Plan | undefined,
  own: ListCopy | undefined,
  known: Knowledge,
  pending: Question['pending'],
): View | undefined {
  const test = testOf(question, own?.time ?? 0);
  if (!test) return listView(plan, own, pending, known);
  const tested = plan && { ...narrowed(plan, test), placing: undefined };
  return listView(tested, own && withTest(own, test, false), pending, known);
}
