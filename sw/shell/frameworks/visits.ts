/**
 * Stores the pages that the router opens. It loads only their payloads, and a reload needs their
 * HTML, so the worker asks for that as the user.
 */
import { SerialByKey } from '../../../src/core/serial.js';
import { ANY_VARIANT } from '../../storage/file-caches.js';
import { isSameUser, type User } from '../../storage/user.js';
import { storeAsset, type AssetParts } from '../assets.js';
import { markupOf } from '../html.js';
import { AS_PAGE, type Pages } from '../pages.js';
import type { ShellParts } from '../parts.js';
import type { Precache } from '../precache.js';
import type { Deploys } from './deploys.js';
import type { PayloadStore } from './payload-store.js';
import type { Refusals } from './refusals.js';

const PAGE_MS = 30_000;

interface Neighbours {
  precache: Precache;
  deploys: Deploys;
  store: PayloadStore;
  refusals: Refusals;
}

/** A page as the server sent it, to this user and at this time. */
interface Sent {
  reply: Response;
  during: User | undefined;
  time: number;
}

/** SvelteKit names a page's scripts in a header, and not in tags. */
const linkedFiles = ({ headers }: Response, page: URL): URL[] =>
  [...(headers.get('link') ?? '').matchAll(/<([^>]+)>; *rel="?modulepreload/g)].map(
    ([, href]) => new URL(href!, page),
  );

export function withVisits(
  inner: Pages,
  parts: AssetParts & Pick<ShellParts, 'sessions' | 'authEvents' | 'territory'>,
  { precache, deploys, store, refusals }: Neighbours,
): Pages {
  const { files, sessions, authEvents, territory } = parts;
  const storedText = async (url: URL) => (await files.match('pages', url))?.text();
  /** By page, the work on it that came last. */
  const turns = new SerialByKey();

  /** A tab that has outlived a deploy has not loaded the new one's scripts. */
  async function storeLinked(reply: Response, page: URL): Promise<void> {
    for (const file of linkedFiles(reply, page).filter(territory.isOwn))
      if (!(await files.match('assets', file))) await storeAsset(parts, file);
  }

  async function keepPage(url: URL, { reply, during, time }: Sent): Promise<void> {
    const html = await reply.clone().text();
    // `inner` asks the same of the files that tags name.
    const linked = linkedFiles(reply, url);
    if (linked.length && (await precache.isBehind(linked))) return;
    await inner.keep(url, reply, during);
    // Read past the filter, which does not know this deploy yet.
    const kept = await (await files.open('pages')).match(url, ANY_VARIANT);
    if ((await kept?.text()) === html) await deploys.adopt(html, time);
  }

  /** For a page that the browser loaded. If it has changed, its payload is of the past. */
  async function keepLoaded(url: URL, sent: Sent): Promise<void> {
    const { reply, during } = sent;
    const [html, before = ''] = await Promise.all([reply.clone().text(), storedText(url)]);
    if (during && markupOf(html, url.href) !== markupOf(before, url.href))
      await store.drop(during, url);
    await keepPage(url, sent);
  }

  async function visit(url: URL): Promise<void> {
    if (authEvents.isUnderWay()) return;
    const during = sessions.current()?.user;
    const time = Date.now();
    const reply = await fetch(url, {
      ...AS_PAGE,
      signal: AbortSignal.timeout(PAGE_MS),
    });
    if (!isSameUser(during, sessions.current()?.user)) return;
    await refusals.hear(url, reply.status, reply.redirected ? reply.url : undefined);
    await storeLinked(reply, url);
    await keepPage(url, { reply, during, time });
  }

  /** When a user has just left, the cookie may still be theirs, so only a visit asks as the next. */
  async function storePage(url: URL, anew: boolean): Promise<void> {
    if (!anew) await visit(url);
    else if (!(await storedText(url))) await inner.store(url, anew);
  }

  /** So that an earlier copy of a page is never put over a later one. */
  function inTurn(given: URL, work: (page: URL) => Promise<void>): Promise<void> {
    const href = given.href.split('#')[0]!;
    return turns.run(href, () => work(new URL(href)));
  }

  return {
    ...inner,
    keep(url, reply, during) {
      const time = Date.now();
      return inTurn(url, (page) => keepLoaded(page, { reply, during, time }));
    },
    store: (url, anew) => inTurn(url, (page) => storePage(page, anew)),
  };
}
