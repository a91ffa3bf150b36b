/** What `shell.framework` adds to the shell. */
import type { FrameworkName } from '../../../src/core/config/frameworks.js';
import type { FileCaches } from '../../storage/file-caches.js';
import type { Pages } from '../pages.js';
import type { ShellParts } from '../parts.js';
import type { Precache } from '../precache.js';
import { createActions } from './actions.js';
import { createDeploys } from './deploys.js';
import { next } from './next.js';
import { nuxt } from './nuxt.js';
import { createPayloadStore } from './payload-store.js';
import { createPayloads } from './payloads.js';
import { createRefusals } from './refusals.js';
import type { Router } from './router.js';
import { sveltekit } from './sveltekit.js';
import { withVisits } from './visits.js';

const ROUTERS: Record<FrameworkName, Router> = { next, nuxt, sveltekit };

export interface Framework {
  /** Takes the place of the shell's own. */
  pages: Pages;
  /** `undefined` for a request that is not the router's. */
  handlerFor(request: Request, url: URL): ((event: FetchEvent) => Promise<Response>) | undefined;
  /** The router has opened this page. Says whether it lacked the means, so that the tab must load it. */
  opened(event: ExtendableEvent, href: string): boolean;
}

/** The shell makes its parts over `files`, and then hands them to `join`. */
export interface FrameworkCaches {
  files: FileCaches;
  join(
    parts: ShellParts,
    precache: Precache,
    pages: Pages,
    storePage: (href: string, files: string[]) => Promise<void>,
  ): Framework;
}

export function frameworkOver(all: FileCaches, name: FrameworkName): FrameworkCaches {
  const router = ROUTERS[name];
  const deploys = createDeploys(all, router);
  const { files } = deploys;
  const store = createPayloadStore(files, router);

  const join: FrameworkCaches['join'] = (parts, precache, pages, storePage) => {
    const { platform, sessions } = parts;
    const refusals = createRefusals(parts, store);
    const payloads = createPayloads(parts, { router, store, precache, refusals });
    const act = createActions(parts, router, async (page) => {
      await sessions.isLoaded();
      await store.drop(sessions.current()!.user, page);
      await storePage(page.href, []);
    });
    sessions.onLeave.listen(() => files.delete('payloads'));

    return {
      pages: withVisits(pages, parts, { precache, deploys, store, refusals }),
      handlerFor(request, url) {
        if (url.origin !== location.origin) return undefined;
        if (request.method === 'POST' && router.isAction(request))
          return (event) => act(event, url);
        const payload = request.method === 'GET' && router.payloadOf(request, url);
        return payload ? (event) => payloads.respond(event, url, payload) : undefined;
      },
      opened(event, href) {
        if (payloads.wasMissed(new URL(href))) return true;
        // A new release's precache removes the pages that were stored before it was whole.
        const retired = precache.retireOlder().catch(platform.tolerate('precache'));
        platform.keepAlive(
          event,
          retired.then(() => storePage(href, [])),
        );
        return false;
      },
    };
  };
  return { files, join };
}
