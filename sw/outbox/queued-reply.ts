/** The reply that the server would give to a write that it has not seen yet. */
import { utf8 } from '../../src/core/hashes.js';
import { hasNoBody, isJsonType, typeOf } from '../../src/core/http.js';
import { printJson, type Json } from '../../src/core/json.js';
import type { HeaderList } from '../../src/core/protocol.js';
import { withValueAt } from '../../src/core/shapes.js';
import type { Answer, Query } from '../repositories/repository.js';
import { madeAnswer, type Reply } from '../repositories/responses.js';
import { itemUrl } from '../resources/catalog.js';
import type { RuleOptions } from '../resources/options.js';
import type { OutboxContext } from './context.js';
import type { Draft } from './draft.js';

function jsonReply(request: Request, status: number, body: Json, headers: HeaderList = []): Reply {
  if (hasNoBody(status)) return { status, headers };
  const asked = typeOf(request);
  const type = isJsonType(asked) && !/patch/.test(asked) ? asked : 'application/json';
  return { status, headers: [['content-type', type], ...headers], body: utf8(printJson(body)) };
}

async function usualReply(
  { records }: OutboxContext,
  query: Query,
  { place, intent }: Draft,
): Promise<Reply> {
  const { request } = query;
  const isUnreadable =
    intent?.isEffect && !place?.action && !Object.keys(intent.change.row!).length;
  if (!place || !intent || isUnreadable) return jsonReply(request, 202, {});
  const { resource } = place;
  const { change } = intent;
  const { deleteReply } = resource.format.dialect ?? {};
  const { habits } = records();
  const seen = place.action ? undefined : habits.of(resource).statuses?.[request.method];
  if (change.kind === 'delete' && !place.action) {
    if (deleteReply === 'record') return jsonReply(request, 200, change.before ?? {});
    return jsonReply(request, seen ?? (deleteReply ? 200 : 204), {});
  }
  const path = habits.itemPath(resource);
  const body = withValueAt(
    null,
    path === undefined ? intent.path : path,
    change.kind === 'delete'
      ? (change.before ?? {})
      : await records().expectedRecord(query, place, intent),
  );
  if (change.kind !== 'create') return jsonReply(request, seen ?? 200, body);
  return jsonReply(request, seen ?? 201, body, [['location', itemUrl(place, change.id)]]);
}

export async function queuedReply(
  context: OutboxContext,
  query: Query,
  options: RuleOptions,
  draft: Draft,
): Promise<Answer> {
  const { request, url } = query;
  const answer = (reply: Reply) => madeAnswer(reply, url, 'queued', Date.now(), 1);
  const usual = (draft.stated ?? draft.called)?.reply ?? (await usualReply(context, query, draft));
  if (!options.queuedReply) return answer(usual);
  const own = await options.queuedReply(request.clone(), new Response(usual.body, usual));
  return answer({ status: own.status, headers: [...own.headers], body: await own.arrayBuffer() });
}
