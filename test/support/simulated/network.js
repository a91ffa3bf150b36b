// A browser's `fetch`, over the simulated sites. It has redirects and cookies, but no CORS and no cache.
import { getResponse } from 'msw';
import { servers } from './server.js';

/** Script cannot give a response the type and URL that one from the network has. */
function asFetched(response, fields) {
  const clone = () => asFetched(Response.prototype.clone.call(response), fields);
  for (const [name, value] of Object.entries({ ...fields, clone }))
    Object.defineProperty(response, name, { value });
  return response;
}

/** By name, each cookie's `{ value, isHttpOnly }`. Paths and lifetimes are not kept. */
export class CookieJar extends Map {
  keep(line) {
    const [, name, value] = /^([^=]*)=([^;]*)/.exec(line);
    this.set(name, { value, isHttpOnly: /httponly/i.test(line) });
  }

  text({ forScript = false } = {}) {
    const shown = [...this].filter(([, { isHttpOnly }]) => !(forScript && isHttpOnly));
    return shown.map(([name, { value }]) => `${name}=${value}`).join('; ');
  }
}

async function exchange(url, { method, headers, credentials, body }, cookies) {
  const request = new Request(url, { method, headers, body });
  if (!request.headers.has('accept')) request.headers.set('accept', '*/*');
  const hasCookies = credentials !== 'omit';
  if (hasCookies && cookies.size) request.headers.set('cookie', cookies.text());
  const response = await getResponse(servers.get(new URL(url).origin)?.handlers ?? [], request);
  if (!response?.status) throw new TypeError('Failed to fetch');
  if (hasCookies) for (const line of response.headers.getSetCookie()) cookies.keep(line);
  response.headers.delete('set-cookie');
  return response;
}

async function follow(request, cookies) {
  const { headers, credentials } = request;
  let { url, method } = request;
  let body = request.body && (await request.arrayBuffer());
  for (let hops = 0; hops < 20; hops++) {
    const response = await exchange(url, { method, headers, credentials, body }, cookies);
    const location = /^30[12378]$/.test(response.status) && response.headers.get('location');
    if (!location) return asFetched(response, { type: 'basic', url, redirected: hops > 0 });
    if (request.redirect === 'error') break;
    url = new URL(location, url).href;
    if (response.status === 303 || (response.status < 303 && method === 'POST'))
      [method, body] = ['GET', null];
  }
  throw new TypeError('Failed to fetch');
}

/** Rejects with the signal's reason once it aborts. */
export const untilAborted = (signal, work) =>
  new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
    work().then(resolve, reject);
  });

export const fetchFromNetwork = (request, cookies) =>
  untilAborted(request.signal, () => follow(request, cookies));
