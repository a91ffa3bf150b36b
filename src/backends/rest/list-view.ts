import { contained, firstOf, giveUp, type Maybe } from '../../model/doubt.js';
import type { Filter } from '../../model/filter.js';
import type { QueryPlan } from '../dialects/plan.js';
import type { Change, PendingChange } from './changes.js';
import type { ListCopy } from './copies.js';
import { derivedList } from './derived-list.js';
import type { CollectionState } from './collection-state.js';
import { ownList } from './own-list.js';
import type { DerivedReply } from './stored.js';

export const changesSince = (time: number, known: CollectionState, pending: Change[]): Change[] => [
  ...known.confirmed.filter((change) => change.time > time),
  ...pending,
];

export const narrowed = (plan: QueryPlan, test?: Filter): QueryPlan =>
  test ? { ...plan, where: [...plan.where, test] } : plan;

/**
 * A list at the collection's own URL, as the server would give it after all known changes: out of every reply
 * that the dialect understands, or else out of its own. `test` is the declared test of its rows.
 */
export function listView(
  plan: QueryPlan | undefined,
  list: ListCopy | undefined,
  pending: PendingChange[],
  known: CollectionState,
  test?: Filter,
): Maybe<DerivedReply> {
  const derived = () => derivedList(narrowed(plan ?? giveUp(), test), list, pending, known);
  // A stored list's plan has learnt only from its own reply, and this one from them all.
  const own = () =>
    ownList(
      { list: list!, plan: list!.plan && (plan ?? list!.plan), test },
      changesSince(list!.time, known, pending),
      known,
    );
  return contained(() => firstOf(list ? [derived, own] : [derived]));
}
