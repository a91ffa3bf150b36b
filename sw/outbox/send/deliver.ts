/** One attempt at one write. */
import { ended } from '../../../src/core/clock.js';
import { digest } from '../../../src/core/hashes.js';
import { isGatewayError } from '../../../src/core/http.js';
import { printJson } from '../../../src/core/json.js';
import type { Verdict } from '../../../src/core/verdict.js';
import type { Write } from '../../storage/stored-write.js';
import type { FirstAttempt } from '../queue/attempts.js';
import { asPlainHttp, keepFailedCalls, outcomeOf } from './call-replies.js';
import {
  successIn,
  successShownBy,
  successShownByIds,
  taken,
  type Success,
} from './confirmation.js';
import type { OutboxContext } from './context.js';
import { watchCreate, type CreateWatch } from './creates.js';
import { judge } from './judgement.js';
import { follow } from '../rebase/moves.js';
import { afterTrouble, keptReply, notTaken, stop, useTry, type Progress } from './outcomes.js';
import { planAsMade, planReplay, type Plan } from '../rebase/plan.js';
import {
  amendmentFor,
  announceConflict,
  findEarlierSuccess,
  holdIfOthersFault,
  mayBlameDuplicate,
  reasonFor,
} from './refusals.js';
import { earlierReply, putOffReading } from '../rebase/result.js';
import type { Reply, Sender } from './sender.js';
import { noteRisks, undoneBy } from '../rebase/undone.js';

interface Attempt {
  context: OutboxContext;
  sender: Sender;
  create?: CreateWatch;
}

/** What to note on a write that may have arrived. */
const unsure = ({ create }: Attempt, plan?: Plan): Partial<Write> => ({
  unsure: true,
  ...create?.notes(),
  ...(plan?.isMerged && { merged: true }),
});

/** One key never goes with two bodies, and a refusal is not asked for twice. */
async function headersFor(
  { write, headers }: Sender,
  { original, body, ifMatch }: Plan,
): Promise<Headers> {
  const result = new Headers(headers);
  const key = write.keyHeader && result.get(write.keyHeader);
  if (key && (write.round || body !== original)) {
    const suffix = `-${write.round ?? 0}-${(await digest(body ?? '')).slice(0, 12)}`;
    result.set(
      write.keyHeader!,
      key.replace(/"?$/, (quote) => suffix + quote),
    );
  }
  if (ifMatch) result.set('if-match', ifMatch);
  return result;
}

async function finish(attempt: Attempt, plan: Plan, success: Success): Promise<Progress> {
  const { context, sender } = attempt;
  await reportClash(attempt, { conflict: await undoneBy(context, sender, plan, success.result) });
  return taken(context, sender, plan, success);
}

async function accept(attempt: Attempt, plan: Plan, reply: Reply): Promise<Progress> {
  const { context, sender, create } = attempt;
  const { first } = context.attempts;
  const success = await successIn(context, sender, plan, reply);
  if (success.isUnread && (await putOffReading(context, sender, reply))) return 'offline';
  // An app that is waiting sees for itself that no row was changed.
  const reason =
    success.miss && !first.has(sender.write.id) && (await reasonFor(sender, success.miss));
  if (reason)
    return stop(context, sender.write, { state: 'failed', reason }, { reply: keptReply(reply) });
  // The reply did not name the new record, and later writes may need its key.
  const isUnnamed = create && !success.change && success.key == null && !first.has(sender.write.id);
  const row =
    isUnnamed && (await create.findRecord().catch(context.platform.tolerate('new-key-unknown')));
  return finish(attempt, plan, row ? successShownBy(context, sender, row) : success);
}

/** Gives the server's reply to the app that is waiting for it, and lets the write go. */
async function handOver(
  attempt: Attempt,
  first: FirstAttempt,
  plan: Plan,
  reply: Reply,
  verdict: Verdict,
): Promise<Progress> {
  const { context, sender } = attempt;
  async function letGo(): Promise<unknown> {
    if (verdict === 'taken') return accept(attempt, plan, reply);
    if (reply.response.status >= 500 || reply.response.ok)
      await context.invalidation.around(sender.url, sender.user);
    return context.queue.remove(sender.write);
  }
  const done = letGo();
  // If the write cannot leave the disk it will be sent again, so a refusal must not be final.
  first.end((verdict === 'taken' ? ended(done) : done).then(() => reply));
  await done;
  return 'next';
}

/** `undefined` if the refusal stands as it is. */
async function reconsider(
  { context, sender, create }: Attempt,
  plan: Plan,
  reply: Reply,
): Promise<Progress | undefined> {
  let success: Success | 'unsure' | undefined;
  try {
    success = await findEarlierSuccess(context, sender, plan, reply, create);
  } catch (error) {
    context.platform.tolerate('reread')(error);
    if (mayBlameDuplicate(reply)) return useTry(context, sender.write, { reply: keptReply(reply) });
  }
  if (success === 'unsure') {
    context.attempts.abandoned.delete(sender.write.id);
    const fields = { reply: keptReply(reply) };
    return stop(context, sender.write, { state: 'held', reason: 'unsure' }, fields);
  }
  return success
    ? finish({ context, sender }, plan, success)
    : holdIfOthersFault(context, sender, plan, reply);
}

async function settle(attempt: Attempt, plan: Plan, received: Reply): Promise<Progress> {
  const { context, sender } = attempt;
  const outcome = outcomeOf(sender, plan.body, received);
  const reply = asPlainHttp(received, outcome);
  const verdict = await judge(context, sender, plan, reply, outcome);
  const amendment = !reply.response.ok && amendmentFor(context, sender, plan, reply);
  if (amendment) return context.queue.amend(sender.write, amendment).then(() => 'next');
  const first = context.attempts.first.get(sender.write.id);
  if (first && verdict !== 'portal' && !isGatewayError(received.response.status))
    return handOver(attempt, first, plan, received, verdict);
  first?.end();
  if (verdict === 'taken') return accept(attempt, plan, reply);
  const left = outcome ? await keepFailedCalls(context, sender, outcome) : sender;
  const isFinal = verdict === 'refused' || verdict === 'deleted';
  return (
    (isFinal && (await reconsider(attempt, plan, reply))) ||
    notTaken(context, left, verdict, reply, unsure(attempt, plan))
  );
}

/** Notes a clash on the write, and tells the pages of a new one. */
async function reportClash(
  { context, sender: { write } }: Attempt,
  { conflict, instead }: Plan,
): Promise<void> {
  const text = conflict?.fields.length && printJson(conflict);
  if (!text || (instead !== 'hold' && text === write.conflict)) return;
  if (instead === 'hold')
    await stop(context, write, { state: 'held', reason: 'conflict' }, { conflict: text });
  else await context.queue.amend(write, { conflict: text });
  if (!write.chosen) announceConflict(context, write);
}

async function send(attempt: Attempt): Promise<Progress> {
  const { context, sender } = attempt;
  const { write, url } = sender;
  // While the app waits, the write goes as it would have without Larder.
  const plan = context.attempts.first.has(write.id)
    ? planAsMade(context, sender)
    : await planReplay(context, sender);
  await reportClash(attempt, plan);
  switch (plan.instead) {
    case 'outage':
      return 'offline';
    case 'follow':
      return follow(context, write, plan.subject!, plan.theirs!.row).then(() => 'next');
    case 'hold':
      return 'next';
    case 'deleted':
      return stop(context, write, { state: 'failed', reason: 'deleted' });
    case 'arrived':
      return finish(
        attempt,
        plan,
        successShownBy(context, sender, plan.theirs!.row, plan.theirs!.etag),
      );
  }
  await noteRisks(context, sender, plan);
  const init = { method: write.method, headers: await headersFor(sender, plan), body: plan.body };
  const reply = await sender.send(url, init).catch(context.platform.tolerate('replay'));
  if (reply) return settle(attempt, plan, reply);
  context.attempts.first.get(write.id)?.end();
  return afterTrouble(context, sender, unsure(attempt, plan));
}

/** Applies `onUnsure`. `undefined` lets the write go. */
async function guardAgainstRepeat(attempt: Attempt): Promise<Progress | undefined> {
  const { context, sender, create } = attempt;
  const { write, rule, url } = sender;
  const policy = write.method === 'POST' ? rule.options.onUnsure : undefined;
  if (!policy || policy === 'resend') return undefined;
  const found = policy === 'hold' ? write.unsure && 'unsure' : await create?.lookFirst();
  if (found === 'unsure') return stop(context, write, { state: 'held', reason: 'unsure' });
  if (found)
    return taken(
      context,
      sender,
      planAsMade(context, sender),
      successShownBy(context, sender, found),
    );
  // A send that fails cannot be told from one whose reply was lost, so do not send into an outage.
  if (policy === 'hold' && isGatewayError((await sender.reread(url)).response.status))
    return afterTrouble(context, sender, {});
  // These policies must know of the send even if the browser is killed during it.
  if (!write.unsure) await context.queue.amend(write, unsure(attempt), true);
  return undefined;
}

/** Rejects when the server cannot be asked something that the attempt depends on, or storage fails. */
export async function deliver(context: OutboxContext, sender: Sender): Promise<Progress> {
  const { queue, attempts } = context;
  const { write, place, change } = sender;
  if (write.answered)
    return accept({ context, sender }, planAsMade(context, sender), earlierReply(sender));
  const earlier = successShownByIds(context, sender);
  if (earlier) return taken(context, sender, {}, earlier);
  const create =
    place && change?.kind === 'create'
      ? await watchCreate(context, sender, place, change.row!)
      : undefined;
  const attempt = { context, sender, create };
  const settled = await guardAgainstRepeat(attempt);
  if (settled) return settled;
  const done = send(attempt);
  if (!create && !(place && sender.statement)) return done;
  attempts.creates.set(write.id, {
    collection: place!.collection,
    lookAlikes: create?.older ?? (() => []),
    done: ended(done),
  });
  queue.changed();
  return done.finally(() => attempts.creates.delete(write.id));
}
