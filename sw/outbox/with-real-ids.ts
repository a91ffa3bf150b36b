/** Lets the page keep using a temporary id, or an old key, after the server has given another. */
import { within } from '../../src/core/clock.js';
import { byteText } from '../../src/core/hashes.js';
import { typeOf } from '../../src/core/http.js';
import { findRecord, idFieldOf, withValueAt } from '../../src/core/shapes.js';
import { extraKey, userOf, withKey } from '../repositories/query.js';
import { jsonOf, jsonResponse } from '../repositories/records.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import { requestBody, reshaped } from '../repositories/requests.js';
import { DEADLINE_MS } from '../repositories/strategies/strategy.js';
import { makeKey } from '../storage/key.js';
import type { OutboxContext } from './context.js';
import { currentUrl } from './moves.js';
import type { Replayer } from './replay.js';

export function withRealIds(
  context: OutboxContext,
  replayer: Replayer,
  inner: Repository,
  queues: boolean,
): Repository {
  const { platform, catalog, ids } = context;

  async function untilSent({ method, url }: Request, mentions: string): Promise<void> {
    if (ids.isUnsent(mentions)) await within(replayer.replay('now'), DEADLINE_MS);
    if (ids.isUnsent(mentions))
      throw new TypeError(
        `[larder] ${method} ${url} names a record that is not on the server yet.`,
      );
  }

  /** `mustExist` is for a write that goes straight to the server. */
  async function replaced(query: Query, mustExist: boolean): Promise<Query> {
    const { request } = query;
    const body = request.method === 'GET' ? undefined : await requestBody(request);
    const mentions = await ids
      .load(`${request.url} ${body ? byteText(body) : ''}`)
      .catch(platform.tolerate('outbox-unread'));
    if (mustExist && mentions) await untilSent(request, mentions.join());
    const url = await currentUrl(context, query, new URL(ids.inUrl(request.url)));
    if (!mentions?.length && url.href === request.url) return query;
    const next = await reshaped(request, url, { body: ids.inBody(body, typeOf(request)) });
    return withKey(
      { ...query, request: next, url },
      makeKey(userOf(query), url, await extraKey(next)),
    );
  }

  /** For an app that insists that a record has the id that it asked for. */
  async function underAskedId<T extends Answer | undefined>(answer: T, { url }: Query): Promise<T> {
    const { id, resource } = catalog.locate(url) ?? {};
    if (!answer || !id || !resource?.config.keepTemporaryIds || !ids.realOf(id)) return answer;
    const body = await jsonOf(answer.response);
    const found = findRecord(body, resource.format.id, resource.format.envelope.item);
    if (!found) return answer;
    const name = idFieldOf(found.row, resource.format.id);
    const row = { ...found.row, [name]: typeof found.row[name] === 'string' ? id : Number(id) };
    const { status, headers } = answer.response;
    const response = jsonResponse(status, withValueAt(body, found.path, row), headers);
    return { ...answer, response, source: answer.source === 'network' ? 'derived' : answer.source };
  }

  async function read(query: Query): Promise<Answer | undefined> {
    const next = await replaced(query, false);
    const answer = await inner.read(next);
    const { url } = next.request;
    // If the record got its real id meanwhile, nothing went by the temporary one any more.
    return ids.inUrl(url) === url ? underAskedId(answer, query) : read(query);
  }

  return {
    read,
    write: async (query) => underAskedId(await inner.write(await replaced(query, !queues)), query),
  };
}
