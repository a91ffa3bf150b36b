/** With `instant`: which stored pages answer at once, and which loads their files belong to. */
import { isGatewayError, isHtmlType, typeOf } from '../../src/core/http/messages.js';
import { isEmptyShell } from './html.js';
import { mayHoldToken } from './pages.js';
import type { ShellParts } from './parts.js';
import type { Precache } from './precache.js';

const MAX_LOADS = 50;

export interface InstantPages {
  /** The stored page, if it is the same for every user. */
  find(url: URL): Promise<Response | undefined>;
  /** Takes note of the server's reply to a page. `stored` resolves once that has been kept, if it will be. */
  compare(url: URL, response: Response, stored: Promise<unknown>): Promise<void>;
  /** A stored page goes with the stored files, which may be older than the server's. */
  began(event: FetchEvent): void;
  isOfStoredPage(event: FetchEvent): boolean;
}

export function createInstantPages(
  { files, facts }: Pick<ShellParts, 'files' | 'facts'>,
  precache: Precache,
): InstantPages {
  const loads = new Set<string>();

  /** A server may give another page for a query, or for a path that has not been visited. */
  async function precached(url: URL): Promise<Response | undefined> {
    const index = new URL(url.pathname.endsWith('/') ? 'index.html' : url.pathname, url);
    const listed = !url.search && [url, index].find(precache.has);
    const page = listed ? await precache.match(listed) : undefined;
    return page && isHtmlType(typeOf(page)) ? page : undefined;
  }

  async function isEveryones(url: URL, page: Response): Promise<boolean> {
    const html = await page.clone().text();
    if (isEmptyShell(html) && !(await mayHoldToken(page))) return true;
    if ((await (await precached(url))?.text()) === html) return true;
    for (const key of await (await files.open('public')).keys())
      if ((await (await files.match('public', key))?.text()) === html) return true;
    return false;
  }

  async function find(url: URL): Promise<Response | undefined> {
    const page = await files.match('pages', url);
    if (!page) return precached(url);
    const mayBeKept = !page.headers.get('cache-control')?.includes('no-store');
    return mayBeKept && (await isEveryones(url, page)) ? page : undefined;
  }

  async function compare(url: URL, response: Response, stored: Promise<unknown>): Promise<void> {
    if (isGatewayError(response.status)) return;
    const isPage = response.status === 200 && isHtmlType(typeOf(response));
    const html = isPage && (await response.clone().text());
    const note = async () => {
      const page = await find(url);
      const isPageOutdated = !!page && (await page.text()) !== html;
      if (isPageOutdated !== !!facts.known().isPageOutdated) await facts.note({ isPageOutdated });
    };
    // At once too, since the next load may come before a new page's files have been stored.
    await note();
    await stored.then(note);
  }

  return {
    compare,
    find,
    began({ resultingClientId }) {
      if (loads.add(resultingClientId).size > MAX_LOADS) loads.delete(loads.values().next().value!);
    },
    isOfStoredPage: ({ clientId }) => !!clientId && loads.has(clientId),
  };
}
