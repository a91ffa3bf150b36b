/** Loads one file ahead of need. */
import { valueOf } from '../../src/core/clock.js';
import { isGatewayError, retryAfterMs } from '../../src/core/http/messages.js';
import type { NetworkHealth } from '../repositories/network/network-health.js';
import { isQuotaError } from '../storage/limits.js';
import { isWholeFile, lengthOf } from './bodies.js';

export type FileMiss = 'offline' | 'refused' | 'no-room' | 'not-stored' | 'no-route' | 'cors';

/** `retryAfter` is in milliseconds. */
export type Download = { bytes: number } | { miss: FileMiss; status?: number; retryAfter?: number };

const STALL_MS = 30_000;
/** For less than this, asking the browser how much room it has costs more than trying. */
const LARGE_BYTES = 5e6;

export interface Destination {
  /** The copy that may still be good. */
  old?: { response: Response; bytes: number };
  /** The server says that it is. */
  renew(): Promise<unknown>;
  /** Resolves to the size. */
  save(response: Response, onBytes: () => void): Promise<number>;
}

function conditional(request: Request, { headers: stored }: Response): Request {
  const headers = new Headers(request.headers);
  const [etag, modified] = [stored.get('etag'), stored.get('last-modified')];
  if (etag) headers.set('if-none-match', etag);
  else if (modified) headers.set('if-modified-since', modified);
  // The browser would say `no-cache`, for which Express ignores the condition.
  if (etag ?? modified) headers.set('cache-control', 'max-age=0');
  return new Request(request, { headers });
}

async function fits(bytes: number): Promise<boolean> {
  const estimate = bytes > LARGE_BYTES ? await navigator.storage?.estimate?.() : undefined;
  return bytes <= (estimate?.quota ?? Infinity) - (estimate?.usage ?? 0);
}

async function whyNotSaved(response: Response): Promise<Download | undefined> {
  const { status, ok, headers, type } = response;
  if (type === 'opaque') return { miss: 'cors' };
  if (!ok) {
    const miss = isGatewayError(status) ? 'offline' : 'refused';
    return { miss, status, retryAfter: retryAfterMs(headers) || undefined };
  }
  if (!isWholeFile(response)) return { miss: 'not-stored', status };
  return (await fits(lengthOf(response))) ? undefined : { miss: 'no-room' };
}

/** Rejects only for the request's own abort. */
export async function download(
  health: NetworkHealth,
  request: Request,
  { old, renew, save }: Destination,
): Promise<Download> {
  const url = new URL(request.url);
  const stopper = new AbortController();
  const stop = () => stopper.abort();
  let timer: ReturnType<typeof setTimeout> | undefined;
  function hearBytes(): void {
    clearTimeout(timer);
    timer = setTimeout(stop, STALL_MS);
  }
  // The browser's own cache would hold a second copy, and may have one without CORS headers.
  const send = (sent: Request) =>
    valueOf(fetch(sent, { signal: stopper.signal, cache: 'no-store' }));

  /** Another origin may take a plain request, and refuse the preflight for a token or a condition. */
  async function reply(): Promise<Response | FileMiss> {
    const first = await send(old ? conditional(request, old.response) : request);
    if (first) return first;
    const isAway = url.origin !== location.origin && !stopper.signal.aborted;
    if (!isAway || (await health.isUnreachable(url))) return 'offline';
    return (await send(request)) ?? (await send(new Request(url))) ?? 'cors';
  }

  async function attempt(): Promise<Download> {
    const response = await reply();
    if (typeof response === 'string') return { miss: response };
    if (old && response.status === 304) return renew().then(() => ({ bytes: old.bytes }));
    hearBytes();
    return (await whyNotSaved(response)) ?? { bytes: await save(response, hearBytes) };
  }

  request.signal.addEventListener('abort', stop);
  hearBytes();
  const outcome = await attempt().catch((error: unknown): Download => {
    if (isQuotaError(error)) return { miss: 'no-room' };
    const isCut = /Type|Network|Abort/.test((error as Error).name);
    return { miss: isCut ? 'offline' : 'not-stored' };
  });
  clearTimeout(timer);
  request.signal.removeEventListener('abort', stop);
  // A body that is not wanted must not keep coming.
  if ('miss' in outcome) stop();
  request.signal.throwIfAborted();
  return outcome;
}
