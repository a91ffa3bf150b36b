/** What becomes of a write that the server has not taken. */
import { backoff } from '../../../src/core/clock.js';
import { fingerprint } from '../../../src/core/http/hashes.js';
import {
  isCsrfName,
  isGatewayError,
  isServerTrouble,
  retryAfterMs,
} from '../../../src/core/http/messages.js';
import { mayBlameCsrf, type Verdict } from '../../../src/core/replay/verdict.js';
import type { Stop, Wait, Write } from '../../storage/formats/stored-write.js';
import type { Progress } from '../queue/attempts.js';
import { announce, announceUpdate, entryOf } from '../queue/entries.js';
import { after, type WriteEvent } from '../queue/transitions.js';
import { waitOf } from '../queue/waits.js';
import { afterUndoing } from '../rebase/after-commit.js';
import type { ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import { cannotRenewToken, turnToPageToken } from './csrf.js';
import { othersGetThrough } from './probe.js';
import type { Sender } from './sender.js';
import { faultOf } from './turned-away.js';

const EAGER_TRIES = 3;
const KEPT_REPLY_LENGTH = 20_000;

/** Changes when the credentials do that a refusal of this status may be about. */
export function credentialsMark(
  { order, sessions }: SendContext,
  write: Write,
  status = write.tries.reply?.status,
): string {
  const { user, headers = {} } = order.presenceFor(write) ?? {};
  const values = Object.entries(headers)
    .filter(([name]) => status === 401 || isCsrfName(name) || write.needs.includes(name))
    .map(([, value]) => value);
  return fingerprint(
    (status === 401 ? [sessions.current()?.user.text, user?.text, ...values] : values).join(),
  );
}

export const replied = ({ response, text }: ReplayReply, retryAfter?: Wait): WriteEvent => ({
  type: 'replied',
  reply: { status: response.status, body: text.slice(0, KEPT_REPLY_LENGTH) },
  retryAfter,
});

/** Keeps the write, out of the way of the others, until the app retries or discards it. */
export async function stop(
  context: SendContext,
  write: Write,
  why: Stop,
  events: WriteEvent[] = [],
): Promise<Progress> {
  const { platform, queue, order, attempts } = context;
  attempts.first.get(write.id)?.end();
  await queue.commit(() => {
    const current = queue.writes.get(write.id);
    if (!current) return {};
    const isPassedBy = why.is === 'failed' || why.isPassable;
    const stopped = after(current, ...events, { type: 'stopped', stop: why });
    return { put: [stopped, ...(isPassedBy ? afterUndoing(context, current) : [])] };
  });
  const stopped = queue.writes.get(write.id);
  if (!stopped || !order.presenceFor(write)) return 'next';
  platform.hint(
    'stopped',
    `A queued ${write.method} to ${new URL(write.url).pathname} is ${why.is} (${why.reason}), and waits to be retried or discarded. larder.outbox.list() has it, and with data-status on the tag the user sees it.`,
  );
  if (why.is === 'failed') {
    const entry = entryOf(context, { ...stopped, body: write.body });
    announce(context, write, 'failed', {
      ...entry,
      applied: write.transaction ? (stopped.applied ?? []) : undefined,
    });
    announceUpdate(context, stopped);
  }
  return 'next';
}

export async function waitForCredentials(
  { queue, attempts }: SendContext,
  write: Write,
  events: WriteEvent[] = [],
): Promise<Progress> {
  attempts.waits = write.tries.needsCredentials ? attempts.waits + 1 : 1;
  const wait = waitOf(backoff(attempts.waits, 10_000, 60_000));
  await queue.apply(write, [...events, { type: 'needs-credentials', backoff: wait }]);
  return 'later';
}

const statusIn = (events: WriteEvent[]): number | undefined =>
  events.find((event) => event.type === 'replied')?.reply?.status;

/** The write alone has failed: it uses a try. `count` is how many it has then used. */
export async function useTry(
  context: SendContext,
  write: Write,
  events: WriteEvent[],
  { count = write.tries.count + 1, atOnce = false } = {},
): Promise<Progress> {
  if (count >= context.settings.limits.maxTries)
    return stop(context, write, { is: 'failed', reason: 'tries' }, [
      ...events,
      { type: 'tried', count },
    ]);
  // A network that comes and goes looks the same, so at first any sign of its return is reason to try.
  const isEager = !statusIn(events) && count <= EAGER_TRIES;
  const wait = isEager || atOnce ? undefined : waitOf(backoff(count, 1000, 60_000));
  await context.queue.apply(write, [...events, { type: 'tried', count, backoff: wait }]);
  return isEager ? 'offline' : 'next';
}

/** After no reply, or a server's error. An outage of any length uses no tries. */
export async function afterTrouble(
  context: SendContext,
  sender: Sender,
  events: WriteEvent[] = [],
): Promise<Progress> {
  const { queue, attempts } = context;
  const { write } = sender;
  const status = statusIn(events);
  const isUnanswered = events.some(({ type }) => type === 'unanswered');
  // Noted before the probe, which the worker may not outlive.
  if (status || (isUnanswered && write.state.is === 'waiting')) await queue.apply(write, events);
  const wasDoubted = attempts.doubted?.id === write.id;
  // Only the same failure again shows that the first was the write's own too.
  const hasRepeated = wasDoubted && attempts.doubted?.status === status;
  attempts.doubted = undefined;
  if (!(await sender.isServerUp())) return 'offline';
  if (isUnanswered) await queue.apply(write, [{ type: 'lost-online' }]);
  // An outage may have ended just before the probe. It takes a second failure to show that it had not.
  if (!write.tries.count && !wasDoubted && (!status || isGatewayError(status))) {
    attempts.doubted = { id: write.id, status };
    return 'offline';
  }
  return useTry(context, write, events, { count: write.tries.count + 1 + +hasRepeated });
}

/** A 401 is the write's own fault if reads with the same credentials succeed. Those may be public, so newer ones revive it. */
async function afterUnauthorized(
  context: SendContext,
  sender: Sender,
  events: WriteEvent[],
): Promise<Progress> {
  const { write } = sender;
  const { denials = 0, refusedToken } = write.tries;
  const mark = credentialsMark(context, write, 401);
  if (!(await othersGetThrough(context, sender, 'credentials')))
    return waitForCredentials(context, write, events);
  const denied: WriteEvent[] = [...events, { type: 'denied' }];
  if (denials + 1 < context.settings.limits.maxTries)
    return waitForCredentials(context, write, denied);
  return stop(context, write, { is: 'failed', reason: 'tries' }, [
    ...denied,
    { type: 'tried', count: denials + 1 },
    { type: 'refused-token', mark: refusedToken === undefined ? mark : '' },
  ]);
}

async function waitOutPortal(
  { platform, queue }: SendContext,
  { write, url }: Sender,
  events: WriteEvent[],
): Promise<Progress> {
  platform.hint(
    'portal',
    `A queued write to ${url.pathname} was answered with a web page, so it counts as not delivered.`,
  );
  await queue.apply(write, events);
  return 'offline';
}

function afterRefusal(
  context: SendContext,
  { write }: Sender,
  verdict: Verdict,
  events: WriteEvent[],
): Promise<Progress> {
  const { refusedToken } = write.tries;
  // Some servers refuse a token that has run out, or a stale CSRF token, with a plain 403.
  const blamesToken =
    verdict === 'credentials' || (statusIn(events) === 403 && write.needs.length > 0);
  const mark =
    blamesToken && refusedToken === undefined
      ? credentialsMark(context, write, 403)
      : refusedToken && '';
  const reason = verdict === 'deleted' ? verdict : 'refused';
  return stop(context, write, { is: 'failed', reason }, [
    ...events,
    { type: 'refused-token', mark },
  ]);
}

/** `unanswered` is what to note if the write may have arrived. */
export async function notTaken(
  context: SendContext,
  sender: Sender,
  verdict: Exclude<Verdict, 'taken'>,
  reply: ReplayReply,
  unanswered: WriteEvent[] = [],
): Promise<Progress> {
  const { write } = sender;
  const { status, headers } = reply.response;
  const pause = verdict === 'again' && retryAfterMs(headers);
  // Only a 5xx leaves open whether the server applied it. Any other reply is to this attempt alone.
  const notApplied: WriteEvent[] = write.state.is === 'waiting' ? [{ type: 'not-applied' }] : [];
  const events = [
    replied(reply, pause ? waitOf(pause) : undefined),
    ...(status >= 500 ? unanswered : notApplied),
  ];
  const fault = await faultOf(context, sender, reply);
  if (fault === 'write') {
    // Another try could go as whoever has signed in meanwhile, unseen.
    const mark = credentialsMark(context, write, status);
    return stop(context, write, { is: 'failed', reason: 'refused' }, [
      ...events,
      { type: 'refused-token', mark },
    ]);
  }
  if (fault) return waitForCredentials(context, write, events);
  const isUnexplained = mayBlameCsrf(status, reply.text) && !cannotRenewToken(write);
  const mayBeToken = isUnexplained || (verdict === 'credentials' && status !== 401);
  if (mayBeToken && !cannotRenewToken(write) && turnToPageToken(context, write, reply.request))
    return useTry(context, write, [...events, { type: 'renewed' }], { atOnce: true });
  // A page that is loading may bring a new token, so only a second such refusal is final.
  if (isUnexplained && verdict === 'refused')
    return write.tries.reply?.status === status
      ? afterRefusal(context, sender, 'credentials', events)
      : waitForCredentials(context, write, events);
  switch (verdict) {
    case 'portal':
      return waitOutPortal(context, sender, events);
    case 'diverted':
    case 'page':
      return stop(context, write, { is: 'held', reason: 'unsure' }, events);
    case 'credentials':
      if (status === 401) return afterUnauthorized(context, sender, events);
      return cannotRenewToken(write)
        ? afterRefusal(context, sender, verdict, events)
        : waitForCredentials(context, write, events);
    case 'raced': {
      const notes = { refusedEtag: reply.request.headers.get('if-match')! };
      return useTry(context, write, [...events, { type: 'renewed' }, { type: 'noted', notes }], {
        atOnce: true,
      });
    }
    case 'again':
      if (status === 409 && write.tries.count > 1) context.attempts.abandoned.delete(write.id);
      return isServerTrouble(status)
        ? afterTrouble(context, sender, events)
        : useTry(context, write, events);
    default:
      return afterRefusal(context, sender, verdict, events);
  }
}
