import { nothing } from '../../core/clock.js';
import { isJsonType, isRead, typeOf } from '../../core/http/messages.js';
import type { SentRequest, SentResponse } from '../../core/worker-messages.js';
import { copyOfBody } from './copying.js';
import { bytesOf, mayBeUnkept, urlForUpload, isWorthCopying, type Watcher } from './observer.js';

type Arguments = Parameters<typeof fetch>;

/** An iterator of headers can be read only once, and `fetch` must be the one to find them. */
function rereadable(args: Arguments): Arguments {
  const [input, init] = args;
  const given = init?.headers as Iterable<Iterable<string>> | undefined;
  if (!given || !('next' in given)) return args;
  const headers = Array.from(given, (pair) => [...pair]);
  const get = (_: unknown, name: keyof RequestInit) => (name === 'headers' ? headers : init![name]);
  return [input, new Proxy({}, { get })];
}

export function describe(...[input, init]: Arguments): SentRequest {
  const from = input instanceof Request ? input : undefined;
  const headers = init?.headers ?? from?.headers;
  return {
    url: new URL(from?.url ?? (input as string), document.baseURI).href,
    method: (init?.method ?? from?.method ?? 'GET').toUpperCase(),
    headers: headers ? [...new Headers(headers)] : [],
    body: bytesOf(init?.body),
    credentials: init?.credentials ?? from?.credentials,
    cache: init?.cache ?? from?.cache,
  };
}

async function replyOf(response: Response, took: number): Promise<SentResponse | undefined> {
  const { status, headers, redirected, url } = response;
  const copies = isWorthCopying(url, headers);
  const body = copies ? await copyOfBody(response).catch(nothing) : undefined;
  const finalUrl = redirected ? url : undefined;
  return status ? { status, headers: [...headers], body, took, finalUrl } : undefined;
}

export function watchFetch({ isControlled, track, started, ended }: Watcher): void {
  window.fetch = new Proxy(window.fetch, {
    apply(native, self, args: Arguments) {
      const send = () => Reflect.apply(native, self, args) as Promise<Response>;
      const [input, init] = args;
      const start = performance.now();
      const controlled = isControlled();
      let request: SentRequest;
      let body: Promise<ArrayBuffer | undefined> | undefined;
      try {
        args = rereadable(args);
        request = describe(...args);
        const marked = controlled && !(input instanceof Request) && urlForUpload(input, init?.body);
        if (marked) args = [marked, args[1]];
        if (input instanceof Request && !controlled && !init?.body && isJsonType(typeOf(input)))
          body = input.clone().arrayBuffer().catch(nothing);
        started(request);
      } catch {
        // `fetch` rejects a bad argument in its own words.
        return send();
      }
      const isUnseen = !controlled || !isRead(request.method);
      async function report(response?: Response): Promise<[SentRequest, SentResponse?]> {
        const reply = response && (await replyOf(response, performance.now() - start));
        return [{ ...request, body: request.body ?? (await body) }, reply];
      }
      const end = track(request.url);
      const signal = init?.signal ?? (input as Request).signal;
      return send().then(
        (response) => {
          end();
          signal?.addEventListener('abort', () => end(true));
          if (isUnseen) ended(start, report(response));
          return response;
        },
        (error: unknown) => {
          const wasAborted = signal?.aborted;
          end(wasAborted);
          if (isUnseen || (mayBeUnkept(request) && !wasAborted)) ended(start, report());
          throw error;
        },
      );
    },
  });
}
