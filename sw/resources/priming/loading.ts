/** Loads one URL into the store ahead of need, as the present user. */
import type { HeaderList, SentResponse, Why } from '../../../src/core/worker-messages.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { Responder } from '../../repositories/responder.js';
import { requestWith, type Presence } from '../../users/presence.js';
import type { RuleFor } from '../rule.js';
import { namesFile } from '../../../src/core/http/file-names.js';
import type { Files } from '../../files/files.js';
import { unreachable } from '../../repositories/requests.js';
import { withStallLimit } from '../../repositories/network/stalls.js';

export interface Loading {
  /** Resolves to nothing unless the reply was stored. A file's has no body. */
  load(url: URL, headers?: HeaderList): Promise<SentResponse | undefined>;
  /** Whether what `load` has stored for this URL is still there. Never rejects. */
  opens(url: URL, headers?: HeaderList): Promise<boolean>;
}

export type Load = Loading['load'];

interface Neighbours extends Pick<RepositoryParts, 'platform' | 'bodies' | 'identity'> {
  presence: Presence;
  responder: Responder;
  files: Files;
}

const FILE: SentResponse = { status: 200, headers: [] };

/** `mayFetch` says whether the worker may make a request on its own account. */
export function createLoading(
  { platform, bodies, identity, presence, responder, files }: Neighbours,
  ruleFor: RuleFor,
  mayFetch: (request: Request, url: URL) => boolean,
): Loading {
  function requestFor(url: URL, headers: HeaderList = []): Request {
    const request = requestWith(presence.credentialsAt(url.origin), url);
    for (const header of headers) request.headers.set(...header);
    return request;
  }

  const isFile = (request: Request, url: URL) => namesFile(url) && !ruleFor(request, url).resource;

  async function loadFile(request: Request): Promise<SentResponse> {
    request.headers.delete('accept');
    const outcome = await files.load(request, await identity.identify(request));
    if ('miss' in outcome) throw new TypeError(`${request.url} was not stored: ${outcome.miss}.`);
    return FILE;
  }

  async function load(url: URL, headers?: HeaderList): Promise<SentResponse> {
    const request = requestFor(url, headers);
    if (!mayFetch(request, url)) throw new TypeError(`${url.pathname} is not for Larder to load.`);
    if (isFile(request, url)) return loadFile(request);
    const notes: Why[] = [];
    const answer = await responder.refresh(ruleFor(request, url), request, {
      purpose: 'prime',
      fetch: withStallLimit,
      note: (why) => notes.push(why),
    });
    if (notes.includes('not-json')) return loadFile(request);
    const body = answer && (await bodies.read(answer.response));
    const isStored = notes.includes('stored') || notes.includes('shared');
    if (!answer?.response.ok || !isStored) throw new TypeError(`${url.pathname} was not stored.`);
    return { status: answer.response.status, headers: [...answer.response.headers], body };
  }

  async function opens(url: URL, headers?: HeaderList): Promise<boolean> {
    const request = requestFor(url, headers);
    const answer = await responder.refresh(ruleFor(request, url), request, {
      purpose: 'local',
      fetch: unreachable,
    });
    return !!answer || !(await files.lacking(await identity.identify(request), [url.href])).length;
  }

  return {
    load: (...args) => load(...args).catch(platform.tolerate('priming')),
    opens: async (...args) => !!(await opens(...args).catch(platform.tolerate('priming'))),
  };
}
