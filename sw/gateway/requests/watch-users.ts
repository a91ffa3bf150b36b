import { isRead, sendsCookies } from '../../../src/core/http/messages.js';
import { afterWrite } from '../../repositories/caching/invalidation.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { AuthEvents } from '../../users/sessions/auth-events.js';

/** Where Larder's fetch listener is not at work, something must still keep one user from the next. */
export function watchUsers(
  parts: Pick<RepositoryParts, 'platform' | 'identity' | 'sharing' | 'storage'>,
  authEvents: AuthEvents,
  event: FetchEvent,
): void {
  const { platform, identity } = parts;
  const { request } = event;
  const url = new URL(request.url);
  if (!isRead(request.method))
    platform.keepAlive(
      event,
      identity.identify(request).then((user) => afterWrite(parts, url, user, true)),
    );
  const kind = authEvents.kindOf(request, url, () =>
    url.origin === location.origin || sendsCookies(request) ? 'all' : 'guessed-sign-outs',
  );
  if (kind && kind !== 'maybe-in')
    event.respondWith(authEvents.sign(kind, request, () => fetch(request)));
}
