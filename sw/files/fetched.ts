/** The files that the app asks for by `fetch` or XHR. */
import { LATE, valueOf, within } from '../../src/core/clock.js';
import { milliseconds } from '../../src/core/config/duration.js';
import { isGone } from '../../src/core/http/messages.js';
import type { CacheOptions } from '../repositories/options.js';
import type { RepositoryParts } from '../repositories/parts.js';
import { note, withContext } from '../repositories/query.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import { SOURCE } from '../repositories/responses.js';
import { whyNotStored } from '../repositories/caching/storable.js';
import { networkFirst } from '../repositories/strategies/network-first.js';
import type { Sources } from '../repositories/strategies/strategy.js';
import { isWholeFile, lengthOf } from './bodies.js';
import type { Visit } from './files.js';
import { useOf } from './freshness.js';
import { asAskedFor } from './ranges.js';
import type { StoredFile } from './store.js';

/** Storage that is slower than this is passed over, and asked again only if the network fails. */
const STORAGE_MS = 1000;

export type FetchedParts = Pick<
  RepositoryParts,
  'platform' | 'settings' | 'health' | 'bodies' | 'sharing'
> & { trimSoon(): Promise<void> };

/** A stored file as a read's answer, which says where it comes from. */
export async function answerOf(
  request: Request,
  { response, time, bytes }: Pick<StoredFile, 'response' | 'time' | 'bytes'>,
): Promise<Answer> {
  // Cut first: only the stored response itself gives its Blob without a copy.
  const asked = await asAskedFor(request, response);
  const file = new Response(asked.body, asked);
  file.headers.set(SOURCE, 'cache');
  if (time) file.headers.set('age', `${Math.max(0, Math.floor((Date.now() - time) / 1000))}`);
  if (bytes && asked.status === 200) file.headers.set('content-length', `${bytes}`);
  // A browser may filter a made response as it would the other origin's own.
  if (!request.url.startsWith(`${location.origin}/`))
    file.headers.set('access-control-expose-headers', `${[...file.headers.keys()]}`);
  return { response: file, source: 'cache', time };
}

/** `reads` has the replies that are not kept as files, as an earlier release stored every one. */
export function fileReads(
  { platform, settings, health, bodies, sharing, trimSoon }: FetchedParts,
  { source, reads, options }: { source: Repository; reads: Repository; options: CacheOptions },
  visit: Visit,
): Repository {
  async function keep(query: Query, answer: Answer): Promise<unknown> {
    const { response } = answer;
    const isTooBig = lengthOf(response) > settings.limits.maxEntryBytes;
    const why = whyNotStored(query, answer, options) ?? (isTooBig ? 'too-big' : undefined);
    note(query, why ?? (isWholeFile(response) ? 'stored' : 'stream'));
    if (why === 'no-store' || why === 'too-big' || isGone(response.status)) return visit.drop();
    return !why && isWholeFile(response) && visit.keep(response.clone()).then(trimSoon);
  }

  async function fromNetwork(query: Query): Promise<Answer | undefined> {
    const answer = await source.read(query);
    if (answer) query.waitUntil(keep(query, answer).catch(platform.tolerate('file-unsaved')));
    return answer;
  }

  async function local(query: Query): Promise<Answer | undefined> {
    const file = await visit.find();
    if (file)
      return useOf(file, query.request, options) === 'none'
        ? undefined
        : answerOf(query.request, file);
    if (query.request.headers.has('range')) return undefined;
    return reads.read(withContext(query, { purpose: 'local' }));
  }

  const timeout = milliseconds(options.timeout);
  const sources: Sources = {
    health,
    bodies,
    sharing,
    local,
    timeout,
    network: { ...source, read: fromNetwork },
    isFresh: () => false,
    // A file streams, so its headers are all that is waited for.
    wait:
      timeout === undefined ? undefined : (_query, _sources, { whole }) => within(whole, timeout),
  };

  async function read(query: Query): Promise<Answer | undefined> {
    const file = await within(visit.find(), STORAGE_MS);
    const use = file && file !== LATE && useOf(file, query.request, options);
    if (!file || file === LATE || use === 'fallback' || use === 'none')
      return options.strategy === 'cache-only' ? local(query) : networkFirst(query, sources);
    note(query, use === 'fresh' ? 'fresh' : 'revalidating');
    if (use === 'at-once')
      query.waitUntil(
        valueOf(fromNetwork(query).then((answer) => answer?.response.body?.cancel())),
      );
    return answerOf(query.request, file);
  }

  return { ...source, read };
}
