/** One attempt at one write. */
import { ended } from '../../../src/core/clock.js';
import { digest } from '../../../src/core/http/hashes.js';
import { isGatewayError } from '../../../src/core/http/messages.js';
import { printJson, type Row } from '../../../src/core/json.js';
import type { Conflict } from '../../../src/core/worker-messages.js';
import type { Verdict } from '../../../src/core/replay/verdict.js';
import type { FirstAttempt, Progress } from '../queue/attempts.js';
import type { WriteEvent } from '../queue/transitions.js';
import type { ReplayReply } from '../rebase/context.js';
import { planAsMade, planReplay } from '../rebase/decision.js';
import { follow } from '../rebase/moves.js';
import type { ReplayPlan } from '../rebase/plan.js';
import { earlierReply, putOffReading } from '../rebase/result.js';
import { noteRisks, undoneBy } from '../rebase/undone.js';
import { asPlainHttp, keepFailedCalls, outcomeOf } from './call-replies.js';
import { condense } from './condensing.js';
import {
  successIn,
  successShownBy,
  successShownByIds,
  taken,
  type Success,
} from './confirmation.js';
import type { SendContext } from './context.js';
import { watchCreate, type CreateWatch } from './creates.js';
import { fly } from './flight.js';
import { judge } from './judgement.js';
import { afterTrouble, notTaken, replied, stop, useTry, waitForCredentials } from './outcomes.js';
import {
  amendmentFor,
  announceConflict,
  findEarlierSuccess,
  holdIfOthersFault,
  mayBlameDuplicate,
  mayHaveMissed,
  reasonFor,
} from './refusals.js';
import type { Sender } from './sender.js';

interface Attempt {
  context: SendContext;
  sender: Sender;
  create?: CreateWatch;
}

/** What to note on a write that may have arrived. */
const unanswered = ({ create }: Attempt, plan?: ReplayPlan): WriteEvent[] => [
  { type: 'unanswered', wasMerged: plan?.isMerged, ...create?.notes() },
];

/** One key never goes with two bodies, and a refusal is not asked for twice. */
async function headersFor(
  { write, headers }: Sender,
  { original, body, ifMatch }: ReplayPlan,
): Promise<Headers> {
  const result = new Headers(headers);
  const key = write.keyHeader && result.get(write.keyHeader);
  if (key && (write.tries.round || body !== original)) {
    const suffix = `-${write.tries.round ?? 0}-${(await digest(body ?? '')).slice(0, 12)}`;
    result.set(
      write.keyHeader!,
      key.replace(/"?$/, (quote) => suffix + quote),
    );
  }
  if (ifMatch) result.set('if-match', ifMatch);
  return result;
}

async function finish(attempt: Attempt, plan: ReplayPlan, success: Success): Promise<Progress> {
  const { context, sender } = attempt;
  const result = success.result === 'lost' ? undefined : success.result;
  await reportClash(attempt, await undoneBy(context, sender, plan, result), plan.isChosen);
  return taken(context, sender, plan, success);
}

async function accept(attempt: Attempt, plan: ReplayPlan, reply: ReplayReply): Promise<Progress> {
  const { context, sender, create } = attempt;
  const { first } = context.attempts;
  const success = await successIn(context, sender, plan, reply);
  if (success.isUnread && (await putOffReading(context, sender, reply))) return 'offline';
  // An app that is waiting sees for itself that no row was changed.
  const reason =
    success.miss && !first.has(sender.write.id) && (await reasonFor(sender, success.miss));
  if (reason) return stop(context, sender.write, { is: 'failed', reason }, [replied(reply)]);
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
  plan: ReplayPlan,
  reply: ReplayReply,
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
  plan: ReplayPlan,
  reply: ReplayReply,
): Promise<Progress | undefined> {
  let success: Success | 'unsure' | undefined;
  try {
    success = await findEarlierSuccess(context, sender, plan, reply, create);
  } catch (error) {
    context.platform.tolerate('reread')(error);
    if (mayBlameDuplicate(reply)) return useTry(context, sender.write, [replied(reply)]);
  }
  if (success === 'unsure') {
    context.attempts.abandoned.delete(sender.write.id);
    return stop(context, sender.write, { is: 'held', reason: 'unsure' }, [replied(reply)]);
  }
  return success
    ? finish({ context, sender }, plan, success)
    : holdIfOthersFault(context, sender, plan, reply);
}

/** A server may redirect to the list once it has made the record, or may have moved and never seen it. */
async function findDiverted(
  { context, sender, create }: Attempt,
  { response }: ReplayReply,
): Promise<Row | undefined> {
  const { platform } = context;
  const row = await create?.findRecord().catch(platform.tolerate('reread'));
  if (!row)
    platform.hint(
      'redirected',
      `A queued POST to ${sender.url.pathname} was redirected to ${response.url}, which may have made a GET of it, so it is held. Have the app post to the final URL, or the server answer with 307 or 308.`,
    );
  return row;
}

async function settle(
  attempt: Attempt,
  plan: ReplayPlan,
  received: ReplayReply,
): Promise<Progress> {
  const { context, sender } = attempt;
  const waiting = context.attempts.first.get(sender.write.id);
  if (received.response.type === 'error') {
    // A sign-in proxy has led it away.
    if (waiting) return handOver(attempt, waiting, plan, received, 'credentials');
    return waitForCredentials(context, sender.write);
  }
  const outcome = outcomeOf(sender, plan.body, received);
  const reply = asPlainHttp(received, outcome);
  const verdict = await judge(context, sender, plan, reply, outcome);
  const amendment = reply.response.ok ? [] : amendmentFor(context, sender, plan, reply);
  if (amendment.length) return context.queue.apply(sender.write, amendment).then(() => 'next');
  const first = context.attempts.first.get(sender.write.id);
  if (first && verdict !== 'portal' && !isGatewayError(received.response.status))
    return handOver(attempt, first, plan, received, verdict);
  first?.end();
  if (verdict === 'taken' && mayHaveMissed(sender, plan, reply))
    return stop(context, sender.write, { is: 'held', reason: 'moved' }, [replied(reply)]);
  if (verdict === 'taken') return accept(attempt, plan, reply);
  const made = verdict === 'diverted' && (await findDiverted(attempt, reply));
  if (made) return finish(attempt, plan, successShownBy(context, sender, made));
  const left = outcome ? await keepFailedCalls(context, sender, outcome) : sender;
  const isFinal = verdict === 'refused' || verdict === 'deleted';
  return (
    (isFinal && (await reconsider(attempt, plan, reply))) ||
    notTaken(context, left, verdict, reply, unanswered(attempt, plan))
  );
}

/** Notes a clash on a write that goes on, and tells the pages of a new one. */
async function reportClash(
  { context, sender: { write } }: Attempt,
  conflict?: Conflict<Row>,
  isChosen?: boolean,
): Promise<void> {
  const text = conflict?.fields.length && printJson(conflict);
  if (!text || text === write.rebase.conflict) return;
  await context.queue.apply(write, [{ type: 'noted', notes: { conflict: text } }]);
  if (!isChosen) announceConflict(context, write);
}

async function send(attempt: Attempt, plan: ReplayPlan): Promise<Progress> {
  const { context, sender } = attempt;
  const { write } = sender;
  await reportClash(attempt, plan.conflict, plan.isChosen);
  await noteRisks(context, sender, plan);
  const init = { method: write.method, headers: await headersFor(sender, plan), body: plan.body };
  const events = () => unanswered(attempt, plan);

  function land(reply: ReplayReply | undefined): Promise<Progress> {
    if (reply) return settle(attempt, plan, reply);
    context.attempts.first.get(write.id)?.end();
    return afterTrouble(context, sender, events());
  }

  return fly(context, sender, sender.launch(plan.url, init), { unanswered: events, land });
}

async function decideAndAct(attempt: Attempt): Promise<Progress> {
  const { context, sender } = attempt;
  const { write } = sender;
  // While the app waits, the write goes as it would have without Larder.
  if (context.attempts.first.has(write.id)) return send(attempt, planAsMade(context, sender));
  const decision = await planReplay(context, sender);
  switch (decision.to) {
    case 'wait':
      return 'offline';
    case 'fail':
      return stop(context, write, { is: 'failed', reason: 'deleted' });
    case 'send':
      return send(attempt, decision.plan);
    case 'follow':
      await follow(context, write, decision.plan.subject, decision.plan.theirs.row);
      return 'next';
    case 'finish': {
      const { row, etag } = decision.plan.theirs;
      return finish(attempt, decision.plan, successShownBy(context, sender, row, etag));
    }
    case 'hold': {
      const notes = { conflict: printJson(decision.plan.conflict) };
      await stop(context, write, { is: 'held', reason: 'conflict' }, [{ type: 'noted', notes }]);
      announceConflict(context, write);
      return 'next';
    }
  }
}

/** Applies `onUnsure`. `undefined` lets the write go. */
async function guardAgainstRepeat(attempt: Attempt): Promise<Progress | undefined> {
  const { context, sender, create } = attempt;
  const { write, rule, url } = sender;
  const policy = write.method === 'POST' ? rule.options.onUnsure : undefined;
  if (!policy || policy === 'resend') return undefined;
  const found =
    policy === 'hold' ? write.state.is === 'maybe-sent' && 'unsure' : await create?.lookFirst();
  if (found === 'unsure') return stop(context, write, { is: 'held', reason: 'unsure' });
  if (found)
    return taken(
      context,
      sender,
      planAsMade(context, sender),
      successShownBy(context, sender, found),
    );
  // A send that fails cannot be told from one whose reply was lost, so do not send into an outage.
  if (policy === 'hold' && isGatewayError((await sender.reread(url)).response.status))
    return afterTrouble(context, sender);
  // These policies must know of the send even if the browser is killed during it.
  if (write.state.is === 'waiting') await context.queue.apply(write, unanswered(attempt), true);
  return undefined;
}

/** For a write that has arrived, by the server's word or the app's. Later writes may need its record. */
async function readLater(attempt: Attempt, etag: string | undefined): Promise<Progress> {
  const { context, sender, create } = attempt;
  const plan = planAsMade(context, sender);
  const row = await create?.findLikeliest();
  return row
    ? finish(attempt, plan, successShownBy(context, sender, row))
    : accept({ context, sender }, plan, earlierReply(sender, etag));
}

/** Rejects when the server cannot be asked something that the attempt depends on, or storage fails. */
export async function deliver(context: SendContext, sender: Sender): Promise<Progress> {
  const { queue, attempts } = context;
  const { write, place, change } = sender;
  const earlier = successShownByIds(context, sender);
  if (earlier) return taken(context, sender, { url: sender.url.href }, earlier);
  const create =
    place && change?.kind === 'create'
      ? await watchCreate(context, sender, place, change.row!)
      : undefined;
  const attempt = { context, sender, create };
  if (write.state.is === 'taken-unread') return readLater(attempt, write.state.etag);
  const settled = (await condense(context, sender)) ?? (await guardAgainstRepeat(attempt));
  if (settled) return settled;
  const done = decideAndAct(attempt);
  if (!create && !(place && sender.statement)) return done;
  attempts.creates.set(write.id, {
    collection: place!.collection,
    lookAlikes: create?.older ?? (() => []),
    done: ended(done),
  });
  queue.changed();
  return done.finally(() => attempts.creates.delete(write.id));
}
