/** Keeps what a mutation has done beside the replies, until each of them is newer. */
import { confirmedEffect } from '../../../src/backends/graphql/confirming.js';
import { byKey } from '../../../src/backends/graphql/groups.js';
import { within } from '../../../src/core/clock.js';
import { isRow, printJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import { declare } from '../../../src/core/protocols/declarations.js';
import { endpointOf } from '../../../src/core/protocols/graphql/addresses.js';
import type { GraphqlCall } from '../../../src/core/protocols/graphql/index.js';
import type { NormalizeOptions } from '../../../src/core/protocols/options.js';
import { succeeded, type Calls } from '../../../src/core/protocols/protocol.js';
import { temporaryIds } from '../../../src/core/records/temporary-ids.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { contextOf, userOf } from '../../repositories/query.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { isCachingOff } from '../../repositories/strategies/sources.js';
import type { Ticket } from '../../storage/entries/cache.js';
import { changeKey } from '../../storage/entries/key.js';
import type { RouteConfig } from '../options.js';
import type { Confirmed } from './endpoint.js';
import type { Endpoints } from './endpoints.js';
import { roundOf } from './route-protocol.js';

/** The app does not wait longer than this for its reply to be taken in. */
const STORAGE_MS = 2000;

/** Runs `send`, and resolves to its reply once reads show it. */
type Confirming = (
  query: Query,
  calls: Calls<GraphqlCall>,
  send: () => Promise<Answer>,
  started?: number,
) => Promise<Answer>;

export function createConfirming(
  parts: RepositoryParts,
  route: RouteConfig,
  options: NormalizeOptions,
  endpoints: Endpoints,
): { confirming: Confirming; lastConfirmedAt(): number } {
  const { platform, storage, bodies, identity, variants } = parts;
  const cache = storage.cacheOf(route.store || undefined);
  const tools = { newId: temporaryIds(), hint: platform.hint };
  let lastConfirmedAt = 0;

  function effectsIn({ list, resultsIn }: Calls<GraphqlCall>, text: string) {
    return (resultsIn(text) ?? []).flatMap((result, i) => {
      const { operation } = list[i]!;
      const { data } = result;
      if (
        operation?.kind !== 'mutation' ||
        !operation.isPlain ||
        !succeeded(result) ||
        !isRow(data)
      )
        return [];
      return [...byKey(operation.fields).values()].map((roots) =>
        confirmedEffect(options, roots, data, (name, input) =>
          declare(route.mutations, name, input, tools),
        ),
      );
    });
  }

  /** No reply is older than these, whether it is stored or on its way. */
  async function forgetSpent(query: Query, before: number): Promise<void> {
    const entries = await endpoints.of(query).entries();
    const replies = [...entries.filter(({ change }) => !change), ...cache.tickets];
    const oldest = replies.reduce((least, { time }) => Math.min(least, time), before);
    await cache.eviction.delete(
      entries.filter(({ change, time }) => change && time < oldest).map(({ key }) => key),
    );
  }

  async function record(
    query: Query,
    calls: Calls<GraphqlCall>,
    { response }: Answer,
    ticket: Ticket,
  ): Promise<void> {
    const isForbidden =
      !route.ignoreNoStore && /no-store/i.test(response.headers.get('cache-control') ?? '');
    const body = response.ok && !isForbidden && (await bodies.read(response));
    const effects = body ? effectsIn(calls, new TextDecoder().decode(body)) : [];
    const mutation = effects.filter(
      ({ values, deleted }) =>
        deleted.length || values.some((value) => value && typeof value === 'object'),
    );
    if (!mutation.length) return;
    const why = contextOf(query);
    const round = why.purpose === 'replay' && why.write ? roundOf(why.write) : undefined;
    const time = (lastConfirmedAt = platform.stamp());
    const key = changeKey(ticket.key.user, placeOf(query.url), time, '');
    const change = printJson({ mutation, sent: ticket.time, round } satisfies Confirmed);
    const asked = variants.askedBy(query.request.headers);
    const entry = {
      url: endpointOf(query.url.href).href,
      time,
      status: 0,
      headers: [],
      body: new ArrayBuffer(0),
      change,
      asked,
    };
    await cache.put(key, entry, ticket);
    await forgetSpent(query, ticket.time);
  }

  const confirming: Confirming = async (query, calls, send, started = platform.stamp()) => {
    const isKnown = calls.list.some(({ operation }) => operation?.kind === 'mutation');
    if (!isKnown || isCachingOff(parts, route) || route.strategy === 'network-only') return send();
    // With a ticket, a sign-out that comes before the reply keeps it out of the store.
    const key = changeKey(identity.ownerOf(userOf(query)), placeOf(query.url), started, '');
    const ticket: Ticket = { key, url: query.url.href, time: started };
    cache.tickets.add(ticket);
    let recorded: Promise<unknown> | undefined;
    try {
      const answer = await send();
      recorded = record(query, calls, answer, ticket).catch(platform.tolerate('write-unshown'));
      await within(recorded, STORAGE_MS);
      return answer;
    } finally {
      query.waitUntil(Promise.resolve(recorded).then(() => cache.tickets.delete(ticket)));
    }
  };

  return { confirming, lastConfirmedAt: () => lastConfirmedAt };
}
