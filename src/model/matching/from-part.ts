/** Answers from a reply that has only some of the same rows, in the same order. */
import type { Arrangement } from './arrangement.js';
import { giveUp, INCOMPLETE, isDoubt, orDoubt, sure } from '../doubt.js';
import type { TableRow } from '../table-row.js';
import { columnsIn } from '../filter.js';
import type { Matcher } from './matcher.js';
import type { Match } from '../table-query.js';

/** The written rows, but for those that are still on some other page, or still on none. */
function bearing(
  { since, written, question, membership }: Matcher,
  { columns }: Arrangement,
): TableRow[] {
  const deciding = [...columnsIn(question.selection.filters), ...columns];
  const staysOn = (entry: TableRow) =>
    !columns.length && membership.wasIn(entry) === true && membership.isIn(entry) === true;
  return written.filter(
    (entry) =>
      since.isMember(entry) ||
      entry.isDeleted ||
      entry.doubt ||
      (since.hasChanged(entry, deciding) && !staysOn(entry)),
  );
}

function totalSince(matcher: Matcher, total: number, written: TableRow[]): number | undefined {
  const { membership, question } = matcher;
  if (matcher.isDisturbed(columnsIn(question.selection.filters), true)) return undefined;
  for (const entry of written) {
    const [is, was] = [membership.isIn(entry), membership.wasIn(entry)];
    if (!isDoubt(is) && !isDoubt(was)) total += +is - +was;
    else if (matcher.isLenient) matcher.told(INCOMPLETE, [entry], undefined);
    else return undefined;
  }
  return total;
}

/** The reply's first or last row as it was, which marks how far the reply is known to reach. */
function edge({ since }: Matcher, at: 0 | -1): TableRow {
  const entry = since.members().at(at)!;
  const before = since.touchesOf(entry)[0]?.before ?? entry.values;
  const values = { ...before, ...since.seenAs(entry) };
  return { index: -1, values, seen: { page: since.page!, place: -1 }, touches: [] };
}

/** Whether a written row that the reply lacks was on an earlier page. */
function wasBefore(
  matcher: Matcher,
  entry: TableRow,
  first: TableRow,
  order: Arrangement,
): boolean {
  const { since, membership } = matcher;
  const { before, wasSketch } = since.touchesOf(entry)[0]!;
  if (since.isMember(entry) || !sure(membership.wasIn(entry))) return false;
  const sign = wasSketch ? 0 : order.compare({ ...first, values: before! }, first);
  return (sign || giveUp(INCOMPLETE)) < 0;
}

/** The rows that lie within the reply's reach now, those of them that may have left it, and how far the first has moved. */
function reach(matcher: Matcher, order: Arrangement, isLast: boolean) {
  const { since, isSelected } = matcher;
  const { offset, cursor } = since.page!.selection;
  const written = bearing(matcher, order);
  const first = offset || cursor ? edge(matcher, 0) : undefined;
  const last = isLast ? undefined : edge(matcher, -1);
  const own = since.members().filter(isSelected);
  const entering = written.filter((entry) => !since.isMember(entry)).filter(isSelected);
  const all = matcher.sorted([first ?? [], own, last ?? [], entering].flat(), order);
  if (order === matcher.arrangement) matcher.checkTies(all);

  const [from, to] = [first ? all.indexOf(first) : -1, last ? all.indexOf(last) : all.length];
  // A row that left its page for a place that is not stored would be on none.
  const isKept = (entry: TableRow) =>
    matcher.isLenient && order === matcher.arrangement && entry.index >= 0 && since.isMember(entry);
  const isWithin = (at: number) => at > from && at < to;
  const rows = all.filter((entry, at) => isWithin(at) || isKept(entry));
  const strays = all.filter((entry, at) => !isWithin(at) && isKept(entry));
  if (!offset || !first) return { rows, strays, shift: 0 };
  const now = all.slice(0, from).filter((entry) => !isKept(entry));
  const then = written.filter((entry) =>
    matcher.told(
      orDoubt(() => wasBefore(matcher, entry, first, order)),
      [entry],
      false,
    ),
  );
  return { rows, strays, shift: now.length - then.length };
}

/** Nothing in an empty reply shows which rows would reach it. */
function fromEmpty(matcher: Matcher, written: TableRow[], total: number | undefined): Match {
  const { offset } = matcher.question.selection;
  const page = matcher.since.page!;
  const isPastEnd = page.isLast && (total ?? Infinity) <= offset;
  const entering = written.filter(matcher.isSelected);
  if (offset < page.selection.offset || (!matcher.isOwn && !isPastEnd && written.length))
    giveUp(INCOMPLETE);
  if (entering.length && !isPastEnd) matcher.told(INCOMPLETE, entering, undefined);
  return matcher.match([], total);
}

/** Unless it `mayBeShort`, it must be exact. It gives up if the first of its rows is not stored. */
export function fromPart(matcher: Matcher, mayBeShort = false): Match {
  const { since, question, membership, wanted } = matcher;
  const { selection } = question;
  const page = since.page!;
  const { offset, limit, cursor } = page.selection;
  const written = bearing(matcher, matcher.arrangement);
  const total = page.total === undefined ? undefined : totalSince(matcher, page.total, written);
  if (matcher.isDisturbed([], false) || (question.needsTotal && total === undefined))
    giveUp(INCOMPLETE);

  // Without a count, the app's own short list is taken to end where it does.
  const mayEnd = page.total === undefined && page.rows.length < limit && cursor === undefined;
  function windowUnder(order: Arrangement): { shown: TableRow[]; strays: TableRow[] } {
    const { rows, strays, shift } = reach(matcher, order, page.isLast || (mayBeShort && mayEnd));
    const start = selection.offset - offset - shift;
    return start < 0 ? giveUp(INCOMPLETE) : { shown: rows.slice(start, start + wanted), strays };
  }
  const hasRows = page.rows.length > 0 && selection.limit > 0;
  written.forEach(matcher.isSelected);
  const { shown = [], strays = [] } = hasRows ? windowUnder(matcher.arrangement) : {};
  const match =
    hasRows || !selection.limit ? matcher.match(shown, total) : fromEmpty(matcher, written, total);

  const moving = [...columnsIn(selection.filters), ...selection.order.map((one) => one.column)];
  // This reply, or a later one, may have been on its way and have such a write already.
  const hasRaced = (entry: TableRow) =>
    (since.isSeenSince(entry) && !since.isMember(entry)
      ? since.touchesOf(entry)
      : matcher.movesOf(entry, shown)
    ).some(({ write }) => write.time);
  // Under an order that nothing shows, any edit may have moved its row to another page.
  const isAdrift = (entry: TableRow) =>
    !selection.order.length &&
    since.hasNews(entry) &&
    matcher.arrangement.usual?.().basis === 'guessed';
  const isFull = page.isLast || shown.length >= (cursor === undefined ? wanted : page.rows.length);
  const isExact =
    isFull &&
    !(selection.limit && matcher.isDisturbed(moving, !!offset)) &&
    !(
      matcher.table.schema.isDescribed &&
      matcher.written.some((one) => hasRaced(one) || isAdrift(one))
    );
  if (!isExact && !mayBeShort) giveUp(INCOMPLETE);
  const involved = [...new Set([...since.members(), ...matcher.written])];
  // The server would fill the page with rows that are not stored. A cursor's next page starts with them.
  const isShort = !isFull && !mayEnd && cursor === undefined;
  const astray = strays.flatMap((entry) => since.touchesOf(entry).map(({ write }) => write));
  return {
    ...match,
    unapplied: [...new Set([...match.unapplied, ...(isShort ? match.writes : astray)])],
    stale: match.stale || (!isExact && match.writes.length > 0),
    isOrderUnsure:
      hasRows &&
      matcher.isOrderUnsure(
        involved.filter((entry) => membership.isIn(entry)),
        (order) => orDoubt(() => windowUnder(order).shown),
      ),
  };
}
