/** The one way to find a queued write's record on the server: at its URL, and failing that in its collection. */
import { isGone } from '../../../src/core/http/messages.js';
import type { Row } from '../../../src/core/json.js';
import { isAnotherRecord, isSameRecord, mayBeRenamed } from '../../../src/core/replay/identity.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { readCollection } from './collection.js';
import type { Outgoing, RebaseContext, ReplayReply } from './context.js';
import { sightingIn, type Sighting, type Subject } from './subject.js';

export type Found =
  | ({ is: 'there' } & Sighting)
  /** Under another key. A field that never changes, such as `id`, shows that it is the same record. */
  | { is: 'renamed'; row: Row }
  /** The whole collection lacks it, or another record has its key. */
  | { is: 'gone'; isReplaced: boolean; others: Row[] }
  | { is: 'unknown' };

/** `reply` is to the GET of the record's URL. Rejects if the collection cannot be read. */
export async function findRecord(
  context: RebaseContext,
  outgoing: Outgoing,
  { place, id, seen = {}, edit: { keyField } }: Subject,
  reply: ReplayReply,
): Promise<Found> {
  const isKeyedByName = !!place.resource.format.id;
  const isOwn = (row: Row) => !isKeyedByName || !isAnotherRecord(seen, row, keyField);
  const item = sightingIn(context, reply, place);
  if (item && isOwn(item.row)) return { is: 'there', ...item };
  if (
    !item &&
    !reply.response.ok &&
    !isGone(reply.response.status) &&
    reply.response.status !== 405
  )
    return { is: 'unknown' };
  // Some APIs have no GET of one record. Only a key that can change is worth more than a page.
  const { rows, isWhole } = await readCollection(
    context,
    outgoing,
    place,
    isKeyedByName ? undefined : 1,
  );
  const listed = rows.find((row) => idOf(row, keyField) === id);
  if (listed && !item && isOwn(listed)) return { is: 'there', row: listed };
  const [renamed, other] = rows.filter((row) => isKeyedByName && isSameRecord(seen, row, keyField));
  if (renamed && !other && renamed !== listed) return { is: 'renamed', row: renamed };
  const isReplaced = !!(item ?? listed);
  return isReplaced || isWhole ? { is: 'gone', isReplaced, others: rows } : { is: 'unknown' };
}

/** Whether nothing would show where the record is, once somebody had changed its key. */
export const isUntraceable = ({ place, id, seen = {}, edit: { keyField } }: Subject): boolean =>
  !!place.resource.format.id && mayBeRenamed(keyField, id) && !isSameRecord(seen, seen, keyField);
