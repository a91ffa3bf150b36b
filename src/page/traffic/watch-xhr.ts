import { isRead } from '../../core/http/messages.js';
import type { HeaderList, SentRequest, SentResponse } from '../../core/worker-messages.js';
import { bytesOf, isWorthCopying, mayBeUnkept, urlForUpload, type Watcher } from './observer.js';

/** A reply's bytes, unless decoding or parsing has changed what they say. */
async function bodyOf(xhr: XMLHttpRequest): Promise<ArrayBuffer | undefined> {
  const type = xhr.getResponseHeader('content-type') ?? '';
  const { response, responseType } = xhr as { response: unknown; responseType: string };
  if (!response) return undefined;
  if (response instanceof Blob) return response.arrayBuffer();
  if (response instanceof ArrayBuffer) return response.slice(0);
  if (/charset=(?!"?utf-8)/i.test(type)) return undefined;
  if (responseType !== 'json')
    return `${response as string}`.includes('\ufffd') ? undefined : bytesOf(response);
  const text = JSON.stringify(response);
  const mayHaveLostDigits = /[:,[]-?[\d.]{16}/.test(text);
  return mayHaveLostDigits ? undefined : bytesOf(text);
}

async function replyOf(
  xhr: XMLHttpRequest,
  url: string,
  took: number,
): Promise<SentResponse | undefined> {
  const { status, responseURL } = xhr;
  const headers = xhr
    .getAllResponseHeaders()
    .split('\r\n')
    .filter(Boolean)
    .map((line) => line.split(/: (.*)/, 2)) as HeaderList;
  const finalUrl = responseURL === url.split('#')[0] ? undefined : responseURL;
  const body = isWorthCopying(url, new Headers(headers)) ? await bodyOf(xhr) : undefined;
  return status ? { status, headers, took, finalUrl, body } : undefined;
}

export function watchXhr({ isControlled, track, started, ended }: Watcher): void {
  const requests = new WeakMap<XMLHttpRequest, SentRequest>();
  const openings = new WeakMap<XMLHttpRequest, string[]>();
  /** Ends the watch on a request under way. */
  const endings = new WeakMap<XMLHttpRequest, (wasAborted?: boolean) => void>();
  const prototype = XMLHttpRequest.prototype;
  const after = (
    name: 'open' | 'setRequestHeader' | 'send',
    then: (xhr: XMLHttpRequest, ...args: string[]) => unknown,
  ) => {
    prototype[name] = new Proxy(prototype[name], {
      apply(native, xhr: XMLHttpRequest, args: string[]) {
        Reflect.apply(native, xhr, args);
        then(xhr, ...args);
      },
    }) as never;
  };

  function follow(xhr: XMLHttpRequest, request: SentRequest): void {
    const start = performance.now();
    const isUnseen = !isControlled() || !isRead(request.method);
    const untrack = track(request.url);
    function end(wasAborted?: boolean): void {
      endings.delete(xhr);
      xhr.removeEventListener('readystatechange', onChange, true);
      untrack(wasAborted);
    }
    function onChange(): void {
      if (xhr.readyState !== 4) return;
      // An abort, a timeout and a failure look the same as yet.
      end(!xhr.status);
      const reply = replyOf(xhr, request.url, performance.now() - start);
      const report = () =>
        ended(
          start,
          reply.then((known) => [request, known]),
        );
      if (isUnseen) report();
      else if (!xhr.status && mayBeUnkept(request))
        xhr.addEventListener('error', report, { once: true });
    }
    endings.set(xhr, end);
    // Capturing, to see a parsed reply before the app's own listeners can change it.
    xhr.addEventListener('readystatechange', onChange, true);
    // A synchronous request is over by now.
    onChange();
  }

  /** A request's URL is set before its body is known, so marking it takes opening it again. */
  const { open, setRequestHeader, send } = prototype;
  prototype.send = new Proxy(send, {
    apply(native, xhr: XMLHttpRequest, args: [unknown]) {
      const [request, [method, , ...rest] = []] = [requests.get(xhr), openings.get(xhr)];
      const marked =
        request && xhr.readyState === 1 && isControlled() && urlForUpload(request.url, args[0]);
      if (marked) {
        Reflect.apply(open, xhr, [method, marked, ...rest]);
        for (const header of request.headers) Reflect.apply(setRequestHeader, xhr, header);
      }
      Reflect.apply(native, xhr, args);
    },
  });

  after('open', (xhr, ...args) => {
    const [method, url] = args;
    openings.set(xhr, args);
    // Opening again aborts the last request, with no event.
    endings.get(xhr)?.(true);
    requests.set(xhr, {
      url: new URL(url!, document.baseURI).href,
      method: `${method}`.toUpperCase(),
      headers: [],
    });
  });
  after('setRequestHeader', (xhr, name, value) =>
    requests.get(xhr)?.headers.push([`${name}`.toLowerCase(), `${value}`]),
  );
  after('send', (xhr, body) => {
    const request = requests.get(xhr);
    if (!request) return;
    request.body = bytesOf(body);
    request.credentials = xhr.withCredentials ? 'include' : undefined;
    started(request);
    follow(xhr, request);
  });
}
