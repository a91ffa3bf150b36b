/** Looks behind a refusal, which may only mean that the write is there already, or that its body was outdated. */
import type { Miss } from '../../../src/backends/engine.js';
import { isServerTrouble } from '../../../src/core/http.js';
import { printJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/patterns.js';
import { ownUpdates } from '../../../src/core/replay/rebase.js';
import type { Write } from '../../storage/stored-write.js';
import { mayAdopt } from './adoption.js';
import { successIn, successShownBy, type Success } from './confirmation.js';
import type { OutboxContext } from './context.js';
import type { CreateWatch } from './creates.js';
import { entryOf } from '../queue/entries.js';
import { keptReply, stop, type Progress } from './outcomes.js';
import { hasArrived, type Plan } from '../rebase/plan.js';
import { withQueryLocks } from '../rebase/query-locks.js';
import type { Reply, Sender } from './sender.js';
import { withUnseenLocks } from '../rebase/unseen-locks.js';

const isOutdated = ({ response: { status } }: Reply): boolean => status === 409 || status === 412;

/** Only a guess, and so only a reason to look again later when the collection cannot be read now. */
export const mayBlameDuplicate = ({ response: { status }, text }: Reply): boolean =>
  status === 409 || status === 422 || /exist|taken|unique|duplicate/i.test(text);

/**
 * What an earlier attempt made, if that is why this one was refused; `unsure` if somebody else may have
 * made it. Rejects if the server cannot be asked.
 */
export async function findEarlierSuccess(
  context: OutboxContext,
  sender: Sender,
  plan: Plan,
  reply: Reply,
  create?: CreateWatch,
): Promise<Success | 'unsure' | undefined> {
  if (!context.attempts.mayHaveArrived(sender.write)) return undefined;
  const { statement, place } = sender;
  const backend = place && context.records().backendOf(place.resource);
  if (statement && backend?.isRepeat?.(statement, place!, reply, reply.body))
    return successIn(context, sender, plan, reply);
  if (hasArrived(context, sender, plan))
    return successShownBy(context, sender, plan.theirs!.row, plan.theirs!.etag);
  const row = [400, 409, 412, 422].includes(reply.response.status) && (await create?.findRecord());
  if (!row) return undefined;
  return mayAdopt(context, sender, row, !!sender.write.lostAlone)
    ? successShownBy(context, sender, row)
    : 'unsure';
}

/** Why a write that changed no row has failed, if it has. Rejects if the server cannot be asked. */
export async function reasonFor(sender: Sender, miss: Miss): Promise<ReturnType<Miss['reasonIn']>> {
  const { response, text } = await sender.reread(miss.read.url, undefined, miss.read.headers);
  if (isServerTrouble(response.status) || response.status === 401)
    throw new TypeError(`${sender.url.pathname} could not be read.`);
  return miss.reasonIn(text);
}

/** How the write should change, to go again at once. */
export function amendmentFor(
  { catalog }: OutboxContext,
  sender: Sender,
  { subject, theirs, isConditional }: Plan,
  reply: Reply,
): Partial<Write> | undefined {
  const { write, url, place } = sender;
  const round = (write.round ?? 0) + 1;
  if (subject && isOutdated(reply) && !write.outdated) {
    const updates = (isOutdated: boolean) =>
      ownUpdates({ ...subject.edit, isOutdated }, !!theirs).length;
    if (updates(true) > updates(false)) return { outdated: true, round };
    const unlocked = withQueryLocks(write.url, subject.edit);
    if (unlocked !== write.url) return { url: unlocked, round };
  }
  const isRaced = isConditional && reply.response.status === 412;
  const locked = subject && sender.change && !isRaced && withUnseenLocks(sender, subject, reply);
  if (locked) return { ...locked, round };
  // A deploy has moved its resource, and the old URL is no longer served.
  const moved =
    !place &&
    [404, 405, 410].includes(reply.response.status) &&
    catalog.named(write.resource?.name)?.url;
  if (!moved || moved.origin !== url.origin || moved.pathname.includes('/:')) return undefined;
  return {
    url: placeOf(moved) + write.url.slice(write.resource!.collection.length),
    resource: undefined,
    round,
  };
}

export function announceConflict(context: OutboxContext, write: Write): void {
  const entry = entryOf(context, {
    ...(context.queue.writes.get(write.id) ?? write),
    body: write.body,
  });
  context.platform.emit('conflict', { ...entry, ...entry.conflict! });
}

/** A refusal that somebody else's change explains is for the app to settle. Its own body stays intact. */
export async function holdIfOthersFault(
  context: OutboxContext,
  { write }: Sender,
  plan: Plan,
  reply: Reply,
): Promise<Progress | undefined> {
  const { conflict, isMerged } = plan;
  if (!conflict || !(isMerged || isOutdated(reply))) return undefined;
  const fields = {
    conflict: printJson({
      ...conflict,
      fields: conflict.fields.length || isMerged ? conflict.fields : plan.contested,
    }),
    reply: keptReply(reply),
    unmerged: !isOutdated(reply),
    round: (write.round ?? 0) + 1,
  };
  await stop(
    context,
    write,
    { state: 'held', reason: 'conflict' },
    { ...fields, passable: !conflict.fields.length },
  );
  announceConflict(context, write);
  return 'next';
}
