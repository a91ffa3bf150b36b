/** What becomes of a write that the server has not taken. */
import { backoff } from '../../../src/core/clock.js';
import { fingerprint } from '../../../src/core/hashes.js';
import { isCsrfName, isGatewayError, isServerTrouble, retryAfter } from '../../../src/core/http.js';
import type { Verdict } from '../../../src/core/verdict.js';
import type { Standing, Write } from '../../storage/stored-write.js';
import { afterUndoing } from '../rebase/after-commit.js';
import type { OutboxContext } from './context.js';
import { announceUpdate, entryOf } from '../queue/entries.js';
import { othersGetThrough } from './probe.js';
import type { Reply, Sender } from './sender.js';
import { faultOf } from './turned-away.js';

/** `next`: go on with the outbox. Otherwise this user's writes wait, for the network or a time. */
export type Progress = 'next' | 'offline' | 'later';

const EAGER_TRIES = 3;
const KEPT_REPLY_LENGTH = 20_000;

/** Changes when the credentials do that a refusal of this status may be about. */
export function credentialsMark(
  { order, sessions }: OutboxContext,
  write: Write,
  status = write.reply?.status,
): string {
  const { user, headers = {} } = order.presenceFor(write) ?? {};
  const values = Object.entries(headers)
    .filter(([name]) => status === 401 || isCsrfName(name))
    .map(([, value]) => value);
  return fingerprint(
    (status === 401 ? [sessions.current()?.user.text, user?.text, ...values] : values).join(),
  );
}

export const keptReply = ({ response, text }: Reply): Write['reply'] => ({
  status: response.status,
  body: text.slice(0, KEPT_REPLY_LENGTH),
});

/** Keeps the write, out of the way of the others, until the app retries or discards it. */
export async function stop(
  context: OutboxContext,
  write: Write,
  standing: Standing,
  fields?: Partial<Write>,
): Promise<Progress> {
  const { platform, queue, order, attempts } = context;
  attempts.first.get(write.id)?.end();
  await queue.commit(() => {
    const current = queue.writes.get(write.id);
    const isPassedBy = standing.state === 'failed' || fields?.passable;
    return {
      put: current
        ? [
            { ...current, ...fields, standing },
            ...(isPassedBy ? afterUndoing(context, current) : []),
          ]
        : [],
    };
  });
  const stopped = queue.writes.get(write.id);
  if (stopped && order.presenceFor(write))
    platform.hint(
      'stopped',
      `A queued ${write.method} to ${new URL(write.url).pathname} is ${standing.state} (${standing.reason}), and waits to be retried or discarded. Add data-status to the tag to show such writes to the user, or see larder.outbox.list().`,
    );
  if (stopped && standing.state === 'failed' && order.presenceFor(write)) {
    const entry = entryOf(context, { ...stopped, body: write.body });
    platform.emit('failed', {
      ...entry,
      applied: write.transaction ? (stopped.applied ?? []) : undefined,
    });
    announceUpdate(context, stopped);
  }
  return 'next';
}

export async function waitForCredentials(
  { queue, attempts }: OutboxContext,
  write: Write,
  fields?: Partial<Write>,
): Promise<Progress> {
  attempts.waits = write.standing.reason === 'credentials' ? attempts.waits + 1 : 1;
  const backoffUntil = Date.now() + backoff(attempts.waits, 10_000, 60_000);
  await queue.amend(write, {
    ...fields,
    standing: { state: 'pending', reason: 'credentials' },
    backoffUntil,
  });
  return 'later';
}

/** The write alone has failed: it uses a try. */
export async function useTry(
  context: OutboxContext,
  write: Write,
  fields: Partial<Write>,
): Promise<Progress> {
  const tries = write.tries + 1;
  if (tries >= context.settings.limits.maxTries)
    return stop(context, write, { state: 'failed', reason: 'tries' }, { ...fields, tries });
  // A network that comes and goes looks the same, so at first any sign of its return is reason to try.
  if (!fields.reply && tries <= EAGER_TRIES)
    return context.queue.amend(write, { ...fields, tries }).then(() => 'offline');
  await context.queue.amend(write, {
    backoffUntil: Date.now() + backoff(tries, 1000, 60_000),
    ...fields,
    tries,
  });
  return 'next';
}

/** After no reply, or a server's error. An outage of any length uses no tries. */
export async function afterTrouble(
  context: OutboxContext,
  sender: Sender,
  fields: Partial<Write>,
): Promise<Progress> {
  const { attempts } = context;
  const { write } = sender;
  // Noted before the probe, which the worker may not outlive.
  if (fields.reply || (fields.unsure && !write.unsure)) await context.queue.amend(write, fields);
  const status = fields.reply?.status;
  const wasDoubted = attempts.doubted?.id === write.id;
  // Only the same failure again shows that the first was the write's own too.
  const hasRepeated = wasDoubted && attempts.doubted?.status === status;
  attempts.doubted = undefined;
  if (!(await othersGetThrough(context, sender))) return 'offline';
  if (fields.unsure && !write.lostAlone) await context.queue.amend(write, { lostAlone: true });
  // An outage may have ended just before the probe. It takes a second failure to show that it had not.
  if (!write.tries && !wasDoubted && (!status || isGatewayError(status))) {
    attempts.doubted = { id: write.id, status };
    return 'offline';
  }
  return useTry(
    context,
    { ...write, tries: write.tries + +hasRepeated },
    { ...fields, standing: { state: 'pending' } },
  );
}

/** A 401 is the write's own fault if reads with the same credentials succeed. Those may be public, so newer ones revive it. */
async function afterUnauthorized(
  context: OutboxContext,
  sender: Sender,
  fields: Partial<Write>,
): Promise<Progress> {
  const { write } = sender;
  const mark = credentialsMark(context, write, 401);
  if (!(await othersGetThrough(context, sender, 'credentials')))
    return waitForCredentials(context, write, fields);
  const denials = (write.denials ?? 0) + 1;
  if (denials < context.settings.limits.maxTries)
    return waitForCredentials(context, write, { ...fields, denials });
  const refusedToken = write.refusedToken === undefined ? mark : '';
  return stop(
    context,
    write,
    { state: 'failed', reason: 'tries' },
    { ...fields, denials, tries: denials, refusedToken },
  );
}

async function waitOutPortal(
  { platform, queue }: OutboxContext,
  { write, url }: Sender,
  fields: Partial<Write>,
): Promise<Progress> {
  platform.hint(
    'portal',
    `A queued write to ${url.pathname} was answered with a web page, so it counts as not delivered.`,
  );
  await queue.amend(write, fields);
  return 'offline';
}

function afterRefusal(
  context: OutboxContext,
  { write }: Sender,
  verdict: Verdict,
  fields: Partial<Write>,
): Promise<Progress> {
  // Some servers refuse a stale CSRF token with a plain 403.
  const mayBeToken =
    fields.reply?.status === 403 &&
    write.refusedToken === undefined &&
    write.needs.some(isCsrfName);
  const refusedToken = mayBeToken ? credentialsMark(context, write, 403) : write.refusedToken && '';
  return stop(
    context,
    write,
    { state: 'failed', reason: verdict === 'deleted' ? verdict : 'refused' },
    { ...fields, refusedToken },
  );
}

/** `unsure` is what to note if the write may have arrived. */
export async function notTaken(
  context: OutboxContext,
  sender: Sender,
  verdict: Exclude<Verdict, 'taken'>,
  reply: Reply,
  unsure?: Partial<Write>,
): Promise<Progress> {
  const { write } = sender;
  const { status, headers } = reply.response;
  // Only a 5xx leaves open whether the server applied it.
  const fields: Partial<Write> = {
    reply: keptReply(reply),
    standing: { state: 'pending' },
    unsure: write.unsure,
    ...(status >= 500 && unsure),
  };
  const fault = await faultOf(context, sender, reply);
  if (fault === 'write') {
    // Another try could go as whoever has signed in meanwhile, unseen.
    const refusedToken = credentialsMark(context, write, status);
    return stop(
      context,
      write,
      { state: 'failed', reason: 'refused' },
      { ...fields, refusedToken },
    );
  }
  if (fault) return waitForCredentials(context, write, fields);
  switch (verdict) {
    case 'portal':
      return waitOutPortal(context, sender, fields);
    case 'page':
      return stop(context, write, { state: 'held', reason: 'unsure' }, fields);
    case 'credentials':
      return status === 401
        ? afterUnauthorized(context, sender, fields)
        : waitForCredentials(context, write, fields);
    case 'raced':
      return useTry(context, write, { ...fields, round: (write.round ?? 0) + 1, backoffUntil: 0 });
    case 'again':
      if (status === 409 && write.tries > 1) context.attempts.abandoned.delete(write.id);
      fields.retryAfter = retryAfter(headers);
      return isServerTrouble(status)
        ? afterTrouble(context, sender, fields)
        : useTry(context, write, fields);
    default:
      return afterRefusal(context, sender, verdict, fields);
  }
}
