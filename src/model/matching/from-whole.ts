/** Answers from rows that are known to include every one that the selection has. */
import type { Row } from '../../core/json.js';
import { giveUp, INCOMPLETE, isDoubt, orDoubt, sure, type Maybe } from '../doubt.js';
import type { TableRow } from '../table-row.js';
import { columnsIn, passes, type Filter } from '../filter.js';
import type { Matcher } from './matcher.js';
import { Membership } from './membership.js';
import type { Match } from '../table-query.js';
import { orderText } from '../selection.js';

/** Rows in a selection's order. */
interface Listing {
  rows: TableRow[];
  isOrderUnsure: boolean;
}

/** A listing with what a scan needs in plain arrays: each row's values, or nothing where something has happened to it. */
interface Scannable extends Listing {
  intact: (Row | undefined)[];
}

function listing(matcher: Matcher, rows: TableRow[]): Listing {
  // A waiting write is shown in its likeliest place, which no request could improve on.
  const settled = () => rows.filter(({ touches }) => touches.every(({ write }) => write.time));
  return {
    rows: matcher.sorted(rows),
    isOrderUnsure:
      rows.length > 1 &&
      matcher.isOrderUnsure(rows, (arrangement) => arrangement.sorted(settled())),
  };
}

function windowOf(matcher: Matcher, { rows, isOrderUnsure }: Listing): Match {
  const { selection, locate } = matcher.question;
  const { offset, limit, order } = selection;
  const { start, end } = locate?.(rows) ?? { start: offset, end: offset + matcher.wanted };
  // With no order, nothing tells which rows the server would leave out.
  const isCut = offset ? offset < rows.length : limit < rows.length;
  const isAnyOrder = !order.length && !matcher.table.schema.usualOrders;
  if (isCut && limit && isAnyOrder && !matcher.isOwn) giveUp();
  matcher.checkTies(rows, start, end);
  return { ...matcher.match(rows.slice(start, end), rows.length), isOrderUnsure };
}

/** `candidates` hold every row that passes, unless a blind write has changed a column of `filters`. */
export function fromAll(matcher: Matcher, candidates: TableRow[], filters: Filter[] = []): Match {
  if (matcher.isDisturbed(columnsIn(filters), false)) giveUp(INCOMPLETE);
  const rows = candidates.filter(matcher.isSelected);
  const { limit } = matcher.question.selection;
  return windowOf(matcher, limit ? listing(matcher, rows) : { rows, isOrderUnsure: false });
}

/** The reply's rows and those that may have joined them, out of `entries`. */
function candidatesIn({ since, table }: Matcher, entries: TableRow[]): TableRow[] {
  const isOther = (entry: TableRow) =>
    !since.isMember(entry) && (since.isSeenSince(entry) || since.touchesOf(entry).length > 0);
  const members =
    entries === table.entries
      ? since.members()
      : entries
          .filter((entry) => since.isMember(entry))
          .sort((a, b) => since.placeOf(a)! - since.placeOf(b)!);
  return members.concat(entries.filter(isOther));
}

/** All that the reply selects now, in the question's order. Queries that differ in their filters share it. */
function wholeListing(matcher: Matcher): Maybe<Scannable> {
  const { since, table, question } = matcher;
  const membership = new Membership(since, since.page!.selection.filters);
  const rows = () => candidatesIn(matcher, table.entries).filter((one) => membership.isIn(one));
  return table.remembered(since.page!, orderText(question.selection), () =>
    orDoubt(() => {
      const all = listing(matcher, rows());
      return {
        ...all,
        intact: all.rows.map((one) => (since.isIntact(one) ? one.values : undefined)),
      };
    }),
  );
}

/** From a reply that holds every row which passes its own filters. */
export function fromWhole(matcher: Matcher): Match {
  const { table, since, question } = matcher;
  const { filters } = since.page!.selection;
  const narrowed = table.narrowedTo(question.selection.filters);
  const living = () =>
    [...new Set(candidatesIn(matcher, narrowed))].filter(({ isDeleted }) => !isDeleted);
  const isShared = narrowed === table.entries && question.selection.limit && !matcher.isOwn;
  // Rows that this query leaves out may be all that is in doubt.
  const whole = isShared ? wholeListing(matcher) : INCOMPLETE;
  question.vouch?.(isDoubt(whole) ? living() : whole.rows);
  if (isDoubt(whole)) return fromAll(matcher, living(), filters);
  if (matcher.isDisturbed(columnsIn(filters), false)) giveUp(INCOMPLETE);
  const { further } = matcher.membership;
  const rows = whole.rows.filter((entry, at) => {
    const values = whole.intact[at];
    if (!values || question.keeps) return matcher.isSelected(entry);
    const truth = passes(further, values, table.schema);
    return truth && sure(truth);
  });
  return windowOf(matcher, { ...whole, rows });
}
