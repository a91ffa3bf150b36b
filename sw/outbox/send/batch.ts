/** Sends a transaction as one request. */
import { digest, utf8 } from '../../../src/core/http/hashes.js';
import { field, parseJson, plainJson, printJson } from '../../../src/core/json.js';
import { verdictOf } from '../../../src/core/replay/verdict.js';
import { remote } from '../../repositories/network/remote.js';
import { responseOf } from '../../repositories/responses.js';
import { recordPlace } from '../../resources/catalog.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { BatchConfig, BatchedWrite } from '../options.js';
import type { Progress } from '../queue/attempts.js';
import { withFiles } from '../queue/files.js';
import type { ReplayReply } from '../rebase/context.js';
import { planAsMade } from '../rebase/decision.js';
import { nextEdit, readRecord, type Sighting } from '../rebase/subject.js';
import { confirm, release, successIn, type Taken } from './confirmation.js';
import type { SendContext } from './context.js';
import { fly } from './flight.js';
import { judge } from './judgement.js';
import { afterTrouble, notTaken, replied, stop } from './outcomes.js';
import { mayHaveMissed } from './refusals.js';
import { senderFor, type Launched, type Sender } from './sender.js';

/** The rest of this write's transaction, if the endpoint can take it: JSON, for its own origin. */
export async function batchOf(
  context: SendContext,
  first: Sender,
  config: BatchConfig,
): Promise<Sender[] | undefined> {
  const { tables } = context;
  const { origin } = new URL(config.url, location.origin);
  const group = [...context.queue.writes.values()].filter(
    ({ transaction }) => transaction === first.write.transaction,
  );
  const fits = ({ body, fileBytes, fileIsJson, url, state }: Write) =>
    (state.is === 'waiting' || state.is === 'maybe-sent') &&
    url.startsWith(`${origin}/`) &&
    (body ? parseJson(body) !== undefined : !fileBytes || fileIsJson);
  if (!group.every(fits)) return undefined;
  const whole = await Promise.all(group.map((write) => withFiles(tables, write)));
  const senders = whole.map(
    (write) =>
      (write.body || !write.fileBytes) &&
      context.order.presenceFor(write) &&
      senderFor(context, write),
  );
  return senders.length && senders.every((sender): sender is Sender => !!sender)
    ? senders
    : undefined;
}

function encoded(context: SendContext, senders: Sender[], { encode }: BatchConfig): string {
  const requests = senders.map((sender): BatchedWrite => {
    const { write, url } = sender;
    const body = parseJson(planAsMade(context, sender).body);
    const { method, temporaryId } = write;
    return {
      method,
      url: url.pathname + url.search,
      body: encode && body ? plainJson(body) : body,
      temporaryId,
    };
  });
  return printJson(encode?.(requests) ?? { requests });
}

async function launch(
  context: SendContext,
  first: Sender,
  body: string,
  { url }: BatchConfig,
): Promise<Launched> {
  const headers = new Headers(first.headers);
  headers.set('content-type', 'application/json');
  const { keyHeader = '', transaction, tries } = first.write;
  if (keyHeader && headers.has(keyHeader))
    headers.set(
      keyHeader,
      `"${transaction}-${tries.round ?? 0}-${(await digest(body)).slice(0, 12)}"`,
    );
  return first.launch(
    new URL(url, location.origin),
    { method: 'POST', headers, body },
    remote(context),
  );
}

/** The endpoint's reply as one for each write. Nothing if it cannot be read. */
function decoded(
  { platform }: SendContext,
  reply: ReplayReply,
  { decode }: BatchConfig,
): ReplayReply[] {
  const parsed = parseJson(reply.body) ?? null;
  let results: unknown;
  try {
    results = decode?.(plainJson(parsed)) ?? field(parsed, 'responses') ?? parsed;
  } catch (error) {
    platform.tolerate('batch-reply')(error);
  }
  if (!Array.isArray(results)) return [];
  return (results as { status?: number; body?: unknown }[]).map((result) => {
    const text = printJson(result?.body ?? null);
    const given = Number(result?.status);
    const status = given >= 200 && given < 600 ? given : 500;
    return { ...reply, response: responseOf({ status, headers: [] }), text, body: utf8(text) };
  });
}

/** A later edit of the record must know which changes were this write's, and which somebody else's. */
async function recordBefore(
  context: SendContext,
  sender: Sender,
  earlier: Sender[],
): Promise<Sighting | undefined> {
  const { write, place, change } = sender;
  if (!place || !change?.before || place.resource.config.conflicts === 'overwrite')
    return undefined;
  if (
    earlier.some(
      (other) => other.change?.id === change.id && other.place?.collection === place.collection,
    )
  )
    return undefined;
  const record = recordPlace(place.items, change.id);
  const isAwaited = nextEdit(context, write, (other) => other === record);
  if (!isAwaited || context.aliases.isUnsent(change.id)) return undefined;
  return readRecord(context, sender, { place, id: change.id }).catch(
    context.platform.tolerate('reread'),
  );
}

async function settle(
  context: SendContext,
  senders: Sender[],
  replies: ReplayReply[],
  before: (Sighting | undefined)[],
): Promise<Progress> {
  const results = senders.map((sender, i) => {
    const reply = replies[i]!;
    const request = new Request(sender.url, { method: sender.write.method });
    const given = verdictOf(request, reply.response, reply.text, {});
    const isMissed = given === 'taken' && mayHaveMissed(sender, planAsMade(context, sender), reply);
    return { sender, reply, theirs: before[i], verdict: isMissed ? 'refused' : given };
  });
  const done: Taken[] = [];
  for (const result of results.filter(({ verdict }) => verdict === 'taken')) {
    // Earlier results have given real ids since.
    const sender = { ...result.sender, ...context.resolve(result.sender.write) };
    const plan = { ...planAsMade(context, sender), theirs: result.theirs };
    done.push(
      await confirm(context, sender, plan, await successIn(context, sender, plan, result.reply)),
    );
  }
  // All at once: a batch that lost some of its writes would go again under another key.
  await release(context, done);
  context.attempts.batches.delete(senders[0]!.write.transaction);
  context.attempts.settling.delete(senders[0]!.write.id);
  const failed = results.find(({ verdict }) => verdict !== 'taken');
  const write = failed && context.queue.writes.get(failed.sender.write.id);
  if (!write || failed.verdict === 'taken') return 'next';
  // The endpoint has answered this key, and would only repeat itself.
  const verdict = failed.verdict === 'again' ? 'refused' : failed.verdict;
  return notTaken(
    context,
    { ...failed.sender, write: { ...write, body: failed.sender.write.body } },
    verdict,
    failed.reply,
  );
}

export async function deliverBatch(
  context: SendContext,
  senders: Sender[],
  config: BatchConfig,
): Promise<Progress> {
  const first = senders[0]!;
  const { settling, batches } = context.attempts;
  const before = await Promise.all(
    senders.map((sender, i) => recordBefore(context, sender, senders.slice(0, i))),
  );
  const body = settling.get(first.write.id) ?? encoded(context, senders, config);
  batches.add(first.write.transaction);

  async function land(reply: ReplayReply | undefined): Promise<Progress> {
    if (!reply) return afterTrouble(context, first);
    const verdict = await judge(context, first, { url: config.url }, reply);
    if (verdict !== 'taken') return notTaken(context, first, verdict, reply);
    const replies = decoded(context, reply, config);
    if (replies.length !== senders.length)
      return stop(context, first.write, { is: 'held', reason: 'unsure' }, [replied(reply)]);
    settling.set(first.write.id, body);
    return settle(context, senders, replies, before);
  }

  return fly(context, first, await launch(context, first, body, config), {
    unanswered: () => [],
    land,
  });
}
