/** Every file but a page. */
import { valueOf } from '../../src/core/clock.js';
import { isCodeName, isHashedName } from '../../src/core/file-names.js';
import { isHtmlType, mayBeLive, typeOf } from '../../src/core/http.js';
import { isChromium } from '../platform/engine.js';
import type { ShellKind } from '../storage/file-caches.js';
import type { ShellParts } from './parts.js';

export type AssetParts = Pick<ShellParts, 'files' | 'bodies' | 'limits'>;

const FILE_MS = 30_000;
const AT_ONCE = 4;
/** A name may only look like a hash, so the server is asked again after a day. */
const HASHED_SECONDS = 86_400;

/** A media element asks for a range, also when it wants the whole. */
function isWhole({ status, headers }: Response): boolean {
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)/.exec(headers.get('content-range') ?? '') ?? [];
  return status === 200 || (status === 206 && Number(last) + 1 === Number(size));
}

/** A server that answers every unknown path with the app's page must not poison a script. */
export function isStorableAsset(
  { limits }: Pick<ShellParts, 'limits'>,
  response: Response,
): boolean {
  const { headers } = response;
  const fits = Number(headers.get('content-length')) <= limits.maxEntryBytes;
  return isWhole(response) && !isHtmlType(typeOf(response)) && !mayBeLive(headers) && fits;
}

export async function putAsset(
  { files, bodies }: Pick<ShellParts, 'files' | 'bodies'>,
  kind: ShellKind,
  url: URL,
  response: Response,
): Promise<void> {
  // Cache Storage would take a body of any size, and in WebKit one that was cut short.
  const needsReading = !isChromium || !response.headers.has('content-length');
  if (needsReading && !(await bodies.read(response))) return response.body?.cancel();
  // Cache Storage takes no 206.
  const { status, body, headers } = response;
  await (
    await files.open(kind)
  ).put(url, status === 200 ? response : new Response(body, { headers }));
}

/** It blocks the app's start, and belongs with this worker rather than with the next, so it is renewed later. */
export const isTag = ({ pathname }: URL): boolean => pathname.endsWith('/larder/page.js');

/** Whether the server would send the same again. */
export function isUnchanging(url: URL, { headers }: Response): boolean {
  const rules = headers.get('cache-control') ?? '';
  const promised = rules.includes('immutable') && Number(/max-age=(\d+)/.exec(rules)?.[1]);
  const seconds = promised || (isHashedName(url.pathname) ? HASHED_SECONDS : 0);
  return (
    !rules.includes('no-store') && Date.now() < Date.parse(headers.get('date')!) + seconds * 1000
  );
}

/** Any request in the user's session may change it: a form's token, a captcha. A stranger's cannot. */
export const fetchAsStranger = (url: URL, init?: RequestInit): Promise<Response> =>
  fetch(url, { ...init, credentials: 'omit', signal: AbortSignal.timeout(FILE_MS) });

/** What the page has loaded, if the browser still has it. WebKit would ask the server. */
export async function browsersCopy(url: URL, init?: RequestInit): Promise<Response | undefined> {
  if (!isChromium) return undefined;
  const copy = await valueOf(fetch(url, { ...init, cache: 'only-if-cached', mode: 'same-origin' }));
  return copy?.ok ? copy : undefined;
}

/** Rejects if the server cannot be reached or is in trouble; a file that it lacks is passed over. */
export async function storeAsset(parts: AssetParts, url: URL, anew = false): Promise<void> {
  const response = anew
    ? await fetchAsStranger(url, { cache: 'no-store' })
    : ((await browsersCopy(url)) ?? (await fetchAsStranger(url)));
  if (response.status >= 500) throw new TypeError(`${url.pathname} gave ${response.status}.`);
  if (!isStorableAsset(parts, response)) return response.body?.cancel();
  const isCode = isCodeName(url.pathname) || /script|css|font|json/i.test(typeOf(response));
  await putAsset(parts, isCode ? 'assets' : 'images', url, response);
}

/** Leaves the page some of the origin's connections. */
export async function aFewAtOnce(urls: URL[], load: (url: URL) => Promise<unknown>): Promise<void> {
  const queue = [...urls];
  async function work(): Promise<void> {
    for (let url = queue.shift(); url; url = queue.shift()) await load(url);
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}
