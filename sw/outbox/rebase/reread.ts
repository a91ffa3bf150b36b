/** Reads a record before its edit is replayed. A reread that fails, or gives no record, decides nothing. */
import { isGone, isServerTrouble } from '../../../src/core/http/messages.js';
import { idOf } from '../../../src/core/records/shapes.js';
import type { Outgoing, RebaseContext, ReplayReply } from './context.js';
import { findRecord, type Found } from './find-record.js';
import { askFor, readRecord, sightingIn, type Subject } from './subject.js';

/** A server that takes writes but answers no read must get them, so an edit goes blind this often. */
const BLIND_EVERY = 5;

export type Reread = Exclude<Found, { is: 'gone' }> | { is: 'outage' } | { is: 'deleted' };

const UNKNOWN = { is: 'unknown' } as const;

async function wasListed(
  context: RebaseContext,
  { user, headers }: Outgoing,
  { place, id }: Subject,
) {
  const { lists } = await context.records().collectionOf(place, user).know(new Headers(headers));
  return lists.some((list) => list.plain && list.find(id));
}

/** `outage` leaves the write to wait. */
async function askPatiently(
  context: RebaseContext,
  outgoing: Outgoing,
  subject: Subject,
): Promise<ReplayReply | 'outage' | undefined> {
  const { platform, attempts } = context;
  const read = () => askFor(context, outgoing, subject, true).catch(platform.tolerate('reread'));
  let reply = await read();
  if (!reply || isServerTrouble(reply.response.status)) {
    // Sent just as an outage ends, the edit would miss its merge.
    if (await outgoing.isServerUp()) reply = await read();
    else if (++attempts.blindRereads % BLIND_EVERY) return 'outage';
  }
  attempts.blindRereads = 0;
  return reply;
}

async function search(
  context: RebaseContext,
  outgoing: Outgoing,
  subject: Subject,
  reply: ReplayReply,
): Promise<Reread> {
  const { write, change } = outgoing;
  const { place, edit } = subject;
  const isGoneByUrl = isGone(reply.response.status);
  // Asked first, since the search replaces the stored list.
  const hadIt = isGoneByUrl && (await wasListed(context, outgoing, subject));
  const found = await findRecord(context, outgoing, subject, reply);
  if (found.is === 'there') return found;
  if (!change) return UNKNOWN;
  if (found.is !== 'gone') return found;
  if (write.rebase.chosen) return UNKNOWN;
  if (found.isReplaced) return { is: 'deleted' };
  // A PUT might bring a deleted record back. But an earlier attempt may only have changed its key.
  const mayBeRekeyed = context.attempts.mayHaveArrived(write) && !!place.resource.format.id;
  if (write.method !== 'PUT' || !isGoneByUrl || mayBeRekeyed) return UNKNOWN;
  // The list may never have had it. Then the 404 counts if other records can be read.
  const id = found.others[0] && idOf(found.others[0], edit.keyField);
  const isDeleted = hadIt || (id && (await readRecord(context, outgoing, { place, id })));
  return isDeleted ? { is: 'deleted' } : UNKNOWN;
}

export async function reread(
  context: RebaseContext,
  outgoing: Outgoing,
  subject: Subject,
): Promise<Reread> {
  const reply = await askPatiently(context, outgoing, subject);
  if (reply === 'outage') return { is: 'outage' };
  if (!reply) return UNKNOWN;
  const found = await search(context, outgoing, subject, reply).catch(
    context.platform.tolerate('reread'),
  );
  // Without the list it is still known that another record has the key.
  return found ?? (sightingIn(context, reply, subject.place) ? { is: 'deleted' } : UNKNOWN);
}
