/** An element asks another origin without CORS, and nothing can be told of such a reply. */
import { valueOf } from '../../src/core/clock.js';
import type { Platform } from '../platform/platform.js';

type Send = (request: Request) => Promise<Response>;

/** Makes a function that asks with CORS first, and else as the element did. */
export function createReadable({
  hint,
}: Platform): (request: Request, send: Send) => Promise<Response> {
  const withoutCors = new Set<string>();

  return async (request, send) => {
    const { origin } = new URL(request.url);
    if (request.mode !== 'no-cors' || withoutCors.has(origin)) return send(request);
    const { headers, referrer, referrerPolicy } = request;
    const range = headers.get('range');
    const asked = new Request(request.url, {
      headers: { accept: headers.get('accept') ?? '*/*', ...(range && { range }) },
      referrer,
      referrerPolicy,
    });
    const readable = await valueOf(send(asked));
    // The other origin may want the cookies that only the element's own request has.
    if (readable && (readable.ok || readable.type === 'basic')) return readable;
    const response = await send(request);
    if (!readable && response.type === 'opaque') {
      withoutCors.add(origin);
      hint(
        `cors ${origin}`,
        `${request.url.split('?')[0]} comes without Access-Control-Allow-Origin. Only a few such images are kept, and none can be pinned. Allow ${location.origin} in that server's CORS settings.`,
      );
    }
    return response;
  };
}
