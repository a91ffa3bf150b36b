/** Looks behind a refusal, which may only mean that the write is there already, or that its body was outdated. */
import type { Miss } from '../../../src/backends/engine.js';
import { isGone, isServerTrouble } from '../../../src/core/http/messages.js';
import { printJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { Progress } from '../queue/attempts.js';
import { announce, entryOf } from '../queue/entries.js';
import type { WriteEvent } from '../queue/transitions.js';
import type { ReplayReply } from '../rebase/context.js';
import { hasArrived } from '../rebase/decision.js';
import { isUntraceable } from '../rebase/find-record.js';
import type { ReplayPlan } from '../rebase/plan.js';
import { afterRefusedLock, isOutdated } from '../rebase/refused-locks.js';
import { mayAdopt } from './adoption.js';
import { successIn, successShownBy, type Success } from './confirmation.js';
import type { SendContext } from './context.js';
import type { CreateWatch } from './creates.js';
import { replied, stop } from './outcomes.js';
import type { Sender } from './sender.js';

/** Only a guess, and so only a reason to look again later when the collection cannot be read now. */
export const mayBlameDuplicate = ({ response: { status }, text }: ReplayReply): boolean =>
  status === 409 || status === 422 || /exist|taken|unique|duplicate/i.test(text);

/**
 * What an earlier attempt made, if that is why this one was refused; `unsure` if somebody else may have
 * made it. Rejects if the server cannot be asked.
 */
export async function findEarlierSuccess(
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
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
  const { state } = sender.write;
  return mayAdopt(context, sender, row, state.is === 'maybe-sent' && !!state.wasLostOnline)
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

/** What lets a refused write go again at once, if anything does. */
export function amendmentFor(
  { catalog }: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
): WriteEvent[] {
  const { write, url, place } = sender;
  const unlocked = afterRefusedLock(sender, plan, reply);
  if (unlocked.length) return [...unlocked, { type: 'renewed' }];
  // A deploy has moved its resource, and the old URL is no longer served.
  const moved =
    !place &&
    [404, 405, 410].includes(reply.response.status) &&
    catalog.named(write.resource?.name)?.url;
  if (!moved || moved.origin !== url.origin || moved.pathname.includes('/:')) return [];
  const fields = {
    url: placeOf(moved) + write.url.slice(write.resource!.collection.length),
    resource: undefined,
  };
  return [{ type: 'rewritten', fields }, { type: 'renewed' }];
}

/** To a DELETE, "not found" usually means done. But a record that goes by a name may only have another by now. */
export const mayHaveMissed = (
  { write }: Sender,
  { subject }: ReplayPlan,
  { response }: ReplayReply,
): boolean =>
  isGone(response.status) && !!subject && isUntraceable(subject) && !write.rebase.chosen;

export function announceConflict(context: SendContext, write: Write): void {
  const entry = entryOf(context, {
    ...(context.queue.writes.get(write.id) ?? write),
    body: write.body,
  });
  announce(context, write, 'conflict', { ...entry, ...entry.conflict! });
}

/** A refusal that somebody else's change explains is for the app to settle. Its own body stays intact. */
export async function holdIfOthersFault(
  context: SendContext,
  { write }: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
): Promise<Progress | undefined> {
  const { conflict, isMerged } = plan;
  if (!conflict || !(isMerged || isOutdated(reply))) return undefined;
  const fields = conflict.fields.length || isMerged ? conflict.fields : plan.contested;
  const notes = { conflict: printJson({ ...conflict, fields }), unmerged: !isOutdated(reply) };
  await stop(
    context,
    write,
    { is: 'held', reason: 'conflict', isPassable: !conflict.fields.length },
    [replied(reply), { type: 'noted', notes }, { type: 'renewed' }],
  );
  announceConflict(context, write);
  return 'next';
}
