/** What the configuration says of a request before any rule does. */
import { sendsCookies } from '../../src/core/http.js';
import { matcher, type Matcher, type Pattern } from '../../src/core/patterns.js';
import type { Signing } from '../../src/core/sign-paths.js';
import type { Catalog } from '../resources/catalog.js';
import type { RouteConfig } from '../resources/options.js';
import type { Territory } from '../shell/parts.js';
import type { Signings, Trust } from '../users/signings.js';

export interface Classifier extends Territory {
  isBypassed: Matcher;
  isRouted: Matcher;
  /** It goes to another origin, and no route or resource names its URL. */
  isForeign(request: Request, url: URL): boolean;
  signingFor(request: Request, url: URL): Signing | undefined;
  /** Whether what most servers mean by a path or a body counts for this request. */
  mayBeSigning(request: Request, url: URL): boolean;

  /** Whether the worker may make this request on its own account. */
  mayFetch(request: Request, url: URL): boolean;
}

export function createClassifier(
  routes: RouteConfig[],
  bypass: Pattern[],
  { locate, origins }: Catalog,
  signings: Signings,
): Classifier {
  const isRouted = matcher(
    routes.map(({ match }) => match),
    location.origin,
  );
  const isBypassed = matcher(bypass, location.origin);

  const isForeign = (request: Request, url: URL) =>
    url.origin !== location.origin && !locate(url) && !isRouted(url, request);

  const isKept = (request: Request, url: URL) =>
    /^https?:/.test(url.href) && !isForeign(request, url) && !isBypassed(url, request);

  /** On the app's own servers, and for any request that sends cookies. */
  const mayBeSigning = (request: Request, url: URL) =>
    !locate(url) &&
    (!isForeign(request, url) || (sendsCookies(request) && !isBypassed(url, request)));

  function trustIn(request: Request, url: URL): Trust {
    if (mayBeSigning(request, url)) return 'all';
    if (locate(url) || isBypassed(url, request) || request.mode === 'no-cors') return 'none';
    return [...origins].includes(url.origin) ? 'sign-outs' : 'guessed-sign-outs';
  }

  const signingFor = (request: Request, url: URL) =>
    signings.kindOf(request, url, () => trustIn(request, url));

  return {
    isBypassed,
    isRouted,
    isForeign,
    signingFor,
    mayBeSigning,

    mayFetch: (request, url) => isKept(request, url) && !signingFor(request, url),
    isOwn: (url) => isKept(new Request(url), url),
    isResource: (url) => !!locate(url),
    isSigning: (url) => !!signingFor(new Request(url), url),
  };
}
