/** Larder's part of Cache Storage. */
import type { Platform } from '../platform/platform.js';

/** Pages may be one user's own; scripts, styles and fonts are taken not to be. */
export type ShellKind = 'pages' | 'assets';

/**
 * `public` has pages as a stranger gets them, and `aside` those of a named user who is away. `payloads`
 * and `deploy` are a framework's. `left` is empty: it says that a user has left, where IndexedDB may not know.
 * `files` has one user's images, media and documents, as `images` had in earlier releases.
 */
export type CacheName =
  | ShellKind
  | 'public'
  | 'payloads'
  | 'deploy'
  | 'left'
  | 'images'
  | `${'precache' | 'aside' | 'files'} ${string}`;

export const ANY_VARIANT = { ignoreVary: true };

/** One cache. Once it has been deleted, what is put in it is lost with it. */
export type FileCache = Pick<Cache, 'keys' | 'match' | 'put' | 'delete'>;

export interface FileCaches {
  /** Oldest first. */
  names(): Promise<CacheName[]>;
  has(name: CacheName): Promise<boolean>;
  open(name: CacheName): Promise<FileCache>;
  /** Never rejects. */
  match(name: CacheName, request: Request | URL | string): Promise<Response | undefined>;
  delete(...names: CacheName[]): Promise<unknown>;
}

export function createFileCaches(
  { ownName, tolerate }: Platform,
  isErased: () => boolean,
): FileCaches {
  const inFull = (name: string) => `${ownName()} ${name}`;
  return {
    names: async () =>
      (await caches.keys())
        .filter((name) => name.startsWith(inFull('')))
        .map((name) => name.slice(inFull('').length) as CacheName),
    has: async (name) => caches.has(inFull(name)),
    async open(name) {
      // Work that is under way at an uninstall must not bring a cache back.
      if (isErased()) throw new TypeError('Larder has been uninstalled.');
      return caches.open(inFull(name));
    },
    match: (name, request) =>
      caches
        .match(request, { ...ANY_VARIANT, cacheName: inFull(name) })
        .catch(tolerate('file-unread')),
    delete: async (...names) => Promise.all(names.map((name) => caches.delete(inFull(name)))),
  };
}
