/** The whole collection, or all of its rows that pass some filters, where stored lists are known to cover that. */
import { giveUp, ifSure, INCOMPLETE } from '../../model/doubt.js';
import { repeats, type Filter } from '../../model/filter.js';
import type { Plan } from '../dialects/plan.js';
import type { Row } from '../../core/json.js';
import { idOf } from '../../core/shapes.js';
import { arrange, orderingsFor } from './arrange.js';
import { Records, shownAfter, type ConfirmedChange, type Edit } from './changes.js';
import { hasFilters, selects, type ItemCopy, type ListCopy } from './copies.js';
import { coverByCursors } from './cursor-pages.js';
import { isFaithful } from './faithful.js';
import type { Knowledge, Table } from './knowledge.js';

/** How many rows there are: as the server says, or as the newest page that is not full shows. */
function sizeShownBy(page: ListCopy, { lists }: Knowledge): number | undefined {
  const isShort = ({ plan, rows }: ListCopy) =>
    plan?.window && plan.window.start + rows.length < plan.window.end;
  const ends = lists.filter((list) => list.selection === page.selection && isShort(list));
  // An empty page may lie far past the end, which shows when the pages do not join up.
  const last = ends.findLast(({ rows }) => rows.length) ?? ends.at(-1);
  return page.total ?? (last && last.plan!.window!.start + last.rows.length);
}

/** The pages that join up to the whole collection, with no write between their requests. */
function joinPages(
  newest: ListCopy,
  size: number,
  { lists, confirmed }: Knowledge,
): ListCopy[] | undefined {
  const pages: ListCopy[] = [];
  const siblings = lists.filter(
    ({ plan, total }) =>
      hasFilters(plan, newest.plan!.where) &&
      plan.order === newest.plan!.order &&
      total === newest.total,
  );
  for (let reached = 0; reached < size;) {
    const page = siblings.findLast(({ plan, rows }) => {
      const start = plan!.window?.start ?? 0;
      return (
        start <= reached &&
        start + rows.length > reached &&
        (rows.length < size || newest.total === undefined)
      );
    });
    if (!page) return undefined;
    pages.push(page);
    reached = (page.plan!.window?.start ?? 0) + page.rows.length;
  }
  const times = pages.map(({ time }) => time);
  const [first, last] = [Math.min(...times), Math.max(...times)];
  return confirmed.some(({ time }) => time > first && time < last) ? undefined : pages;
}

function cover(known: Knowledge, where: Filter[]): { from: ListCopy[]; rows: Row[] } | undefined {
  const candidates = known.lists.filter(({ plan }) => hasFilters(plan, where)).reverse();
  const tried = new Set<string>();
  for (const list of candidates) {
    if (!list.partial) return { from: [list], rows: list.rows };
    const followed = coverByCursors(list, known);
    if (followed) return followed;
    const group = `${list.total} ${list.plan!.order}`;
    const size = sizeShownBy(list, known);
    if (!size || tried.has(group)) continue;
    tried.add(group);
    const from = joinPages(list, size, known) ?? [];
    const rows: Row[] = [];
    for (const page of from)
      page.rows.forEach((row, i) => (rows[(page.plan!.window?.start ?? 0) + i] = row));
    // A record seen twice means that rows moved between the requests, and another was skipped.
    const ids = new Set(rows.map((row) => idOf(row, known.format.id)));
    if (ids.size === size && rows.length === size) return { from, rows };
  }
  return undefined;
}

export const pageOf = (rows: readonly Row[], { window, cursor }: Plan): readonly Row[] =>
  window ? rows.slice(window.start, window.end) : (cursor?.pageOf(rows) ?? rows);

/** For a table of the whole collection. */
export function applyChange(records: Records, change: Edit): void {
  if (change.kind !== 'deny') records.set(change.id, shownAfter(records.get(change.id), change));
}

const isWithin = (scope: Plan | undefined, row: Row): boolean =>
  !scope || (selects({ plan: scope, plain: false }, row) ?? giveUp(INCOMPLETE));

/** The same for any table. `true` if an old record has entered it, whose place is open. */
export function applyWithin(scope: Plan | undefined, records: Records, change: Edit): boolean {
  const { kind, id, before } = change;
  if (!scope || records.get(id) || kind === 'deny') {
    applyChange(records, change);
    return false;
  }
  const after = shownAfter(before, change);
  // The lists would have had the record, so what is known of it is out of date.
  if (kind === 'patch' && (!before || isWithin(scope, before))) giveUp(INCOMPLETE);
  if (!after || !isWithin(scope, after)) return false;
  records.set(id, after);
  return kind !== 'create';
}

/** Whether a row's fields say where it goes. */
export const hasOwnPlace = (known: Knowledge): boolean =>
  !!known.format.order && !orderingsFor(known)[0].lands;

const uncovered = (): Table => ({ from: [], time: 0, missing: new Map() });

/** `scope` is the plan of a stored list, whose filters choose the rows. */
export const buildTable = (known: Knowledge, scope?: Plan): Table =>
  ifSure(() => ({ ...tableOf(known, scope), scope })) ?? uncovered();

function tableOf(known: Knowledge, scope: Plan | undefined): Table {
  const missing: Table['missing'] = new Map();
  const where = scope?.where ?? [];
  const covered = cover(known, where);
  // The dialect must agree with the server on the rows that it has chosen.
  if (!covered || (scope && scope.filter(covered.rows)?.length !== covered.rows.length))
    return uncovered();
  const { from } = covered;
  const key = (row: Row) => idOf(row, known.format.id)!;
  const time = Math.min(...from.map((list) => list.time));
  let natural = !from[0]!.plan!.order;
  let stale = from.some((list) => list.stale);
  let rows: readonly Row[] = covered.rows;

  // A sorted cover does not show the server's own order, but an older unsorted one may.
  const older = natural ? undefined : known.lists.filter((list) => list.time < time);
  if (older?.some(({ plan }) => hasFilters(plan, where) && !plan.order)) {
    const unsorted = known.lists.filter(({ plan }) => !plan?.order || !hasFilters(plan, where));
    const order = buildTable(
      {
        ...known,
        lists: unsorted,
        confirmed: known.confirmed.filter((c) => c.time < time),
      },
      scope,
    ).rows;
    const newer = new Records(rows, known.format.id);
    const reordered = order?.map((row) => newer.get(key(row))).filter((row) => !!row);
    if (reordered?.length === rows.length) [rows, natural] = [reordered, true];
  }

  const later: (ListCopy | ItemCopy | ConfirmedChange)[] = [
    ...known.lists.filter((list) => list.plan && !from.includes(list)),
    ...known.lists.filter((list) => list.queryPlan && isFaithful(list, known)),
    ...(known.isThin(from[0]!) ? [] : known.items.filter((item) => item.plain)),
    ...known.confirmed,
  ].filter((event) => event.time > time);
  if (!later.length) return { rows, natural, from, time, stale, missing };

  const records = new Records(rows, known.format.id);
  const inOrder = () => arrange(records, orderingsFor(known));
  let contradicted = false;
  for (const event of later.sort((a, b) => a.time - b.time)) {
    if ('kind' in event) {
      if (applyWithin(scope, records, event) && !hasOwnPlace(known)) natural = false;
      stale ||= !!event.inexact;
      continue;
    }
    for (const row of 'rows' in event ? event.rows : [event.row]) {
      const isNew = !records.get(key(row));
      if (isNew && !isWithin(scope, row)) continue;
      // A record that came from elsewhere may not be the only one, so the cover is out of date.
      stale ||= isNew;
      if (isNew && scope && !hasOwnPlace(known)) natural = false;
      records.set(key(row), row);
    }
    if (!('rows' in event) || !event.plan || !repeats(event.plan.where, where)) continue;
    const selected = event.plan.select(natural ? inOrder().rows : records.rows, natural);
    const absent = selected
      ? pageOf(selected, event.plan!).filter((row) => !event.find(key(row)))
      : [];
    for (const row of absent) missing.set(key(row), event.time);
    const expected = selected ?? event.plan.filter(records.rows);
    contradicted ||= absent.length > 0 || (event.total ?? expected?.length) !== expected?.length;
  }
  if (contradicted) return { natural, from, time, stale, missing };
  if (!natural) return { rows: records.rows, natural, from, time, stale, missing };
  const arranged = inOrder();
  const isOrderUnsure = !arranged.isCertain();
  return { rows: arranged.rows, natural, from, time, stale, isOrderUnsure, missing };
}
