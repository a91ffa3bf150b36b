/** The app's own pages and files, in Cache Storage. */
import type { BuildInfo } from '../../src/core/build-info.js';
import { isCodeName, isFileName } from '../../src/core/http/file-names.js';
import { isChromium } from '../platform/engine.js';
import { aFewAtOnce, storeAsset } from './assets.js';
import { createDeepLinks } from './deep-links.js';
import type { Framework, frameworkOver } from './frameworks/framework.js';
import type { ShellConfig } from './options.js';
import { createPages } from './pages.js';
import type { ShellParts } from './parts.js';
import type { createPrecache, Precache } from './precache.js';
import { createPurge, type Purge } from './purge.js';
import { createServing, type Placement } from './serving.js';
import { createTrimming } from './trimming.js';
import { createInstantPages } from './instant.js';

export interface Shell extends Purge {
  isOn: boolean;
  precache: Precache;
  framework?: Framework;
  takes(request: Request): boolean;
  respond(event: FetchEvent, url: URL, stores?: boolean): Promise<Response>;
  /** Stores a page and its files that loaded before the worker had control. */
  store(page: string, files: string[]): Promise<void>;
  /** Completes the precache, and removes what is outdated or over the limits. */
  tidy(): Promise<void>;
  trimSoon(): Promise<void>;
  erase(): Promise<unknown>;
}

interface ShellScripts {
  precache(): { createPrecache: typeof createPrecache };
  frameworks(): { frameworkOver: typeof frameworkOver };
}

const NO_PRECACHE: Precache = {
  fill: async () => {},
  retireOlder: async () => {},
  has: () => false,
  isBuilt: () => false,
  own: async () => undefined,
  checkRelease() {},
  current: async () => undefined,
  match: async () => undefined,
  isBehind: async () => false,
  pages: async () => [],
  version: async () => undefined,
};

function kindOf({ mode, destination }: Request, { pathname }: URL): Placement['kind'] | undefined {
  if (mode === 'navigate') return 'pages';
  if (/^(script|style|font|manifest|json|xslt|\w*work(er|let))$/.test(destination)) return 'assets';
  // Media that is not named as a file may be live.
  return destination === 'image' || (destination && isFileName(pathname)) ? 'files' : undefined;
}

/** Archives, installers and films: they may take hours, and go on after the app's last tab has closed. */
const isLargeDownload = ({ mode }: Request, { pathname }: URL): boolean =>
  mode === 'navigate' &&
  /\.(zip|t?gz|bz2|xz|[rt]ar|7z|dmg|iso|exe|msi|pkg|apk|deb|rpm|bin|mp4|m4v|mkv|mov|webm)$/i.test(
    pathname,
  );

/** Without `config` it is off, and only removes what an earlier worker stored. */
export function createShell(
  neighbours: ShellParts,
  config: ShellConfig | undefined,
  built: BuildInfo['precache'],
  scripts: ShellScripts,
): Shell {
  const { platform, sessions, territory } = neighbours;
  const rendered =
    config?.framework && scripts.frameworks().frameworkOver(neighbours.files, config.framework);
  const files = rendered?.files ?? neighbours.files;
  const parts = { ...neighbours, files };
  const precache =
    config && (built ?? config.precache ?? config.fallback)
      ? scripts.precache().createPrecache(parts, config, built)
      : NO_PRECACHE;
  const loadedPages = createPages(parts, precache, !!rendered);
  const framework = rendered?.join(parts, precache, loadedPages, store);
  const pages = framework?.pages ?? loadedPages;
  const deepLinks = createDeepLinks(parts, precache, config ?? {});
  const trimSoon = createTrimming(parts, pages);
  // A framework's pages are each user's own.
  const instant = parts.isInstant && !rendered ? createInstantPages(parts, precache) : undefined;
  const serve = createServing(parts, { precache, pages, deepLinks, trimSoon, instant });

  async function store(page: string, loaded: string[], anew = false): Promise<void> {
    if (!config) return;
    await sessions.isLoaded();
    const own = loaded.map((file) => new URL(file)).filter(territory.isOwn);
    await aFewAtOnce(own, (url) => storeAsset(parts, url).catch(platform.tolerate('first-visit')));
    trimSoon().catch(platform.tolerate('file-unsaved'));
    const url = page && new URL(page);
    if (url && territory.isOwn(url) && !territory.isAuthRequest(url))
      await pages.store(url, anew).catch(platform.tolerate('first-visit'));
  }

  function takes(request: Request): boolean {
    if (!config || request.method !== 'GET') return false;
    const url = new URL(request.url);
    // Only Chromium keeps a worker for a download. It has also begun the request, which must not be made twice.
    if (!isChromium && isLargeDownload(request, url) && !precache.has(url)) return false;
    return !!kindOf(request, url);
  }

  function placeOf(request: Request, url: URL): Pick<Placement, 'kind' | 'options'> {
    const kind = kindOf(request, url) ?? (isCodeName(url.pathname) ? 'assets' : 'files');
    const isFile = kind === 'files' || (kind === 'pages' && isFileName(url.pathname));
    return { kind, options: isFile ? parts.fileRules.optionsFor(url) : undefined };
  }

  return {
    isOn: !!config,
    precache,
    framework,
    store,
    takes,
    trimSoon,
    respond: (event, url, stores = true) =>
      serve(event, {
        url,
        ...placeOf(event.request, url),
        stores,
      }),
    tidy: async () => config && precache.retireOlder().then(trimSoon),
    ...createPurge(parts, pages, (page) => store(page, [], true)),
    erase: async () => files.delete(...(await files.names())),
  };
}
