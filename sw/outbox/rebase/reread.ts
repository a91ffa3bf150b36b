/** Reads a record before its edit is replayed. A reread that fails, or gives no record, decides nothing. */
import { isGone, isServerTrouble } from '../../../src/core/http.js';
import type { Row } from '../../../src/core/json.js';
import { isAnotherRecord, isSameRecord } from '../../../src/core/replay/identity.js';
import { idOf } from '../../../src/core/shapes.js';
import type { OutboxContext } from '../send/context.js';
import { readCollection } from './collection.js';
import { othersGetThrough } from '../send/probe.js';
import type { Reply, Sender } from '../send/sender.js';
import { askFor, readRecord, sightingIn, type Sighting, type Subject } from './subject.js';

/** A server that takes writes but answers no read must get them, so an edit goes blind this often. */
const BLIND_EVERY = 5;

/** `undefined` leaves the write to go as it is. */
export type Reread = Sighting | { renamed: Row } | 'outage' | 'deleted' | undefined;

/**
 * A PUT might bring a deleted record back, but some APIs have no GET of one record. So a 404 counts
 * only if the whole list lacks the record too, and either used to have it or has others that can be read.
 */
async function hasVanished(
  context: OutboxContext,
  sender: Sender,
  { place, id }: Subject,
): Promise<boolean> {
  const { lists } = await context
    .records()
    .collectionOf(place, sender.user)
    .know(new Headers(sender.headers));
  const { rows, isWhole } = await readCollection(context, sender, place, 1);
  const ids = rows.map((row) => idOf(row, place.resource.format.id));
  if (!isWhole || ids.includes(id)) return false;
  if (lists.some((list) => list.plain && list.find(id))) return true;
  return !!ids[0] && !!(await readRecord(context, sender, { place, id: ids[0] }));
}

/** The record under the key that it has been given since. */
async function findRenamed(
  context: OutboxContext,
  sender: Sender,
  { place, id, edit: { keyField }, seen: base = {} }: Subject,
): Promise<Row | undefined> {
  if (!isSameRecord(base, base, keyField)) return undefined;
  const [row, other] = (await readCollection(context, sender, place)).rows.filter((row) =>
    isSameRecord(base, row, keyField),
  );
  return row && !other && idOf(row, keyField) !== id ? row : undefined;
}

export async function reread(
  context: OutboxContext,
  sender: Sender,
  subject: Subject,
): Promise<Reread> {
  const { platform, attempts } = context;
  const { write, change } = sender;
  const read = () => askFor(context, sender, subject, true).catch(platform.tolerate('reread'));
  const hasFailed = (reply?: Reply) => !reply || isServerTrouble(reply.response.status);

  let reply = await read();
  if (hasFailed(reply)) {
    // Sent just as an outage ends, the edit would miss its merge.
    if (await othersGetThrough(context, sender)) reply = await read();
    else if (++attempts.blindRereads % BLIND_EVERY) return 'outage';
  }
  attempts.blindRereads = 0;
  if (!reply) return undefined;
  const { place, edit } = subject;
  const found = sightingIn(context, reply, place);
  const isKeyedByName = !!change && !!place.resource.format.id;
  const isTakenOver =
    found && isKeyedByName && isAnotherRecord(subject.seen!, found.row, edit.keyField);
  if (!isTakenOver && !isGone(reply.response.status)) return found;
  const renamed =
    isKeyedByName &&
    (await findRenamed(context, sender, subject).catch(platform.tolerate('reread')));
  if (renamed) return { renamed };
  if (write.chosen) return undefined;
  // An earlier attempt may have changed the record's key.
  const mayRevive = write.method === 'PUT' && !(attempts.mayHaveArrived(write) && isKeyedByName);
  const isDeleted =
    isTakenOver ||
    (mayRevive && (await hasVanished(context, sender, subject).catch(platform.tolerate('reread'))));
  return isDeleted ? 'deleted' : undefined;
}
