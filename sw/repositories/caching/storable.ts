/** Which replies are stored, and what a reply that is not means for the entry before it. */
import { isFileName } from '../../../src/core/http/file-names.js';
import {
  isHtmlType,
  isJsonType,
  isRefusal,
  mayBeLive,
  isUnaskedHtml,
  typeOf,
} from '../../../src/core/http/messages.js';
import type { Why } from '../../../src/core/worker-messages.js';
import { isSignInPage } from '../../../src/core/users/sign-paths.js';
import { contextOf } from '../query.js';
import type { Answer, Query } from '../repository.js';
import { PENDING } from '../responses.js';

export interface StoragePolicy {
  ignoreNoStore?: boolean;
  /** No configuration names these requests, so only JSON and files are stored. */
  unnamed?: boolean;
}

/** Reasons that also end the stored entry: the server has said something newer. */
export const supersedes = (why: Why): boolean =>
  /refused|not-json|no-store|too-big|long-poll/.test(why);

/** A hint that gives the route under which `url` would be stored. */
export function howToKeep({ origin, pathname }: URL, cause: string, options = ''): string {
  const match = origin === location.origin ? pathname : origin + pathname;
  return `${match} ${cause}, so it does not work offline. To keep it, add to larder.start: routes: [{ match: ${JSON.stringify(match)}${options} }]`;
}

export function whyNotStored(query: Query, answer: Answer, policy: StoragePolicy): Why | undefined {
  const { request, url } = query;
  const { hooks, hint } = contextOf(query);
  const { response } = answer;
  const { status, headers } = response;
  const type = typeOf(response);
  if (answer.storable === false || headers.has(PENDING)) return 'rejected';
  const isLive = mayBeLive(headers) && !answer.hasEnded;
  if (!status || isLive || /^bytes/.test(headers.get('content-range') ?? '')) return 'stream';
  if (!response.ok && !hooks?.willStore) return isRefusal(status) ? 'refused' : 'status';
  // Some part of a batch has failed.
  if (status === 207) return 'status';
  if (response.redirected && isSignInPage(response.url) && !isSignInPage(url.href))
    return 'sign-in-page';
  if (isUnaskedHtml(request, response)) return isRefusal(status) ? 'refused' : 'sign-in-page';
  if (policy.unnamed && isHtmlType(type)) return 'sign-in-page';
  if (policy.unnamed && !isJsonType(type) && !isFileName(url.pathname)) return 'not-json';
  if (headers.get('vary')?.includes('*')) return 'no-store';
  if (!policy.ignoreNoStore && /no-store/i.test(headers.get('cache-control') ?? '')) {
    hint('no-store', howToKeep(url, 'says Cache-Control: no-store', ', ignoreNoStore: true'));
    return 'no-store';
  }
  return undefined;
}
