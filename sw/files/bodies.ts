/** Which replies are files, and their way to the disk. */
import { isHtmlType, mayBeLive, typeOf } from '../../src/core/http/messages.js';
import { storedHeaders } from '../repositories/responses.js';

export const lengthOf = ({ headers }: Response): number => Number(headers.get('content-length'));

/** A media element asks for a range, also when it wants the whole. */
function isWhole({ status, headers }: Response): boolean {
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)/.exec(headers.get('content-range') ?? '') ?? [];
  return status === 200 || (status === 206 && Number(last) + 1 === Number(size));
}

/** A server that answers every unknown path with the app's page must not poison a file. */
export const isWholeFile = (response: Response): boolean =>
  isWhole(response) && !isHtmlType(typeOf(response)) && !mayBeLive(response.headers);

/** Opened by a link, a stored file has the app's origin, where an SVG's scripts must not run. */
function sandbox(headers: Headers): void {
  if (/xml|html/i.test(typeOf({ headers }))) headers.set('content-security-policy', 'sandbox');
}

/** Another origin hides its `Content-Encoding`, and what cannot be compressed grows a little by it. */
function leastBytes(response: Response): number {
  if (response.headers.has('content-encoding')) return 0;
  return response.type === 'cors' ? lengthOf(response) * 0.99 - 64 : lengthOf(response);
}

/**
 * The reply as it is stored. `onBytes` hears the count so far, and may throw to give up.
 * No more than a chunk is in memory.
 */
export function metered(response: Response, onBytes: (bytes: number) => void): Response {
  let bytes = 0;
  const meter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      onBytes((bytes += chunk.length));
      controller.enqueue(chunk);
    },
    flush() {
      // WebKit ends a body that was cut short without an error.
      if (bytes < leastBytes(response)) throw new TypeError('[larder] The reply was cut short.');
    },
  });
  const headers = new Headers(storedHeaders(response, new ArrayBuffer(0), () => false));
  for (const name of ['content-length', 'content-range', 'vary', 'age']) headers.delete(name);
  const isExact = response.type !== 'cors' && leastBytes(response) > 0;
  if (isExact) headers.set('content-length', `${lengthOf(response)}`);
  if (response.type === 'cors') sandbox(headers);
  return new Response(response.body?.pipeThrough(meter), { headers });
}
