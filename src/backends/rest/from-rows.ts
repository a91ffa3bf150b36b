/** What a dialect makes of a collection whose rows are all at hand, as they are for `learn` and `check`. */
import type { Row } from '../../core/json.js';
import { once } from '../../core/once.js';
import { idFieldOf } from '../../core/records/shapes.js';
import { contained, firstOf, isDoubt, sure } from '../../model/doubt.js';
import { passes } from '../../model/filter.js';
import { matchIn } from '../../model/matching/matching.js';
import { NO_ROW_LIMIT } from '../../model/pages.js';
import { everything } from '../../model/selection.js';
import { Table } from '../../model/table.js';
import { orderingsOf } from '../../model/usual-order.js';
import type { CompiledDialect, ListReply, QueryPlan, SeenList } from '../dialects/plan.js';
import { valuesOf, waysToReply } from './derived-list.js';
import { asSeen } from './pages.js';
import { recordSchema } from './schema.js';

/** Each gives nothing where the server's result cannot be told. */
export interface FromRows {
  /** The rows that pass the plan's filters, in the order given. */
  passing(plan: QueryPlan): Row[] | undefined;
  /** The same in the plan's order, without its paging. */
  sorted(plan: QueryPlan): Row[] | undefined;
  reply(plan: QueryPlan, sample?: ListReply): ListReply | undefined;
}

function ifTold<T>(work: () => T): T | undefined {
  const result = contained(work);
  return isDoubt(result) ? undefined : result;
}

/** `rows` are in the server's usual order, and `lists` are replies that have held them. */
export function fromRows(
  dialect: CompiledDialect,
  rows: Row[],
  lists: readonly SeenList[] = [],
): FromRows {
  const schema = recordSchema({
    key: idFieldOf(rows[0], dialect.id),
    dialect,
    lists,
    written: lists.length ? [] : rows,
    usualOrders: () => orderingsOf([rows], { dialect }, undefined),
  });
  const whole = { selection: everything(), rows: asSeen(rows), time: 0, isLast: true };
  const table = once(() => new Table(schema, [whole], []));
  return {
    passing: ({ where }) => ifTold(() => rows.filter((row) => sure(passes(where, row, schema)))),
    sorted: (plan) =>
      ifTold(() => {
        const selection = { ...everything(), filters: plan.where, order: plan.terms };
        plan.vouch(whole.rows, schema);
        return valuesOf(matchIn(table(), { selection, rowLimit: NO_ROW_LIMIT }).entries);
      }),
    reply: (plan, sample) => ifTold(() => firstOf(waysToReply(table(), plan, () => sample)).reply),
  };
}
