/** The files that are stored at install, whether or not the user has visited them. */
import type { BuildInfo } from '../../src/core/build-info.js';
import { within } from '../../src/core/clock.js';
import { isHashedName } from '../../src/core/http/file-names.js';
import { fingerprint } from '../../src/core/http/hashes.js';
import { isHtmlType, typeOf } from '../../src/core/http/messages.js';
import { isChromium } from '../platform/engine.js';
import { aFewAtOnce, isTag } from './assets.js';
import { ANY_VARIANT, type CacheName, type FileCache } from '../storage/file-caches.js';
import type { ShellConfig } from './options.js';
import type { ShellParts } from './parts.js';

const FILE_MS = 60_000;
const RELEASE_MS = 1000;
/** Nothing waits for the version but the next worker. */
const VERSION_MS = 5000;

/** The key of an empty entry that marks a version as whole and in use. */
const WHOLE = '?larder-whole';

export interface Precache {
  /** Stores the files that are missing, or with `again` all. One that fails is tried at the next page load. */
  fill(again?: boolean): Promise<void>;
  /**
   * Once a new version is whole, the pages of the old go, so that none outlives its files. The
   * previous files stay, for the tabs that are still open.
   */
  retireOlder(): Promise<void>;
  has(url: URL): boolean;
  /** Whether the worker's version changes with this file. */
  isBuilt(url: URL): boolean;
  /** The file as this worker's version has it. */
  own(url: URL): Promise<Response | undefined>;
  /** A page is loading: find out beside it whether this worker's release is still the site's. */
  checkRelease(): void;
  /** The file, if the server is known to have the same. */
  current(url: URL): Promise<Response | undefined>;
  match(url: URL): Promise<Response | undefined>;
  /**
   * Whether a page that names these files is of a release whose precache is not whole yet. Stored
   * now, it would meet missing lazy chunks; the last whole release serves until then.
   */
  isBehind(named: URL[]): Promise<boolean>;
  /** The URLs of the pages among the files. */
  pages(): Promise<string[]>;
  /** The build's, unless the site had a newer one when a page last loaded. */
  version(): Promise<string | undefined>;
}

const mayBePage = ({ pathname }: URL): boolean =>
  !/\.\w+$/.test(pathname) || /\.(html?|\d+)$/.test(pathname);

/** A navigation may not be answered with a response that was redirected. */
const withoutRedirect = (response: Response): Response =>
  response.redirected ? new Response(response.body, response) : response;

export function createPrecache(
  {
    platform,
    files,
    userFiles,
    bodies,
  }: Pick<ShellParts, 'platform' | 'files' | 'userFiles' | 'bodies'>,
  { precache = [], fallback, framework }: ShellConfig,
  built: BuildInfo['precache'],
): Precache {
  const listed = fallback ? [...precache, fallback] : precache;
  const paths = [...(built?.files ?? []), ...listed];
  const version = (built?.version ?? '') + listed.join();
  const urls = paths.map((path) => new URL(path, location.href));
  const current: CacheName = `precache ${fingerprint(version + (version ? paths.length : paths.join()))}`;
  // A framework's pages need the build's lazy chunks, whether or not any of them is listed.
  const hasPages =
    !!(framework && built) || urls.some(({ pathname }) => /(\/|\.html?)$/.test(pathname));
  const hrefs = new Set(urls.map(({ href }) => href));
  const vouched = built?.mayChange ? [] : built?.files;
  const builtHrefs = new Set(vouched?.map((path) => new URL(path, location.href).href));
  let isComplete = false;
  let isLatest: Promise<boolean | undefined> | undefined;

  /** Oldest first. */
  const generations = async () =>
    (await files.names()).filter((name) => name.startsWith('precache '));
  const isWhole = async (name: CacheName) => !!(await files.match(name, WHOLE));

  async function store(cache: FileCache, url: URL): Promise<void> {
    const isPage = mayBePage(url);
    const response = await fetch(url, {
      cache: 'no-cache',
      signal: AbortSignal.timeout(FILE_MS),
      // A page fetched without cookies is nobody's own, so it can outlast a sign-out.
      ...(isPage && { headers: { accept: 'text/html,*/*' }, credentials: 'omit' }),
    });
    // WebKit would store a body that was cut short. Reading it rejects.
    if (!isChromium) await bodies.read(response);
    const hasMoved = response.redirected && !url.href.startsWith(response.url.replace(/\/$/, ''));
    if (response.ok && (isPage ? !hasMoved : !isHtmlType(typeOf(response))))
      await cache.put(url, withoutRedirect(response));
    else
      platform.hint(
        `precache ${url.href}`,
        `${url.pathname} could not be precached: the server answered ${response.status} ${typeOf(response)}.`,
      );
  }

  async function fill(again = false): Promise<void> {
    if (isComplete) return;
    const cache = await files.open(current);
    const stored = new Set(again ? [] : (await cache.keys()).map(({ url }) => url));
    const missing = new Set(urls.filter(({ href }) => !stored.has(href)));
    await aFewAtOnce([...missing], (url) =>
      store(cache, url).then(() => missing.delete(url), platform.tolerate('precache')),
    );
    isComplete = !missing.size;
  }

  async function dropOutdated(cache: FileCache, spare: CacheName[]): Promise<void> {
    const keys = await cache.keys();
    if (hasPages) await files.delete('pages');
    const runtime = await files.open('assets');
    await Promise.all(keys.map((key) => runtime.delete(key, ANY_VARIANT)));
    await userFiles.forget(keys.map(({ url }) => url));
    await files.delete(...spare);
  }

  async function retireOlder(): Promise<void> {
    await fill();
    if (!isComplete) return;
    const names = await generations();
    const whole = await Promise.all(names.map(isWhole));
    // Earlier releases of Larder left the mark on the previous version too.
    const inUse = names.findLast((_, i) => whole[i]);
    if (inUse === current) return;
    const cache = await files.open(current);
    const older = names.filter((name) => name !== current);
    const previous = inUse ?? older.at(-1);
    if (previous)
      await dropOutdated(
        cache,
        older.filter((name) => name !== previous),
      );
    await cache.put(WHOLE, new Response());
    // A rollback brings that version back, and it must then take over as a new one does.
    if (previous) await (await files.open(previous)).delete(WHOLE);
  }

  async function match(url: URL): Promise<Response | undefined> {
    const names = [current, ...(await generations()).reverse()];
    const whole = await Promise.all(names.map(isWhole));
    for (const name of new Set([...names.filter((_, i) => whole[i]), ...names])) {
      for (const key of new Set([url.href, url.origin + url.pathname])) {
        const response = await files.match(name, key);
        if (response) return response;
      }
    }
    return undefined;
  }

  async function isBehind(named: URL[]): Promise<boolean> {
    if (!hasPages) return false;
    if (!(await isWhole(current))) return (await generations()).length > 1;
    const listed = new Set(urls.map(({ pathname }) => pathname));
    const isKnown = ({ origin, pathname }: URL) =>
      origin !== location.origin || listed.has(pathname) || pathname.includes('/larder/');
    if (named.every(isKnown)) return false;
    const { registration } = platform.scope;
    const wasChecked = await registration.update().then(() => true, platform.tolerate('precache'));
    return !wasChecked || !!(registration.installing ?? registration.waiting);
  }

  /** The version changes with any built file, and stands in the script that lists them. */
  function checkRelease(): void {
    if (!built) return;
    const init = {
      cache: 'no-cache',
      credentials: 'omit',
      signal: AbortSignal.timeout(FILE_MS),
    } as const;
    isLatest = fetch(built.listedIn ?? location.href, init)
      .then(async (script) => (await script.text()).includes(built.version))
      .catch(platform.tolerate('precache'));
  }

  async function currentFile(url: URL): Promise<Response | undefined> {
    if (!hrefs.has(url.href)) return undefined;
    const isSame =
      isHashedName(url.pathname) ||
      isTag(url) ||
      (builtHrefs.has(url.href) && (await within(isLatest, RELEASE_MS)) === true);
    return isSame ? files.match(current, url) : undefined;
  }

  async function pages(): Promise<string[]> {
    const found = await Promise.all(
      urls.filter(mayBePage).map(async (url) => {
        const file = await match(url);
        return file && isHtmlType(typeOf(file)) ? [url.href] : [];
      }),
    );
    return found.flat();
  }

  const builtVersion = async () =>
    (await within(isLatest, VERSION_MS)) === false ? undefined : built?.version;

  const has = ({ href }: URL) => hrefs.has(href);
  return {
    fill,
    retireOlder,
    has,
    isBuilt: ({ href }) => builtHrefs.has(href),
    own: (url) => files.match(current, url),
    checkRelease,
    current: currentFile,
    match,
    isBehind,
    pages,
    version: builtVersion,
  };
}
