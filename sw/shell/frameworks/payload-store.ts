/** Each user's payloads: for a page, its prefetched parts and the last one that opened it. */
import { fingerprint } from '../../../src/core/http/hashes.js';
import { SOURCE, storedHeaders } from '../../repositories/responses.js';
import type { User } from '../../storage/user.js';
import type { FileCaches } from '../../storage/file-caches.js';
import type { Payload, Router } from './router.js';

/** For opened pages and for prefetches apart, so that a page full of links cannot push out the former. */
const MAX_STORED = 200;
const VARIANT = 'larder-variant';

export interface PayloadStore {
  get(user: User, payload: Payload): Promise<Response | undefined>;
  put(user: User, payload: Payload, reply: Response, body: ArrayBuffer): Promise<void>;
  /** Removes the one that opened the page. */
  drop(user: User, page: URL): Promise<unknown>;
}

/** SvelteKit respells the query for a payload's URL. */
export const nameOf = ({ pathname, searchParams }: URL): string => `${pathname}?${searchParams}`;

function keyOf(user: User, page: URL, prefetched?: string): URL {
  const key = new URL(prefetched === undefined ? 'opened' : 'prefetched', location.href);
  const part = fingerprint(prefetched ?? '');
  key.search = `${new URLSearchParams({ user: user.text, page: nameOf(page), part })}`;
  return key;
}

export function createPayloadStore(files: FileCaches, { covers }: Router): PayloadStore {
  const keyFor = (user: User, { page, variant, isPrefetch }: Payload) =>
    keyOf(user, page, isPrefetch ? variant : undefined);

  return {
    async get(user, payload) {
      const stored = await files.match('payloads', keyFor(user, payload));
      return stored && covers(stored.headers.get(VARIANT)!, payload.variant) ? stored : undefined;
    },
    async put(user, payload, reply, body) {
      const headers = storedHeaders(reply, body, () => false);
      headers.push([SOURCE, 'cache'], [VARIANT, payload.variant]);
      const key = keyFor(user, payload);
      const cache = await files.open('payloads');
      await cache.put(key, new Response(body, { headers }));
      const alike = await cache.keys(key, { ignoreSearch: true, ignoreVary: true });
      for (const oldest of alike.slice(0, -MAX_STORED)) await cache.delete(oldest);
    },
    drop: async (user, page) => (await files.open('payloads')).delete(keyOf(user, page)),
  };
}
