import { ifSure } from '../../model/doubt.js';
import { repeats } from '../../model/filter.js';
import type { Plan } from '../dialects/plan.js';
import { sameJson, type Row } from '../../core/json.js';
import { findRows, idOf } from '../../core/shapes.js';
import { arrange, orderingsFor } from './arrange.js';
import { Records, shownAfter, type PendingChange } from './changes.js';
import { selects, type ListCopy } from './copies.js';
import type { Knowledge, Table, View } from './knowledge.js';
import { patchList } from './patch-list.js';
import { applyWithin, hasOwnPlace, pageOf } from './table.js';

// Dialects remember sort orders by array, so equal inputs must give the very same array.
const overlaid = new WeakMap<Table, { pending: PendingChange[]; shown?: Shown }>();

type Shown = Pick<Table, 'rows' | 'natural'>;

function overlay(pending: PendingChange[], table: Table, known: Knowledge): Shown {
  const records = new Records(table.rows!, known.format.id);
  let { natural } = table;
  for (const change of pending)
    if (applyWithin(table.scope, records, change) && !hasOwnPlace(known)) natural = false;
  return { rows: (natural ? arrange(records, orderingsFor(known)) : records).rows, natural };
}

function withPending(pending: PendingChange[], table: Table, known: Knowledge): Shown | undefined {
  if (!pending.length || !table.rows) return table;
  if (overlaid.get(table)?.pending !== pending)
    overlaid.set(table, { pending, shown: ifSure(() => overlay(pending, table, known)) });
  return overlaid.get(table)!.shown;
}

function fromTable(
  table: Table,
  plan: Plan,
  own: ListCopy | undefined,
  pending: PendingChange[],
  known: Knowledge,
  given: ListCopy | undefined,
): View | undefined {
  const { id } = known.format;
  const { rows, natural } = withPending(pending, table, known) ?? {};
  const selected = rows && plan.select(rows, !!natural);
  if (!selected) return undefined;
  const page = pageOf(selected, plan);
  const sample = given ?? table.from[0]!;
  const reply = plan.render(page, selected.length, sample);
  if (!reply) return undefined;

  let shown = 0;
  if (pending.length) {
    const without = pageOf(plan.select(table.rows!, !!table.natural) ?? [], plan);
    const ids = new Set([...page, ...without].map((row) => idOf(row, id)));
    const counted = (row?: Row) => !!row && selects({ plan, plain: false }, row);
    shown = pending.filter(
      (change) =>
        !change.hides &&
        (ids.has(change.id) ||
          counted(change.before) !== counted(shownAfter(change.before, change))),
    ).length;
  }
  const same =
    !shown &&
    !!own &&
    sameJson(findRows(reply.body, own.path)?.rows, own.rows) &&
    (plan.cursor
      ? sameJson(reply.body, own.body)
      : (own.total ?? selected.length) === selected.length);
  const basis = own && (same || own.time >= table.time) ? own : undefined;
  const { 'content-type': type = '' } = sample.headers;
  // A reply that is newer than every write has shown the order.
  const isSettled = !!basis && same && !known.confirmed.some(({ time }) => time > basis.time);
  const isOrderUnsure = table.isOrderUnsure && !plan.order && !isSettled;
  const isStale =
    basis && basis.time > table.time
      ? basis.stale || known.confirmed.some((c) => c.inexact && c.time > basis.time)
      : table.stale;
  return {
    body: reply.body,
    headers: { ...(basis?.headers ?? { 'content-type': type }), ...reply.headers },
    key: (basis ?? table.from[0]!).key,
    time: Math.max(basis?.time ?? 0, table.time),
    stale: isStale || isOrderUnsure,
    isOrderUnsure,
    pending: shown,
    same,
    derived: !basis,
  };
}

/** The stored reply, with the changes since. */
function patchedOwn(
  plan: Plan | undefined,
  own: ListCopy,
  pending: PendingChange[],
  known: Knowledge,
): View | undefined {
  // A stored list's plan has learnt only from its own reply, and this one from them all.
  const { filter, placing } = plan ?? {};
  const informed = filter && own.plan ? { ...own, plan: { ...own.plan, filter, placing } } : own;
  // Nothing tells where a cursor's page lies among the others, unless it asks for an order.
  const isAdrift = own.plan?.cursor && own.partial && !own.plan.order;
  return patchList(
    isAdrift ? { ...own, plan: undefined } : informed,
    [...known.confirmed.filter(({ time }) => time > own.time), ...pending],
    known,
    informed.plan?.placing,
  );
}

/**
 * A list as the server would give it after all known changes: out of the whole collection, its own stored
 * reply, or a filtered list that holds all of its rows. `sample` is a reply to take the envelope from.
 */
export function listView(
  plan: Plan | undefined,
  own: ListCopy | undefined,
  pending: PendingChange[],
  known: Knowledge,
  sample = own,
): View | undefined {
  const outOf = (scope?: Plan) =>
    plan && fromTable(known.table(scope), plan, own, pending, known, sample);
  const view = outOf() ?? (own && patchedOwn(plan, own, pending, known));
  if (view || !plan) return view;
  for (const { plan: wider } of [...known.lists].reverse()) {
    const narrowed = wider?.where.length && repeats(plan.where, wider.where) && outOf(wider);
    if (narrowed) return narrowed;
  }
  return undefined;
}
