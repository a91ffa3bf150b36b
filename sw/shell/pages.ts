/** The app's HTML. A page is stored only together with the scripts and styles that it names. */
import { sleep } from '../../src/core/clock.js';
import { isHtmlType, typeOf } from '../../src/core/http/messages.js';
import { isSameUser, type User } from '../storage/user.js';
import { browsersCopy, fetchAsStranger, storeAsset, type AssetParts } from './assets.js';
import { ANY_VARIANT, type FileCache } from '../storage/file-caches.js';
import { PROBE } from './deep-links.js';
import { filesIn, markupOf } from './html.js';
import type { ShellParts } from './parts.js';
import type { Precache } from './precache.js';

/** The page is loading the same files, so wait this long for it before asking a second time. */
const PAGE_LOAD_MS = 1000;
const POLL_MS = 25;
/** Work that can wait keeps out of the way of an app's start for this long. */
export const START_MS = 700;
export const AS_PAGE = { headers: { accept: 'text/html,*/*' } };

export interface Pages {
  /** Stores a page, once its files are. `during` is the user who asked. */
  keep(url: URL, response: Response, during: User | undefined): Promise<void>;
  /** No user's page has been stored since this time. */
  lastStored(): number;
  /** Stores a page that the worker did not see load. With `anew`, the browser's copy is another user's. */
  store(url: URL, anew: boolean): Promise<void>;
  /** The scripts and styles that a page needs. */
  filesOf(page: Response | undefined, url: string): Promise<URL[]>;
}

const isPage = (response: Response): boolean =>
  response.status === 200 &&
  isHtmlType(typeOf(response)) &&
  !response.redirected &&
  !/attachment/i.test(response.headers.get('content-disposition') ?? '');

/** A query may be good for one use only. */
const withoutQuery = ({ origin, pathname }: URL): URL => new URL(origin + pathname);

export const mayHoldToken = async (page: Response): Promise<boolean> =>
  /no-store|[cx]srf|token|nonce/i.test(
    page.headers.get('cache-control') + (await page.clone().text()),
  );

/** `isRendered`: the server is declared to render each page, so none is a shell for the others. */
export function createPages(
  parts: AssetParts & Pick<ShellParts, 'platform' | 'sessions' | 'facts' | 'territory'>,
  precache: Precache,
  isRendered: boolean,
): Pages {
  const { platform, sessions, facts, territory, files, bodies } = parts;
  let lastStored = Date.now();

  const filesOf = async (page: Response | undefined, url: string) =>
    page ? filesIn(await page.clone().text(), url).filter(territory.isOwn) : [];

  /** The files of the page that was stored last. */
  async function lastFilesIn(cache: 'pages' | 'public'): Promise<URL[]> {
    const last = (await (await files.open(cache)).keys()).at(-1);
    return last ? filesOf(await files.match(cache, last), last.url) : [];
  }

  /** Resolves to whether they are all stored. */
  async function storeFiles(named: URL[]): Promise<boolean> {
    const deadline = Date.now() + PAGE_LOAD_MS;
    async function untilStored(file: URL): Promise<void> {
      while (!((await files.match('assets', file)) ?? (await precache.current(file)))) {
        if (Date.now() > deadline) return storeAsset(parts, file);
        await sleep(POLL_MS);
      }
    }
    const outcomes = await Promise.allSettled(named.map(untilStored));
    // Another origin's file may be one that cannot be read without CORS.
    return outcomes.every(
      ({ status }, i) => status === 'fulfilled' || named[i]!.origin !== location.origin,
    );
  }

  /** After a new deployment the same old page, stored under other URLs, must not come back. */
  async function dropOlderCopies(url: string, named: URL[]): Promise<void> {
    const cache = await files.open('pages');
    const before = (await filesOf(await cache.match(url, ANY_VARIANT), url)).join();
    if (!before || before === named.join()) return;
    for (const key of await cache.keys())
      if (key.url !== url && (await filesOf(await cache.match(key), key.url)).join() === before)
        await cache.delete(key);
    await files.delete('public');
  }

  /** The page's files, if it may be stored now that they are. */
  async function admit(url: string, response: Response): Promise<URL[] | undefined> {
    if (!isPage(response)) return undefined;
    const named = await filesOf(response, url);
    // A captive portal's page, or a maintenance page, names none of the app's files.
    if (!named.length && [...(await lastFilesIn('pages')), ...(await lastFilesIn('public'))].length)
      return undefined;
    return !(await precache.isBehind(named)) && (await storeFiles(named)) ? named : undefined;
  }

  async function probeForShell(url: URL, html: string, cache: FileCache): Promise<void> {
    const probe = await fetchAsStranger(new URL(PROBE, url), AS_PAGE);
    const isSame =
      isPage(probe) && markupOf(await probe.clone().text(), probe.url) === markupOf(html, url.href);
    const noted = facts.note({ shellPath: isSame ? url.pathname : undefined });
    await Promise.all([isPage(probe) && cache.put(probe.url, probe), noted]);
  }

  /** What a stranger gets is nobody's own, so it can open the app after a sign-out. */
  async function keepPublicCopy(url: URL, named: URL[], html: string): Promise<void> {
    const request = withoutQuery(url);
    const cache = await files.open('public');
    const isSameApp =
      (await cache.keys()).length && (await lastFilesIn('public')).join() === named.join();
    if (isSameApp || (await files.match('public', request))) return;
    const reply = await fetchAsStranger(request, AS_PAGE);
    // A stranger may be led to the sign-in page, and a navigation takes no redirected response.
    const page = new Response(reply.body, reply);
    if (!(await admit(reply.url, page))) return;
    await probeForShell(url, html, cache).catch(platform.tolerate('file-unsaved'));
    await cache.put(request, page);
  }

  async function keep(url: URL, response: Response, during: User | undefined): Promise<void> {
    // A page may stream for ever, and a copy that is being read keeps it coming.
    const body = await bodies.read(response);
    if (!body) return response.body?.cancel();
    const html = new TextDecoder().decode(body);
    if ((await (await files.match('pages', url))?.text()) === html) await sleep(START_MS);
    const named = await admit(url.href, response);
    if (!named) return;
    await dropOlderCopies(url.href, named);
    if (!isSameUser(sessions.current()?.user, during)) return;
    lastStored = Date.now();
    await (await files.open('pages')).put(url, response);
    if (!isRendered) await keepPublicCopy(url, named, html);
  }

  async function store(url: URL, anew: boolean): Promise<void> {
    const during = sessions.current()?.user;
    const page = withoutQuery(url);
    const copy = anew ? undefined : await browsersCopy(url, AS_PAGE);
    let reply = copy ?? (await fetchAsStranger(page, { ...AS_PAGE, cache: 'no-store' }));
    // No earlier visit has the new user's own page. It is asked for unless that could void a form.
    if (anew && !(await mayHoldToken(reply))) reply = await fetch(page, AS_PAGE);
    await keep(copy ? url : page, reply, during);
  }

  return { keep, lastStored: () => lastStored, store, filesOf };
}
