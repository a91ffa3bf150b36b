/** A list out of all the replies that the dialect understands. */
import { sameJson, type Row } from '../../core/json.js';
import { once } from '../../core/once.js';
import { findRows } from '../../core/records/shapes.js';
import { firstOf } from '../../model/doubt.js';
import type { TableRow } from '../../model/table-row.js';
import { coversOf, matchIn, waysIn } from '../../model/matching/matching.js';
import { NO_ROW_LIMIT, type Page } from '../../model/pages.js';
import type { Match, TableQuery } from '../../model/table-query.js';
import type { Table } from '../../model/table.js';
import type { Evidence, ListReply, Located, QueryPlan } from '../dialects/plan.js';
import { countPending, type PendingChange } from './changes.js';
import type { ListCopy } from './copies.js';
import type { CollectionState } from './collection-state.js';
import { selectionOf } from './pages.js';
import type { DerivedReply } from './stored.js';

export const valuesOf = (entries: TableRow[]): Row[] => entries.map(({ values }) => values);

/** The stored lists that a page is made of. */
function listsIn(page: Page, { lists }: CollectionState): ListCopy[] {
  const byKey = new Map(lists.map((list) => [list.key, list]));
  return [...(page.parts ?? [page])].map(({ request }) => byKey.get(request!)!);
}

export interface Rendered {
  match: Match;
  reply: ListReply;
}

/** The ways in which a table may give the plan's reply. `sampleFor` gives one to take the envelope from. */
export function waysToReply(
  table: Table<Evidence>,
  plan: QueryPlan,
  sampleFor: (page: Page) => ListReply | undefined,
): (() => Rendered)[] {
  const { schema } = table;
  let located: Located | undefined;
  const question: TableQuery = {
    selection: selectionOf(plan),
    rowLimit: NO_ROW_LIMIT,
    needsTotal: true,
    vouch: (rows) => plan.vouch(rows, schema),
    locate:
      plan.locate &&
      ((rows) => (located = plan.locate!(rows.length, () => valuesOf(rows), schema))),
  };
  return waysIn(table, question).map((way) => () => {
    located = undefined;
    const match = way();
    const sample = sampleFor(match.page!);
    return { match, reply: plan.render(valuesOf(match.entries), match.total!, sample, located) };
  });
}

/** `own` is the stored reply to this very list, and `sample` one to take the envelope from. It may give up. */
export function derivedList(
  plan: QueryPlan,
  own: ListCopy | undefined,
  pending: PendingChange[],
  known: CollectionState,
  sample = own,
): DerivedReply {
  const sampleFor = (page: Page) => sample ?? listsIn(page, known)[0]!;
  const ways = known.tables(pending).flatMap((table) => waysToReply(table, plan, sampleFor));
  const { match, reply } = firstOf(ways);
  const { page, total, isOrderUnsure } = match;
  const shown = countPending(match.writes);
  const same =
    !shown &&
    !!own &&
    sameJson(findRows(reply.body, own.path)?.rows, own.rows) &&
    (plan.cursor ? sameJson(reply.body, own.body) : (own.total ?? total) === total);
  const basis = own && (same || own.time >= match.time) ? own : undefined;
  const time = Math.max(basis?.time ?? 0, match.time);
  const { 'content-type': type = '' } = sampleFor(page!).headers;
  const since = known.confirmed.filter((change) => change.time > (same ? time : match.time));
  // A reply that is newer than every write has shown the order.
  const isSettled = same && basis!.time >= match.time && !since.length;
  return {
    body: reply.body,
    headers: { ...(basis?.headers ?? { 'content-type': type }), ...reply.headers },
    key: (basis ?? listsIn(page!, known)[0]!).key,
    time,
    stale: isSettled
      ? basis!.stale
      : match.stale || isOrderUnsure || since.some(({ inexact }) => inexact),
    isOrderUnsure: isOrderUnsure && !isSettled,
    pending: shown,
    unapplied: countPending(match.unapplied),
    same,
    derived: !basis,
  };
}

/** Every record, where stored lists hold them all. */
export interface WholeCollection {
  /** The lists that it is made of, and the oldest one's time. */
  from: ListCopy[];
  time: number;
  /** In the order of those lists, with the changes since. */
  now(): Match;
}

export function wholeCollection(
  known: CollectionState,
  pending?: PendingChange[],
): WholeCollection | undefined {
  for (const table of known.tables(pending)) {
    const [own] = coversOf(table, []);
    if (!own) continue;
    const selection = { ...own.selection, limit: Infinity };
    const question = { selection, own, isLenient: true, rowLimit: NO_ROW_LIMIT };
    return { from: listsIn(own, known), time: own.time, now: once(() => matchIn(table, question)) };
  }
  return undefined;
}
