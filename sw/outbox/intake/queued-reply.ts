/** The reply that the server would give to a write that it has not seen yet. */
import { stagingOf } from '../../repositories/query.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { madeAnswer, type Reply } from '../../repositories/responses.js';
import type { RuleOptions } from '../../resources/options.js';
import { writeReply } from '../../resources/write-reply.js';
import type { Drafted } from './draft.js';

/** Nothing if that cannot be told, and the configuration makes none. */
export async function queuedReply(
  query: Query,
  options: RuleOptions,
  { draft, called, uploading }: Drafted,
): Promise<Answer | undefined> {
  const { request, url } = query;
  const answer = (reply: Reply) => madeAnswer(reply, url, 'queued', Date.now(), 1);
  const ofUpload = uploading?.reply && writeReply(request, 200, uploading.reply);
  const told = called?.reply ?? (draft ? await draft.reply() : ofUpload);
  // A transaction's writes are all queued.
  if (draft && !told && !options.queuedReply && !stagingOf(query)) return undefined;
  // A form that the browser has posted goes back to its page.
  const back: Reply | false = request.redirect === 'manual' &&
    /html/.test(request.headers.get('accept') ?? '') && {
      status: 303,
      headers: [['location', request.referrer]],
    };
  const usual = back || (told ?? writeReply(request, 202, {}));
  if (!options.queuedReply) return answer(usual);
  const own = await options.queuedReply(request.clone(), new Response(usual.body, usual));
  return answer({ status: own.status, headers: [...own.headers], body: await own.arrayBuffer() });
}
