/** What the page script watches `fetch` and XHR for: the things that the worker cannot see. */
import { isCodeName, isFileName } from '../../core/http/file-names.js';
import { utf8 } from '../../core/http/hashes.js';
import { isJsonType, mayBeLive, typeOf } from '../../core/http/messages.js';
import { NAMES_IDS, type SentRequest, type SentResponse } from '../../core/worker-messages.js';
import type { Track } from './abandoned.js';
import { possibleIds } from '../../core/records/temporary-ids.js';

/** A larger body is not copied. */
const MAX_BYTES = 5e6;

export interface Watcher {
  isControlled(): boolean;
  track: Track;
  /** A request is starting. */
  started(request: SentRequest): void;
  /** It has ended, in a way that the worker may not know. `start` is on `performance.now()`'s clock. */
  ended(start: number, report: Promise<[SentRequest, SentResponse?]>): void;
}

/** Whether the worker would store such a reply as data. Code is the shell's, which fetches its own. */
export function isWorthCopying(url: string, headers: Headers): boolean {
  const { pathname } = new URL(url, document.baseURI);
  const length = Number(headers.get('content-length'));
  const isFile = isFileName(pathname) && !isCodeName(pathname) && !mayBeLive(headers);
  return (isJsonType(typeOf({ headers })) || isFile) && length <= MAX_BYTES;
}

export const bytesOf = (body: unknown): ArrayBuffer | undefined =>
  (typeof body === 'string' && body.length < MAX_BYTES) || body instanceof URLSearchParams
    ? utf8(`${body}`)
    : undefined;

/** The worker may have left this read alone, and would not know if it failed. */
export const mayBeUnkept = ({ url, cache }: SentRequest): boolean =>
  cache === 'no-store' || !url.startsWith(`${location.origin}/`);

/** The worker leaves an upload to the browser, unless its URL says that a field may hold a temporary id. */
export function urlForUpload(url: string | URL, body: unknown): string | undefined {
  const namesId = (value: unknown) => typeof value === 'string' && possibleIds(value).length > 0;
  const mayNameIds = body instanceof FormData && [...body.values()].some(namesId);
  return mayNameIds ? `${url}`.split('#')[0] + NAMES_IDS : undefined;
}
