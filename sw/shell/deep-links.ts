/** What answers for a page that is not stored. A server that renders each page gives no other its place. */
import { isHtmlType, typeOf } from '../../src/core/http/messages.js';
import { parentOf, placeOf } from '../../src/core/http/patterns.js';
import { isEmptyShell, markupOf } from './html.js';
import type { ShellConfig } from './options.js';
import type { ShellParts } from './parts.js';
import type { Precache } from './precache.js';

/** Names no page, so a server that answers it as it does a real one has one page for all. */
export const PROBE = 'larder-probe';

const CACHES = ['pages', 'public'] as const;

export interface DeepLinks {
  /** The same page by another name, the configured one, or the app's shell. */
  standIn(url: URL): Promise<Response | undefined>;
  /** The site's page for being offline, or else a list of the pages that are stored. */
  offlinePage(): Promise<Response>;
}

const pageName = (href: string): string => placeOf(new URL(href)).replace(/(\/index)?\.html$/, '');

const spellingsOf = (place: string): string[] =>
  ['', '/', '/index.html', '.html']
    .map((ending) => place + ending)
    .filter((href) => href.startsWith(`${location.origin}/`));

export function createDeepLinks(
  { files, facts }: Pick<ShellParts, 'files' | 'facts'>,
  precache: Precache,
  { fallback: configured, framework }: ShellConfig,
): DeepLinks {
  const storedIn = async (cache: (typeof CACHES)[number]) =>
    (await (await files.open(cache)).keys()).map(({ url }) => url).reverse();

  async function pageAt(
    cache: (typeof CACHES)[number],
    href: string,
  ): Promise<Response | undefined> {
    const page = (await files.match(cache, href)) ?? (await precache.match(new URL(href)));
    return page && isHtmlType(typeOf(page)) ? page : undefined;
  }

  /** It has no content of its own, or the server has given the same for another path. */
  async function isShell(page: Response, href: string): Promise<boolean> {
    if (framework) return false;
    const html = await page.clone().text();
    if (isEmptyShell(html) || new URL(href).pathname === facts.known().shellPath) return true;
    for (const cache of CACHES)
      for (const other of await storedIn(cache)) {
        const text =
          pageName(other) !== pageName(href) && (await (await files.match(cache, other))?.text());
        if (text && markupOf(text, other) === markupOf(html, href)) return true;
      }
    return false;
  }

  async function standIn(url: URL): Promise<Response | undefined> {
    const own = spellingsOf(placeOf(url));
    const declared = configured ? [new URL(configured, location.href).href] : [];
    const above: string[] = [];
    for (let place = parentOf(placeOf(url)); place.includes('//'); place = parentOf(place))
      above.push(...spellingsOf(place));
    for (const cache of CACHES)
      for (const href of [...own, ...declared, ...above, ...(await storedIn(cache)).slice(0, 1)]) {
        const page = await pageAt(cache, href);
        if (!page) continue;
        // A file, which has a date, is the same whatever the query.
        const isSame = own.includes(href) && (!url.search || page.headers.has('last-modified'));
        if (isSame || declared.includes(href) || (await isShell(page, href))) return page;
      }
    return undefined;
  }

  async function offlinePage(): Promise<Response> {
    for (const href of spellingsOf(new URL('offline', location.href).href)) {
      const page = await pageAt('pages', href);
      if (page) return page;
    }
    const pages = new Set([...(await storedIn('pages')), ...(await precache.pages())]);
    const links = [...pages].map((href) => {
      const text = href
        .slice(location.origin.length)
        .replace(/[&<"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
      return `<li><a href="${location.origin}${text}">${text}</a>`;
    });
    return new Response(
      `<!doctype html><meta name="viewport" content="width=device-width"><title>Offline</title><body style="font:1rem/1.6 system-ui;margin:2rem"><h1>You are offline</h1><p>This page is not on this device yet.${links.length ? ' These are:' : ''}<ul>${links.join('')}</ul>`,
      { status: 503, headers: { 'content-type': 'text/html; charset=utf-8' } },
    );
  }

  return { standIn, offlinePage };
}
