import { isFormType, isGone, typeOf } from '../../../src/core/http/messages.js';
import { parseJson } from '../../../src/core/json.js';
import { callsInBody, isGraphqlCall } from '../../../src/core/protocols/graphql/requests.js';
import { isSignInPage } from '../../../src/core/users/sign-paths.js';
import { hasMoved, verdictOf, type Verdict } from '../../../src/core/replay/verdict.js';
import type { ReplayReply } from '../rebase/context.js';
import type { ReplayPlan } from '../rebase/plan.js';
import type { BatchOutcome } from './call-replies.js';
import type { SendContext } from './context.js';
import { othersGetThrough } from './probe.js';
import type { Sender } from './sender.js';

/**
 * A portal intercepts reads as well, so while those are normal a web page is the site's own answer. It
 * is the usual one to a form, and after a redirect. To other writes it may be a page for "not found".
 */
async function judgePage(
  context: SendContext,
  sender: Sender,
  { request, response }: ReplayReply,
): Promise<Verdict> {
  const isElsewhere = response.redirected && new URL(response.url).origin !== sender.url.origin;
  if (response.status === 511 || !(await othersGetThrough(context, sender, 'page')))
    return 'portal';
  if (response.redirected && isSignInPage(response.url)) return 'credentials';
  if (!response.ok || isElsewhere) return 'page';
  return response.redirected || isFormType(typeOf(request)) || /form-data/i.test(typeOf(request))
    ? 'taken'
    : 'page';
}

/** A POST that was sent on to a new address has become a GET, if a GET there gives the same. An app that waits sees that for itself. */
async function mayBeOnlyRead(
  { platform, attempts }: SendContext,
  sender: Sender,
  reply: ReplayReply,
): Promise<boolean> {
  const { request, response, text } = reply;
  if (attempts.first.has(sender.write.id) || !hasMoved(request, response)) return false;
  const read = await sender.reread(response.url).catch(platform.tolerate('reread'));
  const shapeOf = (body: string) => `${Object.keys(parseJson(body) ?? {})}`;
  return !read || (read.response.ok && shapeOf(read.text) === shapeOf(text));
}

/** What the reply to a write means. */
export async function judge(
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
  outcome?: BatchOutcome,
): Promise<Verdict> {
  const { write, place } = sender;
  const verdict = verdictOf(reply.request, reply.response, reply.text, {
    mayBeRunning: context.attempts.abandoned.has(write.id),
    conditional: plan.isConditional,
    graphql:
      !place &&
      !outcome &&
      callsInBody(new TextDecoder().decode(plan.body), typeOf(reply.request)).some(isGraphqlCall),
  });
  // An error never counts as delivery, and what has run in part is not tried again unasked.
  const isInPart = outcome?.failed.some((i) => outcome.results[i]!.hasRunInPart);
  if (isInPart || (verdict === 'taken' && outcome?.failed.length)) return 'refused';
  // To a write that goes by a filter, "not found" is about its table, and no row.
  if (sender.statement && isGone(reply.response.status)) return 'refused';
  const judged = verdict === 'portal' ? await judgePage(context, sender, reply) : verdict;
  return judged === 'taken' && (await mayBeOnlyRead(context, sender, reply)) ? 'diverted' : judged;
}
