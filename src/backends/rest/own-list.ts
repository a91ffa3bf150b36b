/** A stored list with the changes since, without the rest of its collection. */
import { sameJson, type Row } from '../../core/json.js';
import { withValueAt } from '../../core/records/shapes.js';
import { withTotalAt } from '../../core/records/totals.js';
import { ifSure } from '../../model/doubt.js';
import { placeIn, type TableRow } from '../../model/table-row.js';
import { opaque, type Filter } from '../../model/filter.js';
import { matchIn } from '../../model/matching/matching.js';
import { joinedPages, NO_ROW_LIMIT, type Page } from '../../model/pages.js';
import type { Match } from '../../model/table-query.js';
import type { Schema } from '../../model/schema.js';
import { Table } from '../../model/table.js';
import type { ListReply, QueryPlan } from '../dialects/plan.js';
import { countPending, isPending, writesOf, type Change } from './changes.js';
import type { ListCopy } from './copies.js';
import { schemaOf } from './collection-state.js';
import { pageOf } from './pages.js';
import type { Stored, DerivedReply } from './stored.js';

/** A stored list, and what is known of the rows that it asks for. */
export interface OwnList {
  list: ListCopy;
  plan?: QueryPlan;
  /** The declared test of its rows. */
  test?: Filter;
}

/** With no dialect, a query may leave out any row. So may a URL that no test describes. */
const isUndescribed = ({ list, plan, test }: OwnList): boolean =>
  !plan && !list.plain && (!test || list.params.length > 0);

function ownPage(own: OwnList, isCounted: boolean): Page {
  const { list, plan, test } = own;
  const page = pageOf(list, plan, isUndescribed(own) ? [opaque([])] : []);
  const { filters, order } = page.selection;
  // A number that may only be a price does not make it one page of several.
  const isOnlyPage = !plan && !isCounted;
  return {
    ...page,
    selection: {
      ...page.selection,
      filters: test ? [...filters, test] : filters,
      // A cursor's page that asks for no order is in the one that its rows show.
      order: plan?.order ? order : [],
    },
    total: isCounted ? page.total : undefined,
    isLast: page.isLast || isOnlyPage,
  };
}

/** The page with those around it, so that rows can move from one to the next. */
function withNeighbours(page: Page, { list }: OwnList, known: Stored, schema: Schema): Page {
  const others = known.lists.flatMap((other) => {
    const plan = other.plan ?? other.queryPlan;
    if (other.key === list.key || other.selection !== list.selection || !plan?.window) return [];
    const { selection, ...sibling } = pageOf(other, plan);
    const { filters, order } = page.selection;
    return { ...sibling, selection: { ...selection, filters, order } };
  });
  const times = known.confirmed.map(({ time }) => time);
  return joinedPages([page, ...others], schema, times).find((run) => run.parts!.has(page)) ?? page;
}

const keepFields = (row: Row, keep: (name: string) => boolean): Row =>
  Object.fromEntries(Object.entries(row).filter(([name]) => keep(name)));

/** A written record as this list would show it: lists may have fewer fields, or more. */
function asListed(entry: TableRow, page: Page, { list, plan }: OwnList, known: Stored): Row {
  const { values, touches } = entry;
  if (!touches.length) return values;
  const { itemFields } = known;
  const isListsOwn = (name: string) =>
    !plan && (!list.plain || (itemFields.length > 0 && !itemFields.includes(name)));
  const old = page.rows[placeIn(page, entry) ?? -1]?.values ?? {};
  const row = {
    ...values,
    ...keepFields(old, (name) => !Object.hasOwn(values, name) && isListsOwn(name)),
  };
  const isThin = list.rows.length && known.isThin(list);
  return isThin ? keepFields(row, (name) => list.fields().has(name)) : row;
}

/** Whether the server's own reply may differ, for a reason that the model cannot see. */
function mayDiffer(own: OwnList, match: Match, changes: Change[], known: Stored): boolean {
  const { list, plan } = own;
  const { page, entries, total } = match;
  const confirmed = changes.filter((change) => !isPending(change) && change.kind !== 'deny');
  if (confirmed.some((change) => !isPending(change) && change.inexact)) return true;
  if (isUndescribed(own)) return confirmed.some(({ kind, id }) => kind !== 'gone' || list.find(id));
  const written = entries.filter(({ touches }) => touches.some(({ write }) => write.time));
  // A field that this list has never had may be one that only items show, or merely optional.
  const isTrimmed = ({ values }: TableRow) =>
    Object.keys(values).some((name) => !list.fields().has(name));
  if (known.isThin(list) && written.some(isTrimmed)) return true;
  if (plan || !match.writes.some(({ time }) => time)) return false;
  // With no dialect, the list may be a page that is full, or silently capped.
  const hasShrunk = entries.length < list.rows.length || total !== page!.total;
  return (
    written.some((entry) => placeIn(page, entry) === undefined) ||
    (hasShrunk && (list.partial || list.total === undefined))
  );
}

const countWaiting = (changes: Change[]): number =>
  new Set(
    changes.flatMap((change) => (isPending(change) && !change.onlyHidesRow ? [change.write] : [])),
  ).size;

/** `same` says that the stored bytes are still right. Gives up where a page would start with an unknown row. */
export function ownList(own: OwnList, changes: Change[], known: Stored): DerivedReply {
  const { list, plan, test } = own;
  const { key, time, headers, body } = list;
  if (!changes.length)
    return { key, time, headers, body, stale: list.stale, pending: 0, same: true };

  const isCounted = list.isCounted || (!!list.totalPath && list.totalPath === known.countPath);
  const hasOwnOrder =
    !plan && !list.plain && (!test || (!!list.isExtraList && list.rows.length > 2));
  const lists = known.lists.includes(list) ? known.lists : [...known.lists, list];
  const schema = schemaOf(
    { ...known, lists },
    changes,
    plan?.order ? undefined : { ...list, hasOwnOrder },
  );
  const asked = ownPage(own, isCounted);
  const page = plan?.window ? withNeighbours(asked, own, known, schema) : asked;
  const isStrict = plan && known.format.dialect?.reader.isStrict && (plan.order || !plan.cursor);
  const match = matchIn(new Table(schema, [page], writesOf(changes, schema.key, lists)), {
    selection: asked.selection,
    own: page,
    needsTotal: asked.total !== undefined,
    isLenient: !isStrict || !!test,
    rowLimit: NO_ROW_LIMIT,
  });

  const rows = match.entries.map((entry) => asListed(entry, page, own, known));
  const pending = countPending(match.writes);
  const total = asked.total === undefined ? undefined : match.total;
  let reply: ListReply = { headers, body: withValueAt(body, list.path, rows) };
  if (total !== undefined) reply = withTotalAt(reply, total, list.totalPath);
  // Links and page counts follow from the total.
  const hasGrown = total !== asked.total;
  const paged = hasGrown && plan && ifSure(() => plan.render(rows, total!, list));
  if (paged) reply = { body: paged.body, headers: { ...reply.headers, ...paged.headers } };
  const hasOldLinks = hasGrown && !!plan?.window && !paged && !pending;
  const changesCount = changes.some(({ kind }) => kind === 'create' || kind === 'delete');
  const mayMove = isUndescribed(own) || (changesCount && !!list.totalPath && total === undefined);
  return {
    ...reply,
    key,
    time,
    stale:
      match.stale || match.isOrderUnsure || hasOldLinks || mayDiffer(own, match, changes, known),
    isOrderUnsure: match.isOrderUnsure,
    pending,
    unapplied: mayMove ? countWaiting(changes) : countPending(match.unapplied),
    same: !pending && !hasGrown && sameJson(rows, list.rows),
  };
}
