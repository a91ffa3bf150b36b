/** The recorded requests that belong to no collection, and that the app would miss offline. */
import { isRead } from '../http/messages.js';
import { signInUrl } from '../users/signs.js';
import { isSignIn } from './users.js';
import { addressOf, objectsIn, type RecordedExchange, type Visit } from './visit.js';

/** As a pattern; or nothing, for a request that a resource covers. */
export type LoosePattern = (url: URL) => string | undefined;

const isAuthRequest = (one: RecordedExchange): boolean =>
  isSignIn(one) || !!signInUrl(one.url, one.method, false);

/**
 * What the app reads as it starts, and may not read again after its sign-in: what it read as a guest, and
 * who the user is. The user's next start would lack those.
 */
export function startingReads(visit: Visit, loosePattern: LoosePattern, whoami?: string): string[] {
  const signedInAt = visit.exchanges.findIndex(isSignIn);
  if (signedInAt < 0) return [];
  const addresses = visit.exchanges.flatMap((read, i) => {
    const { method, status, url } = read;
    const pattern = loosePattern(url);
    if (!pattern || /\/:|\*/.test(pattern) || url.search || method !== 'GET') return [];
    // A new CSRF token would outdate the page's.
    if (isAuthRequest(read) || /[cx]srf/i.test(url.pathname)) return [];
    const address = addressOf(visit, pattern);
    return address === whoami || (i < signedInAt && [200, 401].includes(status)) ? address : [];
  });
  return [...new Set(addresses)];
}

/** A segment that some record has as a value is its key, which stays out of the output. */
function withoutValues(address: string, values: Set<string>): string {
  return address.replace(/(?<=(?<![:/])\/)[^/]+/g, (segment) =>
    values.has(segment) ? ':id' : segment,
  );
}

export function notesOnLooseWrites(visit: Visit, loosePattern: LoosePattern): string[] {
  const writes = visit.exchanges.filter(
    (one) =>
      !isRead(one.method) && one.status < 300 && !isAuthRequest(one) && loosePattern(one.url),
  );
  if (!writes.length) return [];
  const values = new Set<string>();
  for (const { body, sent } of visit.exchanges)
    for (const object of objectsIn([body ?? null, sent ?? null]))
      for (const value of Object.values(object))
        if (typeof value === 'string' && value.length < 200 && !/\p{Surrogate}/u.test(value))
          values.add(encodeURIComponent(value)).add(value);
  const names = writes.map(
    ({ method, url }) => `${method} ${withoutValues(addressOf(visit, loosePattern(url)!), values)}`,
  );
  return [
    `These writes belong to no resource, and fail offline: ${[...new Set(names)].join(', ')}. To queue one, add its resource, or declare it in the actions of the record that it changes.`,
  ];
}
