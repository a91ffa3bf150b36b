/** The body, leaving `request` unread. */
export async function requestBody(request: Request): Promise<ArrayBuffer | undefined> {
  const body = await request.clone().arrayBuffer();
  return body.byteLength ? body : undefined;
}

/** Any option would otherwise reset the referrer to the worker's own URL. */
export function withOptions(request: Request, init: RequestInit): Request {
  const { referrer, referrerPolicy } = request;
  return new Request(request, { referrer, referrerPolicy, ...init });
}

/** A copy of a request with another URL, body or headers, which the constructor cannot make. */
export async function reshaped(
  request: Request,
  url: string | URL,
  init?: RequestInit,
): Promise<Request> {
  const { method, headers, credentials, cache, redirect, referrer, referrerPolicy } = request;
  const body = init && 'body' in init ? init.body : await requestBody(request);
  return new Request(url, {
    method,
    headers,
    credentials,
    cache,
    redirect,
    referrer,
    referrerPolicy,
    ...init,
    body,
  });
}

/** In the place of `fetch`, for a request that must not reach the network. */
export const unreachable = (): Promise<never> =>
  Promise.reject(new TypeError('The server cannot be reached.'));
