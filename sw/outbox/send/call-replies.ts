/** What the reply to queued GraphQL and tRPC mutations means, whatever its status. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { printJson, type Json, type Row } from '../../../src/core/json.js';
import { succeeded, type Calls, type CallResult } from '../../../src/core/protocols/protocol.js';
import { callsOf, idFields } from '../queue/calls.js';
import { after, type WriteEvent } from '../queue/transitions.js';
import type { ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import type { Sender } from './sender.js';

export interface BatchOutcome {
  calls: Calls;
  results: CallResult[];
  /** The indexes of the mutations that have failed. */
  failed: number[];
}

export function outcomeOf(
  { place, url, rule }: Sender,
  body: ArrayBuffer | undefined,
  { request, text }: ReplayReply,
): BatchOutcome | undefined {
  if (place) return undefined;
  const calls = callsOf(request, url, body, rule);
  const results = calls?.resultsIn(text);
  if (!calls || !results) return undefined;
  const failed = results.flatMap((result, i) =>
    succeeded(result) || calls.list[i]!.isQuery ? [] : i,
  );
  return { calls, results, failed };
}

/** The status that stands for the failed calls, if it gives reason to try them again. */
function statusForRetry({ calls, results, failed }: BatchOutcome): number | undefined {
  const wouldRepeat =
    failed.some((i) => results[i]!.hasRunInPart) || (!calls.isBatch && results.some(succeeded));
  if (wouldRepeat) return undefined;
  const statuses = failed.map((i) => results[i]!.status);
  return statuses.find((status) => status === 401) ?? statuses.find(isServerTrouble);
}

/** The reply under that status, so that it is dealt with as HTTP's own would be. */
export function asPlainHttp(reply: ReplayReply, outcome: BatchOutcome | undefined): ReplayReply {
  const { status: given, headers } = reply.response;
  const status = outcome && statusForRetry(outcome);
  if (!status || status === given || (given >= 400 && status !== 401)) return reply;
  return { ...reply, response: new Response(null, { status, headers }), isRestated: true };
}

/** The server's ids, where the declared results of the calls that it took had temporary ones. */
export const keysIn = ({ write }: Sender, { results }: BatchOutcome): [number, Json][] =>
  (write.idsInResults ?? []).flatMap(({ id, call, path }): [number, Json][] => {
    const result = results[call];
    const real = path.reduce((value, key) => (value as Row | undefined)?.[key], result?.data);
    return real != null && succeeded(result!) ? [[id, real]] : [];
  });

/** Takes the calls that have succeeded out of a batch, so that no later try repeats them. */
export async function keepFailedCalls(
  { queue, invalidation }: SendContext,
  sender: Sender,
  outcome: BatchOutcome,
): Promise<Sender> {
  const { calls, failed } = outcome;
  const { write, user, rule } = sender;
  if (!calls.isBatch || !failed.length || failed.length === calls.list.length) return sender;
  const { url, body } = calls.only(failed);
  const ids = keysIn(sender, outcome).map(([id, real]): [string, string] => [
    `${id}`,
    printJson(real),
  ]);
  const left = (write.idsInResults ?? [])
    .map((one) => ({ ...one, call: failed.indexOf(one.call) }))
    .filter(({ call }) => call >= 0);
  const shows = write.shows && failed.map((call) => write.shows![call]!);
  const fields = { url, body: utf8(body!), shows, ...idFields(left) };
  const events: WriteEvent[] = [{ type: 'rewritten', fields }, { type: 'renewed' }];
  await queue.commit(() => {
    const current = queue.writes.get(write.id);
    return { put: current ? [after(current, ...events)] : [], ids, strict: true };
  });
  await invalidation.around(sender.url, user);
  await rule.invalidate?.(user);
  return { ...sender, url: new URL(url), write: after(write, ...events) };
}
