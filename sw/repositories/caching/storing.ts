import { hasErrors } from '../../../src/core/protocols/graphql-skim.js';
import { skimJson } from '../../../src/core/json.js';
import { variantOf, varyingHeaders } from '../../../src/core/http/keys.js';
import type { Why } from '../../../src/core/worker-messages.js';
import type { NewEntry, Replacement, Ticket } from '../../storage/entries/cache.js';
import { keyFor } from '../../storage/entries/key.js';
import type { Asked, Entry, Store } from '../../storage/entries/store.js';
import type { approver, Whole } from './approval.js';
import type { Ignored } from '../options.js';
import type { RepositoryParts } from '../parts.js';
import { contextOf, keyOf, note } from '../query.js';
import type { Answer, Query, Repository } from '../repository.js';
import { isOwnRequest } from '../request-context.js';
import { storedHeaders } from '../responses.js';
import { supersedes, whyNotStored, type StoragePolicy } from './storable.js';
import { ANY_VALUE } from './variants.js';

export interface StoringOptions extends StoragePolicy {
  store?: Store | false;
  ignore?: Ignored;
  isLongPoll?(query: Query): boolean;
  /** Has the last word on a reply that has arrived whole. */
  approver?: typeof approver;
  /** Hears of each entry that has been saved. */
  onStored?(query: Query, replacement: Replacement): unknown;
  /** Hears of each reply from the network, before the page does. */
  onReply?: (query: Query, answer: Answer, kept: Promise<Kept | undefined>) => void;
}

export interface Kept {
  entry: Entry;
  /** The entry that it replaced, if that was different. */
  old?: Entry;
}

/** GraphQL reports errors under a 200, and tRPC streams a batch under one whatever becomes of its calls. */
function reportsErrors({ request, url }: Query, body: ArrayBuffer): boolean {
  const text = () => new TextDecoder().decode(body);
  const mayBeGraphql =
    request.method !== 'GET' ||
    /[?&](query|extensions|variables|documentId|doc_id)=/.test(url.search);
  return (
    (mayBeGraphql && hasErrors(skimJson(text()))) ||
    (url.searchParams.has('batch') && /"code":-32\d{3}\b/.test(text()))
  );
}

/** Puts what `inner` answers into the cache, off the answer's path. */
export function storing(
  parts: Pick<
    RepositoryParts,
    'tabs' | 'platform' | 'storage' | 'identity' | 'bodies' | 'variants'
  >,
  inner: Repository,
  options: StoringOptions,
): Repository {
  const { platform, storage, identity, bodies, variants } = parts;
  const ignored = options.ignore?.headers?.map((name) => name.toLowerCase()) ?? [];
  const cache = () => storage.cacheOf(options.store || undefined);

  function askedFor(query: Query): Asked | undefined {
    const asked = variants.askedBy(query.request.headers);
    // What is primed is for whichever way the app will ask.
    const isPrimed = isOwnRequest(contextOf(query));
    if (isPrimed && /^application\/json(,|$)/.test(query.request.headers.get('accept')!))
      delete asked.accept;
    if (isPrimed && !Object.keys(asked).length) return undefined;
    for (const name of ignored) asked[name] = ANY_VALUE;
    return asked;
  }

  function entryFor(query: Query, { response, body, took }: Whole, answer: Answer): NewEntry {
    const { request, url } = query;
    const { status, statusText, headers } = response;
    const vary = varyingHeaders(
      headers,
      url.origin !== location.origin,
      (name) => identity.identifiesUser(name) || ignored.includes(name),
    );
    const isCredential = (name: string) =>
      identity.isGiven(name) || (request.headers.has(name) && identity.identifiesUser(name));
    const context = contextOf(query);
    return {
      ...(context.purpose === 'pin' && { pins: [context.pin] }),
      url: url.href,
      time: answer.time!,
      took,
      status,
      statusText,
      headers: storedHeaders(response, body, isCredential),
      body,
      call: answer.call,
      asked: answer.isByUrlAlone ? undefined : askedFor(query),
      finalUrl: response.redirected ? response.url : undefined,
      ...(vary.length && { vary, variant: variantOf(request.headers, vary) }),
    };
  }

  async function keep(query: Query, answer: Answer, ticket: Ticket): Promise<Kept | Why> {
    const { response, time } = answer;
    const stored = () => cache().get(ticket.key, query.request);
    const approve = options.approver?.(bodies, query, response, stored);
    const body = await bodies.read(response);
    if (!body) return 'too-big';
    const arrived = { response, body, took: Date.now() - time! };
    const whole = approve ? await approve(arrived) : arrived;
    if (typeof whole === 'string') return whole;
    if (reportsErrors(query, whole.body)) return 'graphql';

    const entry = entryFor(query, whole, answer);
    const replacement = await cache().put(ticket.key, entry, ticket);
    if (!replacement) return 'rejected';
    if (replacement.newest) variants.compare(replacement.newest, replacement.entry);
    const detail = { url: entry.url, resource: query.resource?.name, reason: 'network' } as const;
    if (replacement.old && replacement.changed)
      platform.emit('updated', detail, { only: parts.tabs.audienceOf(ticket.key.user) });
    await options.onStored?.(query, replacement);
    return { entry: replacement.entry, old: replacement.changed ? replacement.old : undefined };
  }

  async function store(query: Query, answer: Answer, ticket: Ticket): Promise<Kept | undefined> {
    const why = options.isLongPoll?.(query) ? 'long-poll' : whyNotStored(query, answer, options);
    const outcome = why ?? (await keep(query, answer, ticket));
    note(query, typeof outcome === 'string' ? outcome : 'stored');
    if (typeof outcome !== 'string') return outcome;
    // The app may well have a newer token than the one that the worker last saw.
    const isTokenOld = answer.response.status === 401 && isOwnRequest(contextOf(query));
    if (supersedes(outcome) && !isTokenOld)
      await cache().remove(ticket, outcome === 'refused' ? undefined : query.request.headers);
    return undefined;
  }

  async function read(query: Query): Promise<Answer | undefined> {
    const { tickets } = cache();
    const asked = contextOf(query).hooks?.storeKey ?? keyOf(query);
    // From here on the ticket follows its user to a name.
    const key = keyFor(identity.ownerOf(asked.user), asked);
    const ticket = { key, url: query.url.href, time: platform.stamp(), request: query.request };
    tickets.add(ticket);
    let kept: Promise<Kept | undefined> | undefined;
    try {
      const answer = await inner.read(query);
      if (!answer) return undefined;
      answer.time ??= ticket.time;
      kept = store(query, answer, ticket).catch(platform.tolerate('entry-unsaved'));
      options.onReply?.(query, answer, kept);
      return answer;
    } finally {
      query.waitUntil(Promise.resolve(kept).then(() => tickets.delete(ticket)));
    }
  }
  return { ...inner, read };
}
