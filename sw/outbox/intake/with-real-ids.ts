/** Lets the page keep using a temporary id, or an old key, after the server has given another. */
import { within } from '../../../src/core/clock.js';
import { byteText } from '../../../src/core/http/hashes.js';
import { typeOf } from '../../../src/core/http/messages.js';
import { parseJson, type Json } from '../../../src/core/json.js';
import { findRecord, idFieldOf, idOf, withValueAt } from '../../../src/core/records/shapes.js';
import { extraKey, userOf, withKey } from '../../repositories/query.js';
import { jsonOf, jsonResponse } from '../../repositories/records.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { requestBody, reshaped } from '../../repositories/requests.js';
import { DEADLINE_MS } from '../../repositories/strategies/strategy.js';
import { makeKey } from '../../storage/entries/key.js';
import type { OutboxContext } from '../context.js';
import { currentUrl } from '../rebase/moves.js';
import type { Replayer } from '../send/replay.js';

export function withRealIds(
  context: OutboxContext,
  replayer: Replayer,
  inner: Repository,
  queues: boolean,
): Repository {
  const { platform, catalog, aliases } = context;

  async function untilSent({ method, url }: Request, mentions: string): Promise<void> {
    if (aliases.isUnsent(mentions)) await within(replayer.replay('now'), DEADLINE_MS);
    if (aliases.isUnsent(mentions))
      throw new TypeError(
        `[larder] ${method} ${url} names a record that is not on the server yet.`,
      );
  }

  /** `mustExist` is for a write that goes straight to the server. */
  async function replaced(query: Query, mustExist: boolean): Promise<Query> {
    const { request } = query;
    const body = request.method === 'GET' ? undefined : await requestBody(request);
    const mentions = await aliases
      .load(`${request.url} ${body ? byteText(body) : ''}`)
      .catch(platform.tolerate('outbox-unread'));
    if (mustExist && mentions) await untilSent(request, mentions.join());
    const url = await currentUrl(context, query, new URL(aliases.inUrl(request.url)));
    if (!mentions?.length && url.href === request.url) return query;
    const next = await reshaped(request, url, { body: aliases.inBody(body, typeOf(request)) });
    return withKey(
      { ...query, request: next, url },
      makeKey(userOf(query), url, await extraKey(next)),
    );
  }

  /** For an app that insists that a record has the id that it asked for. */
  async function underAskedId<T extends Answer | undefined>(answer: T, { url }: Query): Promise<T> {
    const place = catalog.locate(url);
    if (!answer || !place?.resource.config.keepTemporaryIds) return answer;
    const { id: keyField, envelope } = place.resource.format;
    const id = context.records().backendOf(place.resource).keyIn(url, place);
    if (!id || !aliases.realOf(id)) return answer;

    function asAsked(item: Json, isListed = false): Json {
      const found = findRecord(item, keyField, envelope.item);
      const isOther =
        isListed && found && idOf(found.row, keyField) !== `${parseJson(aliases.realOf(id!))}`;
      if (!found || isOther) return item;
      const name = idFieldOf(found.row, keyField);
      const asked = typeof found.row[name] === 'string' ? id! : Number(id);
      return withValueAt(item, found.path, { ...found.row, [name]: asked });
    }
    const body = await jsonOf(answer.response);
    if (body === undefined) return answer;
    const { status, headers } = answer.response;
    const shown = Array.isArray(body) ? body.map((item) => asAsked(item, true)) : asAsked(body);
    const response = jsonResponse(status, shown, headers);
    return { ...answer, response, source: answer.source === 'network' ? 'derived' : answer.source };
  }

  async function read(query: Query): Promise<Answer | undefined> {
    const next = await replaced(query, false);
    const answer = await inner.read(next);
    const { url } = next.request;
    // If the record got its real id meanwhile, nothing went by the temporary one any more.
    return aliases.inUrl(url) === url ? underAskedId(answer, query) : read(query);
  }

  return {
    read,
    write: async (query) => underAskedId(await inner.write(await replaced(query, !queues)), query),
  };
}
