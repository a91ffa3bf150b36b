/** Shows changes in one stored list, without knowing the rest of its collection. */
import type { Placing } from '../dialects/plan.js';
import { sameJson, type Row } from '../../core/json.js';
import { once } from '../../core/once.js';
import { idOf, withValueAt } from '../../core/shapes.js';
import { withTotalAt } from '../../core/totals.js';
import { arrange, orderingsFor } from './arrange.js';
import { isPending, Records, shownAfter, type Change } from './changes.js';
import { selects, type ListCopy } from './copies.js';
import type { Knowledge, View } from './knowledge.js';
import { withNeighbours } from './neighbours.js';
import { compareRows, type Ordering } from './orderings.js';
import { placedRows } from './placed-rows.js';

const keepFields = (row: Row, keep: (name: string) => boolean): Row =>
  Object.fromEntries(Object.entries(row).filter(([name]) => keep(name)));

/** The changed record as this list would show it: lists may have fewer fields, or more. */
function asListed(row: Row, old: Row | undefined, list: ListCopy, known: Knowledge): Row {
  const { itemFields } = known;
  const listOnly = (name: string) =>
    !(list.plan ?? list.plain) ||
    (itemFields.length > 0 && !list.plan && !itemFields.includes(name));
  const full = old
    ? { ...row, ...keepFields(old, (name) => !Object.hasOwn(row, name) && listOnly(name)) }
    : row;
  const thin = list.rows.length && known.isThin(list);
  return thin ? keepFields(full, (name) => list.fields().has(name)) : full;
}

/** Leaves out the added rows that belong to earlier or later pages. */
function fitPage(rows: Row[], added: (row: Row) => boolean, list: ListCopy): Row[] {
  const { start = 0, end = Infinity } = list.plan?.window ?? {};
  const isLastPage =
    start + list.rows.length >= (list.total ?? Infinity) || list.rows.length < end - start;
  const firstOwn = list.rows.length
    ? rows.findIndex((row) => !added(row))
    : start - (list.total ?? start);
  const lastOwn = rows.findLastIndex((row) => !added(row));
  return rows
    .slice(start ? Math.max(firstOwn, 0) : 0, isLastPage ? undefined : lastOwn + 1)
    .slice(0, end - start);
}

/** A stored list as changes are applied to it. */
interface Patching {
  list: ListCopy;
  known: Knowledge;
  records: Records;
  placing?: Placing;
  /** The dialect cannot tell whether a written record belongs in it. */
  isInDoubt?: boolean;
  /** More than a number's name shows that it is one page of several. */
  isPage: boolean;
  orderings(): [Ordering, ...Ordering[]];
  /** The keys of the rows that have entered it, and of those among them that are new records. */
  added: Set<string | undefined>;
  created: Set<string | undefined>;
  grown: number;
  pending: number;
  unapplied: number;
  stale?: boolean;
  touched: boolean;
}

const putsNewFirst = ({ lands, fields }: Ordering): boolean =>
  lands ? lands === 'first' : fields[0]?.sign === -1;

/** Whether the record passes the list's filters after a change. The server has judged what that leaves alone. */
function passes(
  { list, placing }: Patching,
  after: Row,
  before: Row | undefined,
  isListed: boolean,
): boolean | undefined {
  if (!placing) return selects(list, after);
  const isJudged = (isListed || !list.partial) && before && placing.filtersAlike(before, after);
  return (isListed && isJudged) || (placing.selects(after) ?? (isJudged ? false : undefined));
}

const leavesInPlace = ({ placing }: Patching, before?: Row, after?: Row): boolean =>
  !!(placing && before && after) &&
  placing.filtersAlike(before, after) &&
  placing.sortsAlike(before, after);

function apply(patching: Patching, change: Change): void {
  const { list, known, records, isPage, placing } = patching;
  const old = records.get(change.id);
  if (change.kind === 'deny' || (change.kind === 'gone' && !old)) return;
  const before = old ? { ...change.before, ...old } : change.before;
  const after = shownAfter(before, change);
  const isNew = change.kind === 'create';
  const unfiltered = list.plan && !list.plan.where.length;
  const was =
    !!old ||
    (isNew || !list.partial
      ? false
      : unfiltered || (before && passes(patching, before, undefined, false)));
  const is = after
    ? passes(patching, after, before, !!old)
    : change.kind === 'patch'
      ? undefined
      : false;
  const stays = is ?? !!old;
  const moved = was !== undefined && (is !== undefined || !!old) ? +stays - +was : 0;
  const isReordered = ({ fields }: Ordering) =>
    !!after && fields.length > 0 && (!before || compareRows(fields, before, after) !== 0);
  // An edit moves a record between pages only under a sort; with no dialect, little tells where.
  const hasRoom = () =>
    list.plan
      ? !was || !!list.plan.order || isReordered(patching.orderings()[0])
      : !list.partial || (isNew && (!isPage || putsNewFirst(patching.orderings()[0])));
  const isElsewhere = !old && list.partial && leavesInPlace(patching, before, after);
  const enters = !old && stays && !isElsewhere && hasRoom();
  if (placing && !old && !isElsewhere) {
    const isLeftOut = is && !was && !enters && !isNew;
    const mayShiftPage = !!list.plan?.window?.start && was !== false;
    patching.isInDoubt ||= isLeftOut || mayShiftPage || was === undefined;
  }
  patching.isInDoubt ||= !!placing && !!after && !isElsewhere && is === undefined;
  if (old || enters) {
    const row = stays ? asListed(shownAfter(old ?? before, change)!, old, list, known) : undefined;
    records.set(change.id, row);
    if (row && !old) patching.added.add(idOf(row, known.format.id));
    if (row && isNew) patching.created.add(idOf(row, known.format.id));
  }
  patching.grown += moved;
  const shows = !!(old || moved || (enters && !was));
  patching.touched ||= shows || enters;
  if (isPending(change)) {
    const mayEnter =
      !old && !isElsewhere && (is === undefined || (is && !enters && !list.plan && !was));
    if (!change.hides && (shows || mayEnter)) patching[shows ? 'pending' : 'unapplied']++;
    return;
  }

  const mayHaveMoved = () => patching.orderings().some((one) => one.isGuess || isReordered(one));
  const placed = list.partial
    ? !moved && was !== undefined && !list.plan?.order && !(stays && mayHaveMoved())
    : old
      ? !(stays && list.plan?.order)
      : !stays || isNew;
  // With no dialect, the list may be a page that is full, or silently capped.
  const maybeCapped = moved && !list.plan && (moved > 0 || list.total === undefined);
  // A field that this list has never had may be one that only items show, or merely optional.
  const trimmed =
    stays &&
    after &&
    known.isThin(list) &&
    Object.keys(after).some((name) => !list.fields().has(name));
  const readable = is !== undefined && (old || list.plan || list.plain || list.holds);
  patching.stale ||= !placed || !readable || !!(maybeCapped || trimmed || change.inexact);
}

/** The rows in the list's order. `isOrderUnsure` if the server may have them in another. */
function sorted(
  patching: Patching,
  hasConfirmed: boolean,
): Pick<View, 'isOrderUnsure'> & { rows?: Row[] } {
  const { list, known, records, created, touched } = patching;
  if (!touched) return { rows: records.rows };
  if (list.plan?.order) {
    const { rows } = records;
    const { placing } = list.plan;
    const selected = list.plan.select(rows, true);
    const isSettled = selected?.length === rows.length;
    patching.stale ||= !isSettled;
    if (placing) return { rows: placedRows(list, records, placing) };
    return { rows: isSettled ? [...selected] : rows };
  }
  const isCreated = (row: Row) => created.has(idOf(row, known.format.id));
  const { rows, isCertain } = arrange(records, patching.orderings(), isCreated);
  return { rows, isOrderUnsure: hasConfirmed && !isCertain() };
}

/** The rows that `page` holds now, out of those of the patched run of pages around it. */
function rowsOf(page: ListCopy, rows: Row[], { list, known, added }: Patching): Row[] {
  const window = page.plan?.window;
  // A row that was pushed off such a page would be on none, since the next one stays as it is.
  if (!window || (added.size && page.hasCursor())) return rows;
  const { start } = list.plan!.window!;
  const isFitted = list.plan!.placing && list.plan!.order && list.rows.length;
  const fitting = isFitted
    ? rows
    : fitPage(rows, (row) => added.has(idOf(row, known.format.id)), list);
  return fitting.slice(window.start - start, window.end - start);
}

function startPatching(list: ListCopy, known: Knowledge, isCounted: boolean): Patching {
  return {
    list,
    known,
    records: new Records(list.rows, known.format.id),
    isPage: list.partial && isCounted,
    orderings: once(() => orderingsFor(known, list)),
    added: new Set(),
    created: new Set(),
    grown: 0,
    pending: 0,
    unapplied: 0,
    stale: list.stale,
    touched: false,
  };
}

/**
 * `same` says that the stored bytes are still right. `undefined` for a page into which a pending
 * create pushes a row that is not stored, and where `placing` cannot tell a record's place.
 */
export function patchList(
  page: ListCopy,
  changes: Change[],
  known: Knowledge,
  placing?: Placing,
): View | undefined {
  const { id } = known.format;
  const isCounted = page.isCounted || (!!page.totalPath && page.totalPath === known.countPath);
  const run = changes.length ? withNeighbours(page, known) : page;
  const patching = { ...startPatching(run, known, isCounted), placing };
  for (const change of changes) apply(patching, change);
  const { rows: all, isOrderUnsure } = sorted(patching, !changes.every(isPending));
  const { grown, pending, unapplied, touched, created, isInDoubt } = patching;
  if (!all || isInDoubt) return undefined;

  const isPushedDown = () =>
    !!all[0] &&
    created.has(idOf(all[0], id)) &&
    changes.some((c) => isPending(c) && c.kind === 'create');
  if (run.plan?.window?.start && !run.plan.order && page.rows.length && isPushedDown())
    return undefined;

  const rows = rowsOf(page, all, patching);
  let stale = patching.stale || isOrderUnsure;
  let reply = { headers: page.headers, body: withValueAt(page.body, page.path, rows) };
  const total = isCounted && page.total !== undefined ? page.total + grown : undefined;
  if (total !== undefined) reply = withTotalAt(reply, total, page.totalPath);
  // Links and page counts follow from the total.
  const paged = grown && total !== undefined && page.plan?.render(rows, total, page);
  if (paged) reply = { body: paged.body, headers: { ...reply.headers, ...paged.headers } };
  else stale ||= !!(grown && page.plan?.window) && !pending;
  const same = !pending && !grown && (!touched || sameJson(rows, page.rows));
  return {
    ...reply,
    key: page.key,
    time: page.time,
    stale,
    isOrderUnsure,
    pending,
    unapplied,
    same,
  };
}
