/** Puts the rows of routes.ts under one Workbox router, and gives that each request. */
import type { RouteHandlerCallback, RouteMatchCallbackOptions } from 'workbox-core/types.js';
import { Route } from 'workbox-routing/Route.js';
import { Router } from 'workbox-routing/Router.js';
import { isRead } from '../../src/core/http/messages.js';
import { once } from '../../src/core/once.js';
import type { Platform } from '../platform/platform.js';
import type { Sharing } from '../repositories/network/sharing.js';
import type { RuleFor, Rule } from '../resources/rule.js';
import type { Storage } from '../storage/storage.js';
import type { Landing } from '../users/landing.js';
import type { Presence } from '../users/presence.js';
import type { AuthRequests } from './requests/auth-requests.js';

/** Any other method is left to the browser, as is a URL that is not HTTP. */
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

export interface Incoming {
  event: FetchEvent;
  request: Request;
  url: URL;
  /** What the configuration says of it. Only a request for data has a rule. */
  rule(): Rule;
}

type Match<Found> = (incoming: Incoming) => Found | false | undefined;

/** If the row matches, what to do. That gives no response for a request that is left to the browser. */
export type Row = (incoming: Incoming) => (() => Promise<Response> | undefined) | undefined;

const row =
  <Found>(
    match: Match<Found>,
    act: (incoming: Incoming, found: Found) => Promise<Response> | undefined,
  ): Row =>
  (incoming) => {
    const found = match(incoming);
    return found ? () => act(incoming, found) : undefined;
  };

export const answered: <Found>(
  match: Match<Found>,
  respond: (incoming: Incoming, found: Found) => Promise<Response>,
) => Row = row;

export const leftAlone = <Found>(
  match: Match<Found>,
  observe?: (incoming: Incoming, found: Found) => void,
): Row => row(match, (incoming, found) => void observe?.(incoming, found));

function routerOver(rows: Row[], ruleFor: RuleFor): Router {
  const router = new Router();
  let current: Incoming | undefined;

  /** The rows are asked one after another, and share what has been worked out. */
  function incomingFor({ event, request, url }: RouteMatchCallbackOptions): Incoming {
    if (current?.event !== event)
      current = {
        event: event as FetchEvent,
        request,
        url,
        rule: once(() => ruleFor(request, url)),
      };
    return current;
  }

  // Workbox hands a handler what its match gave, and passes on a handler's `undefined`.
  const act: RouteHandlerCallback = ({ params }) => (params as () => Promise<Response>)();
  for (const method of METHODS)
    for (const each of rows)
      router.registerRoute(new Route((options) => each(incomingFor(options)), act, method));
  // To the page a failure is a network error, as it would be without Larder.
  router.setCatchHandler(async () => Response.error());
  return router;
}

interface Neighbours {
  storage: Storage;
  presence: Presence;
  landing: Landing;
  sharing: Sharing;
  authRequests: AuthRequests;
}

export function listenToFetches(
  { scope }: Platform,
  rows: Row[],
  ruleFor: RuleFor,
  { storage, presence, landing, sharing, authRequests }: Neighbours,
): void {
  const router = routerOver(rows, ruleFor);
  scope.addEventListener('fetch', (event) => {
    const { request } = event;
    if (storage.isErased()) return;
    const isPage = request.destination === 'document';
    if (isPage) presence.pageLoads();
    const response = router.handleRequest({ event, request });
    if (isPage) landing.pageLoads(response);
    if (response) return event.respondWith(response);
    if (isRead(request.method)) return;
    sharing.stop();
    authRequests.follow(event, new URL(request.url));
  });
}
