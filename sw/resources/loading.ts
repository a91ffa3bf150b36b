/** Loads one URL into the store ahead of need, as the present user. */
import type { HeaderList, SentResponse } from '../../src/core/protocol.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Responder } from '../repositories/responder.js';
import { requestWith, type Presence } from '../users/presence.js';
import type { RuleFor } from './rule.js';

const REQUEST_MS = 30_000;

/** Resolves to nothing unless the reply was stored. */
export type Load = (url: URL, headers?: HeaderList) => Promise<SentResponse | undefined>;

/** `mayFetch` says whether the worker may make a request on its own account. */
export function createLoading(
  {
    platform,
    bodies,
    presence,
    responder,
  }: Pick<RepositoryParts, 'platform' | 'bodies'> & { presence: Presence; responder: Responder },
  ruleFor: RuleFor,
  mayFetch: (request: Request, url: URL) => boolean,
): Load {
  async function load(url: URL, headers: HeaderList = []): Promise<SentResponse> {
    const signal = AbortSignal.timeout(REQUEST_MS);
    const request = requestWith(presence.credentialsAt(url.origin), url, { signal });
    for (const header of headers) request.headers.set(...header);
    if (!mayFetch(request, url)) throw new TypeError(`${url.pathname} is not for Larder to load.`);
    let isStored = false;
    const answer = await responder.refresh(ruleFor(request, url), request, {
      purpose: 'prime',
      signal: request.signal,
      note: (why) => (isStored ||= why === 'stored' || why === 'shared'),
    });
    const body = answer && (await bodies.read(answer.response));
    if (!answer?.response.ok || !isStored) throw new TypeError(`${url.pathname} was not stored.`);
    return { status: answer.response.status, headers: [...answer.response.headers], body };
  }
  return (...args) => load(...args).catch(platform.tolerate('priming'));
}
