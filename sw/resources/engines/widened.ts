/** Asks the server for what the engine needs beside what the app does, and gives the app its own part. */
import type { TableRequest, TableReply, Statement } from '../../../src/backends/engine.js';
import { contextOf, userOf } from '../../repositories/query.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { requestBody, reshaped } from '../../repositories/requests.js';
import { responseOf } from '../../repositories/responses.js';
import { callOf, replyOf, tableReplyOf, statementOf } from './messages.js';
import type { EngineParts } from './parts.js';

async function asking(query: Query, { url, headers }: TableRequest): Promise<Query> {
  const { request } = query;
  const init = { headers: { ...Object.fromEntries(request.headers), ...headers } };
  const wider = await reshaped(request, url, { ...init, signal: request.signal });
  return { ...query, url: new URL(url), request: wider };
}

function responseWith(result: TableReply): Response {
  const reply = replyOf(result);
  // A browser may filter a made response as it would the other origin's own.
  const exposed = reply.headers.map(([name]) => name).join();
  return responseOf(reply, [...reply.headers, ['access-control-expose-headers', exposed]]);
}

export function widened(parts: EngineParts, network: Repository): Repository {
  const { platform, catalog, collections, engine, tableStore } = parts;

  async function exchange<A extends Answer | undefined>(
    query: Query,
    send: (query: Query) => Promise<A>,
    call: TableRequest | Statement,
    isStored: boolean,
  ): Promise<A> {
    const place = catalog.locate(query.url)!;
    const table = { id: place.resource.config.id, isStored };
    const widening = engine.widen(call, table, tableStore.optionsAt(place));
    const wide = widening && (await send(await asking(query, widening.call)));
    if (wide) {
      const result = tableReplyOf(wide.response, await wide.response.arrayBuffer());
      const own = widening.narrow(result);
      if (own)
        return {
          ...wide,
          response: responseWith(own),
          exchange: { sent: widening.call, result },
        };
    }
    return send(query);
  }

  const isToCollection = ({ url }: Query) => {
    const place = catalog.locate(url);
    return !!place?.resource.engine && place.id === undefined;
  };

  async function hasReplies(query: Query): Promise<boolean> {
    const collection = collections.of(catalog.locate(query.url)!, userOf(query));
    await collection.ready().catch(platform.tolerate('entry-unread'));
    return collection.lists.size > 0;
  }

  return {
    read: (query) =>
      // The reply to a request that the page made on its own is already here.
      isToCollection(query) && contextOf(query).purpose !== 'handover'
        ? exchange(query, (one) => network.read(one), callOf(engine, query.request), true)
        : network.read(query),
    async write(query) {
      if (!isToCollection(query)) return network.write(query);
      const write = statementOf(engine, query.request, await requestBody(query.request));
      return exchange(query, (one) => network.write(one), write, await hasReplies(query));
    },
  };
}
