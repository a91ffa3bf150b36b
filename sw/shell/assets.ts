/** Every file but a page. */
import { valueOf } from '../../src/core/clock.js';
import { isCodeName, isHashedName } from '../../src/core/http/file-names.js';
import { typeOf } from '../../src/core/http/messages.js';
import { isWholeFile, lengthOf } from '../files/bodies.js';
import { isKept } from '../files/options.js';
import { isChromium } from '../platform/engine.js';
import type { ShellParts } from './parts.js';

export type AssetParts = Pick<
  ShellParts,
  'files' | 'userFiles' | 'fileRules' | 'bodies' | 'limits'
>;

const FILE_MS = 30_000;
const AT_ONCE = 4;
/** A name may only look like a hash, so the server is asked again after a day. */
const HASHED_SECONDS = 86_400;

export const isStorableAsset = (
  { limits }: Pick<ShellParts, 'limits'>,
  response: Response,
): boolean => isWholeFile(response) && lengthOf(response) <= limits.maxEntryBytes;

export async function putAsset(
  { files, bodies }: Pick<ShellParts, 'files' | 'bodies'>,
  url: URL,
  response: Response,
): Promise<void> {
  // Cache Storage would take a body of any size, and in WebKit one that was cut short.
  const needsReading = !isChromium || !response.headers.has('content-length');
  if (needsReading && !(await bodies.read(response))) return response.body?.cancel();
  // Cache Storage takes no 206.
  const { status, body, headers } = response;
  await (
    await files.open('assets')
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
  const visit = parts.userFiles.visit(url);
  const copy = anew ? undefined : await browsersCopy(url);
  const response = copy ?? (await fetchAsStranger(url, anew ? { cache: 'no-store' } : {}));
  if (response.status >= 500) throw new TypeError(`${url.pathname} gave ${response.status}.`);
  if (!isStorableAsset(parts, response)) return response.body?.cancel();
  const isCode = isCodeName(url.pathname) || /script|css|font|json/i.test(typeOf(response));
  if (isCode) return putAsset(parts, url, response);
  if (!isKept(parts.fileRules.optionsFor(url))) return response.body?.cancel();
  await visit.keep(response, copy ? undefined : 'stranger');
}

/** Leaves the page some of the origin's connections. */
export async function aFewAtOnce(urls: URL[], load: (url: URL) => Promise<unknown>): Promise<void> {
  const queue = [...urls];
  async function work(): Promise<void> {
    for (let url = queue.shift(); url; url = queue.shift()) await load(url);
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}
