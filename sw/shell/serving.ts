/** Answers a request for a page or a file: from Cache Storage if it cannot have changed, or the network fails. */
import { Strategy } from 'workbox-strategies/Strategy.js';
import type { StrategyHandler } from 'workbox-strategies/StrategyHandler.js';
import { ended, LATE, sleep, valueOf, within } from '../../src/core/clock.js';
import { milliseconds } from '../../src/core/config/duration.js';
import { isFileName } from '../../src/core/http/file-names.js';
import { isGatewayError, isGone, isHtmlType, typeOf } from '../../src/core/http/messages.js';
import type { Visit } from '../files/files.js';
import { useOf } from '../files/freshness.js';
import { isKept } from '../files/options.js';
import { asAskedFor } from '../files/ranges.js';
import { createReadable } from '../files/readable.js';
import type { StoredFile } from '../files/store.js';
import { isChromium } from '../platform/engine.js';
import { LONGEST_WAIT_MS } from '../repositories/network/bodies.js';
import type { CacheOptions } from '../repositories/options.js';
import { SILENCE_MS } from '../repositories/strategies/strategy.js';
import type { User } from '../storage/user.js';
import { clearsSiteData } from '../users/sessions/auth-events.js';
import { isStorableAsset, isTag, isUnchanging, putAsset } from './assets.js';
import type { ShellKind } from '../storage/file-caches.js';
import type { DeepLinks } from './deep-links.js';
import { START_MS, type Pages } from './pages.js';
import type { ShellParts } from './parts.js';
import type { Precache } from './precache.js';
import { createReadAhead } from './read-ahead.js';
import type { InstantPages } from './instant.js';

/** A page gets three times as long as the last one took, and at least this. Its probe gets twice that. */
const PAGE_SILENCE_MS = 400;
const KEEP_MS = 1000;
/** How long the worker stays for the check of a page that it has answered. */
const CHECK_MS = 30_000;

/** Which cache a request belongs in, and whether the network's reply is kept. */
export interface Placement {
  url: URL;
  kind: ShellKind | 'files';
  stores: boolean;
  /** Those of a file's route. */
  options?: CacheOptions;
}

interface Load extends Placement {
  event: FetchEvent;
  visit: Visit;
  /** Reaches the network: for a page, by the request that the browser has started beside the worker. */
  handler: StrategyHandler;
}

/** Workbox's stock strategies know neither whose a file is, nor a slow server from one that is down. */
class ShellStrategy extends Strategy {
  constructor(readonly serve: (load: Load) => Promise<Response>) {
    super();
  }

  protected _handle(_request: Request, handler: StrategyHandler): Promise<Response> {
    return this.serve({
      ...(handler.params as Placement & Pick<Load, 'visit'>),
      event: handler.event as FetchEvent,
      handler,
    });
  }
}

interface Neighbours {
  precache: Precache;
  pages: Pages;
  deepLinks: DeepLinks;
  trimSoon(): Promise<void>;
  /** Only with `instant`. */
  instant?: InstantPages;
}

const discard = ({ body }: Response) => body?.cancel();

/** The worker's own script, which the site serves to anyone. */
export const siteProbe = (): URL => new URL(location.href);

export function createServing(
  parts: ShellParts,
  { precache, pages, deepLinks, trimSoon, instant }: Neighbours,
): (event: FetchEvent, placement: Placement) => Promise<Response> {
  const { platform, health, facts, sessions, authEvents, expiry, territory, files } = parts;
  const { tolerate, keepAlive } = platform;

  const readable = createReadable(platform);

  async function usersFile({ event, visit, options }: Load): Promise<StoredFile | undefined> {
    const file = isKept(options) ? await visit.find() : undefined;
    return file && useOf(file, event.request, options) !== 'none' ? file : undefined;
  }

  async function exact(load: Load): Promise<Response | undefined> {
    const {
      event: { request },
      url,
      kind,
    } = load;
    const file =
      (kind === 'files' ? undefined : await files.match(kind, request)) ??
      // A link may open a document, and a pin may have loaded anything.
      (await usersFile(load))?.response ??
      (await precache.match(url).catch(tolerate('file-unread')));
    return file && asAskedFor(request, file);
  }

  const isRoute = ({ url, kind }: Load) =>
    kind === 'pages' && !territory.isResource(url) && !isFileName(url.pathname);

  const standIn = async (load: Load) =>
    (await exact(load)) ??
    (isRoute(load) ? deepLinks.standIn(load.url).catch(tolerate('file-unread')) : undefined);

  /** Firefox unregisters a worker that has failed three navigations, so only Chromium gets a plain failure. */
  const explains = (load: Load) => isRoute(load) || (load.kind === 'pages' && !isChromium);

  /** The page that the user saw last may still be on its way to the cache. */
  let lastKept: Promise<unknown> | undefined;

  async function whenOffline(load: Load): Promise<Response | undefined> {
    if (load.kind === 'pages') await within(lastKept, KEEP_MS);
    return (await standIn(load)) ?? (explains(load) ? deepLinks.offlinePage() : undefined);
  }

  const lastPageSilence = () => facts.known().pageSilence ?? PAGE_SILENCE_MS;

  /** Stored, since a start usually finds the worker stopped. */
  function notePageTime(took: number): void {
    const pageSilence = Math.min(Math.max(PAGE_SILENCE_MS, took * 3), SILENCE_MS);
    if (pageSilence !== lastPageSilence()) void facts.note({ pageSilence });
  }

  /** The stored file was loaded with the user's token, which an element or a link cannot send. */
  async function lacksToken(load: Load, response: Response): Promise<boolean> {
    const { status, type, redirected } = response;
    const isSignIn = redirected && isHtmlType(typeOf(response));
    const mayBeRefusal = [400, 401, 403, 404].includes(status) || type === 'opaque' || isSignIn;
    const own = mayBeRefusal && load.kind !== 'assets' ? await usersFile(load) : undefined;
    // A server may hide a file behind a 404, and only a pin's refresh would find out that it is gone.
    return !!own?.hadToken && (status !== 404 || own.pins.length > 0);
  }

  /** Rejects for a proxy's error that something stored can stand in for. The server's own errors show. */
  async function fetched(load: Load): Promise<Response> {
    const { event, url, kind, handler } = load;
    const started = Date.now();
    const send = (request: Request) => handler.fetch(request);
    const isRouted = load.options && isKept(load.options);
    const response = await (isRouted ? readable(event.request, send) : send(event.request));
    const { status, headers } = response;
    if (clearsSiteData(response)) await authEvents.leaveNow('out');
    if (kind === 'pages') {
      notePageTime(Date.now() - started);
      await expiry.observePage(event.request, response, () => files.match(kind, event.request));
    }
    if (isGatewayError(status) && (await standIn(load)))
      throw new TypeError(`${url.pathname} gave ${status}.`);
    if (await lacksToken(load, response)) throw new TypeError(`${url.pathname} needs a token.`);
    // With a copy to fall back on, a body that is known to end must get there. Any other streams.
    const ends = status === 200 && kind === 'assets' && headers.has('content-length');
    if (ends && (await exact(load))) await parts.bodies.read(response);
    health.finished(url.origin, Date.now() - started);
    return response;
  }

  /** `response` is copied only if it is kept: a copy that nobody reads keeps a stream coming. */
  async function store(
    { event, url, kind, visit, options }: Load,
    response: Response,
    asker: Promise<User | undefined>,
  ): Promise<void> {
    const isPage = kind === 'pages' && isHtmlType(typeOf(response));
    const isFile = kind !== 'pages' || isFileName(url.pathname);
    if (kind !== 'assets' && isFile && isGone(response.status)) return void (await visit.drop());
    // An image that cannot be read still shows. Media would need ranges of it.
    const isOpaque = options && response.type === 'opaque' && event.request.destination === 'image';
    const isStorable = isKept(options) && (isOpaque || isStorableAsset(parts, response));
    if (!isPage && !(isFile && isStorable)) return;
    const copy = response.clone();
    if (isPage) {
      const kept = asker.then((user) => pages.keep(url, copy, user));
      lastKept = ended(kept);
      await kept;
    } else await (kind === 'assets' ? putAsset(parts, url, copy) : visit.keep(copy));
    await trimSoon();
  }

  async function presentUser(): Promise<User | undefined> {
    if (!sessions.current()) await sessions.isLoaded();
    return sessions.current()?.user;
  }

  /** A deploy removes the files of tabs that are still open. Some hosts answer 403, or with the app's page. */
  async function removedByDeploy(
    { event, url, kind }: Load,
    response: Response,
  ): Promise<Response | undefined> {
    const { status, ok } = response;
    const isMissing =
      isGone(status) ||
      (status === 403 && kind === 'assets') ||
      (ok && isHtmlType(typeOf(response)));
    const file =
      kind !== 'pages' && isMissing && (await precache.match(url).catch(tolerate('file-unread')));
    return file ? asAskedFor(event.request, file) : undefined;
  }

  async function fromNetwork(load: Load): Promise<Response> {
    const asker = presentUser();
    try {
      const response = await fetched(load);
      const precached = await removedByDeploy(load, response);
      if (precached) return precached;
      const stored = load.stores && store(load, response, asker).catch(tolerate('file-unsaved'));
      const compared =
        stored && load.kind === 'pages' && instant?.compare(load.url, response, stored);
      if (stored) keepAlive(load.event, within(Promise.all([stored, compared]), LONGEST_WAIT_MS));
      return response;
    } catch (error) {
      const stored = await whenOffline(load);
      if (stored) return stored;
      throw error;
    }
  }

  /** A slow page on a healthy network, or a slow download, must not turn into a stored one. */
  async function networkFirst(load: Load, silence: Promise<number> | number): Promise<Response> {
    const network = fromNetwork(load);
    keepAlive(load.event, ended(network));
    const timeout = milliseconds(load.options?.timeout);
    if (timeout !== undefined && (await within(network, timeout)) === LATE)
      return (await exact(load)) ?? network;
    const wait = (await Promise.race([silence, ended(network)])) ?? SILENCE_MS;
    const patience = load.kind === 'pages' ? wait * 2 : undefined;
    const response = await health.unlessDown(network, siteProbe(), wait, patience);
    return response === LATE ? ((await whenOffline(load)) ?? network) : response;
  }

  /** The precached file, or else the stored one if the server would send the same again. */
  async function unchanging(url: URL, own?: StoredFile): Promise<Response | undefined> {
    const precached = await precache.current(url);
    const file = precached ?? own?.response ?? (await files.match('assets', url));
    return precached || (file && (isUnchanging(url, file) || isTag(url))) ? file : undefined;
  }

  /** The last page was answered from the cache, so the built files need not be known to be the server's. */
  let isStoredStart = false;
  const readAhead = createReadAhead(facts, (url) =>
    isStoredStart && precache.isBuilt(url) ? precache.own(url) : unchanging(url),
  );

  async function unchanged(load: Load, own?: StoredFile): Promise<Response | undefined> {
    const { event, url, kind } = load;
    const file = await (kind === 'assets'
      ? readAhead.take(url)
      : unchanging(url, own?.isStale ? undefined : own));
    if (file && isTag(url) && !precache.has(url))
      keepAlive(event, valueOf(sleep(START_MS).then(() => fromNetwork(load))));
    return file;
  }

  /** For a page that was answered from the cache. One that may have changed is renewed for the next load. */
  async function storedFile(load: Load): Promise<Response | undefined> {
    const { event, url, kind } = load;
    const ahead = kind === 'assets' && (await readAhead.take(url));
    if (ahead && !isTag(url)) return asAskedFor(event.request, ahead);
    const stored = ahead || (await exact(load));
    // A built file is renewed with its worker.
    if (stored && !precache.isBuilt(url) && !isUnchanging(url, stored))
      keepAlive(event, valueOf(fromNetwork(load)));
    return stored;
  }

  /** The user's file, if it need not wait for the network. */
  async function byRoute(load: Load, own: StoredFile | undefined): Promise<Response | undefined> {
    const { event, url, options } = load;
    const use = own && useOf(own, event.request, options);
    if (use === 'at-once') keepAlive(event, valueOf(fromNetwork(load).then(discard)));
    if (own && use !== 'fallback') return asAskedFor(event.request, own.response);
    if (options?.strategy !== 'cache-only') return undefined;
    return (await precache.match(url)) ?? new Response(null, { status: 504 });
  }

  /** Storage that is slow is passed over, and asked again if the network fails. */
  async function promptly(load: Load): Promise<StoredFile | undefined> {
    const own = await within(usersFile(load), KEEP_MS);
    return own === LATE ? undefined : own;
  }

  async function file(load: Load): Promise<Response> {
    const { request } = load.event;
    const own = load.kind === 'files' ? await promptly(load) : undefined;
    const routed = await byRoute(load, own);
    if (routed) return routed;
    if (!isKept(load.options)) return fromNetwork(load);
    const atOnce = instant?.isOfStoredPage(load.event) && (await storedFile(load));
    if (atOnce) return atOnce;
    // After one timeout, each file must not cost another.
    if (health.isSuspect(load.url.origin)) return (await exact(load)) ?? fromNetwork(load);
    const stored = !/reload|no-/.test(request.cache) && (await unchanged(load, own));
    return stored ? asAskedFor(request, stored) : networkFirst(load, SILENCE_MS);
  }

  function pageFromNetwork(load: Load): Promise<Response> {
    isStoredStart = false;
    precache.checkRelease();
    return networkFirst(
      load,
      presentUser().then(() => {
        readAhead.begin();
        return lastPageSilence();
      }),
    );
  }

  async function page(load: Load): Promise<Response> {
    const { event, url, stores, options } = load;
    const routed = options && (await byRoute(load, await promptly(load)));
    if (routed) {
      // The browser has started a request beside the worker.
      keepAlive(event, ended(Promise.resolve(event.preloadResponse)));
      return routed;
    }
    if (!instant || !stores) return pageFromNetwork(load);
    const [stored] = await Promise.all([
      instant.find(url).catch(tolerate('file-unread')),
      presentUser(),
    ]);
    if (!stored || facts.known().isPageOutdated || !sessions.current())
      return pageFromNetwork(load);
    isStoredStart = true;
    instant.began(event);
    readAhead.begin();
    keepAlive(event, within(valueOf(fromNetwork(load)), CHECK_MS));
    return stored;
  }

  const [forPages, forFiles] = [new ShellStrategy(page), new ShellStrategy(file)];
  return (event, params) =>
    (params.kind === 'pages' ? forPages : forFiles).handle({
      event,
      request: event.request,
      params: { ...params, visit: parts.userFiles.visit(event.request, event.clientId) },
    });
}
