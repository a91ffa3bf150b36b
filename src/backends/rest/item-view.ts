import { sameJson, type Row } from '../../core/json.js';
import { idOf } from '../../core/records/shapes.js';
import { placeIn } from '../../model/table-row.js';
import { passes } from '../../model/filter.js';
import { withFieldsOf } from '../../model/mutation.js';
import { isWhole, type Page } from '../../model/pages.js';
import { changesTo, isPending, shownAfter, type Change, type PendingChange } from './changes.js';
import type { ItemCopy, ListCopy } from './copies.js';
import { isFaithful } from './faithful.js';
import type { CollectionState } from './collection-state.js';

/** The best that is known of one record. Without `row`, it is gone or unknown. */
export interface RecordState {
  row?: Row;
  /** The reply that it was last seen in. */
  seenIn?: ItemCopy | ListCopy;
  time: number;
  stale?: boolean;
  pending: number;
  /** The last change to it. */
  last?: Change;
  /** `row` equals the item's own stored reply. */
  same?: boolean;
}

const timeOf = (change?: Change): number =>
  change ? (isPending(change) ? Date.now() : change.time) : 0;

/** A newer list should hold the record and does not, so it changed or was deleted. */
function isInDoubt(
  id: string,
  { row, time, seenIn }: RecordState,
  known: CollectionState,
): boolean {
  const newer = known.lists.filter((list) => list.time > time && !list.find(id));
  // A list with no dialect may be silently capped: too weak a reason to drop the item's own reply.
  const isOwn = !!seenIn && 'row' in seenIn;
  if (!isOwn && newer.some(({ plain, partial }) => plain && !partial)) return true;
  if (!newer.some(({ plan }) => plan)) return false;
  return known.tables().some((table) => {
    const entry = table.withKey(id);
    const lacksIt = (page: Page) => !entry || placeIn(page, entry) === undefined;
    return table.pages.some(
      (page) =>
        page.time > time &&
        isWhole(page) &&
        lacksIt(page) &&
        passes(page.selection.filters, row!, table.schema) === true,
    );
  });
}

/**
 * The newest copy of a record, with the changes since. With `thin`, any list's row will do: it is
 * then the record as the app knew it, and not fit to be an answer.
 */
export function recordState(
  id: string,
  own: ItemCopy | undefined,
  pending: PendingChange[],
  known: CollectionState,
  thin = false,
): RecordState {
  const idField = known.format.id;
  // A query may add to an item or take from it, so such a reply can only be patched.
  const isolated = own && !own.plain;
  const list = isolated
    ? undefined
    : known.lists.findLast(
        (list) =>
          list.time > (own?.time ?? 0) &&
          list.find(id) &&
          (thin || (isFaithful(list, known, own?.row) && !known.isThin(list))),
      );
  const seenIn = list ?? own;
  let row = list?.find(id) ?? own?.row;
  if (list && own && thin && known.isThin(list)) row = withFieldsOf(own.row, row!);
  const state: RecordState = {
    row,
    seenIn,
    time: seenIn?.time ?? 0,
    stale: seenIn?.stale,
    pending: 0,
  };

  const apply = (change: Change) => {
    const isOwn = change.id === id;
    const next = shownAfter(isOwn ? state.row : change.before, change);
    const kept = next && (idOf(next, idField) === id || (isOwn && isPending(change)));
    state.row = kept ? (isolated && state.row ? withFieldsOf(state.row, next) : next) : undefined;
    state.last = change;
    if (isPending(change)) state.pending++;
    else if (change.kind === 'patch' || change.inexact || isolated)
      state.stale ||= change.inexact || isolated;
    else [state.time, state.stale] = [change.time, change.stale];
  };
  for (const change of changesTo(id, known.confirmed, idField)) {
    if (timeOf(change) > (seenIn?.time ?? 0)) apply(change);
  }
  const lastHeard = { ...state, time: Math.max(state.time, timeOf(state.last)) };
  if (state.row && !thin && isInDoubt(id, lastHeard, known)) state.row = undefined;
  changesTo(id, pending, idField).forEach(apply);
  state.time ||= Math.min(timeOf(state.last), Date.now());
  state.same = !state.pending && !!own && sameJson(state.row, own.row);
  return state;
}
