/** What the configuration says of a request before any rule does. */
import { sendsCookies } from '../../../src/core/http/messages.js';
import { matcher, type Matcher, type Pattern } from '../../../src/core/http/patterns.js';
import type { AuthEvent } from '../../../src/core/users/sign-paths.js';
import type { Catalog } from '../../resources/catalog.js';
import type { RouteConfig } from '../../resources/options.js';
import type { Territory } from '../../shell/parts.js';
import type { AuthEvents, Trust } from '../../users/sessions/auth-events.js';

export interface Classifier extends Territory {
  isBypassed: Matcher;
  isRouted: Matcher;
  /** It goes to another origin, and no route or resource names its URL. */
  isForeign(request: Request, url: URL): boolean;
  authEventFor(request: Request, url: URL): AuthEvent | undefined;
  /** Whether what most servers mean by a path or a body counts for this request. */
  mayBeAuthEvent(request: Request, url: URL): boolean;

  /** Whether the worker may make this request on its own account. */
  mayFetch(request: Request, url: URL): boolean;
}

export function createClassifier(
  routes: RouteConfig[],
  bypass: Pattern[],
  { locate, origins }: Catalog,
  authEvents: AuthEvents,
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
  const mayBeAuthEvent = (request: Request, url: URL) =>
    !locate(url) &&
    (!isForeign(request, url) || (sendsCookies(request) && !isBypassed(url, request)));

  function trustIn(request: Request, url: URL): Trust {
    if (mayBeAuthEvent(request, url)) return 'all';
    if (locate(url) || isBypassed(url, request) || request.mode === 'no-cors') return 'none';
    return [...origins].includes(url.origin) ? 'sign-outs' : 'guessed-sign-outs';
  }

  const authEventFor = (request: Request, url: URL) =>
    authEvents.kindOf(request, url, () => trustIn(request, url));

  return {
    isBypassed,
    isRouted,
    isForeign,
    authEventFor,
    mayBeAuthEvent,

    mayFetch: (request, url) => isKept(request, url) && !authEventFor(request, url),
    isOwn: (url) => isKept(new Request(url), url),
    isResource: (url) => !!locate(url),
    isAuthRequest: (url) => !!authEventFor(new Request(url), url),
  };
}
