/** Learns which requests each of a library's queries makes, so that a change refreshes only those. */
import { larderError } from '../../core/errors.js';
import type { Larder } from '../api.js';

const MAX_URLS = 200;
/** Changes that come together are refreshed together. */
const BATCH_MS = 10;

export interface Sources<Query> {
  /** A query has begun to fetch. What the page asks for in this same turn is its own. */
  started(query: Query): void;
  ended(query: Query): void;
  forget(query: Query): void;
  /** True too for a query whose requests are not known. */
  mayRead(query: Query, urls: string[]): boolean;
  stop(): void;
}

/** `undefined` while the app renders on its server. */
export function larderOf(given?: Larder): Larder | undefined {
  if (typeof window === 'undefined') return undefined;
  const larder = given ?? (window as { larder?: Larder }).larder;
  if (typeof larder?.on === 'function') return larder;
  throw larderError(
    'no-worker',
    "followLarder: put Larder's tag before the app's scripts, or pass it what connect() gives.",
  );
}

export function onChanges<Change>(
  larder: Larder,
  pick: (detail: { url: string; body?: string }) => Change,
  refresh: (changes: Change[]) => void,
): () => void {
  const changes: Change[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stop = larder.on('changed', (detail) => {
    if (changes.push(pick(detail)) === 1)
      timer = setTimeout(() => refresh(changes.splice(0)), BATCH_MS);
  });
  return () => {
    clearTimeout(timer);
    stop();
  };
}

export function trackSources<Query>(larder: Larder): Sources<Query> {
  const urlsOf = new Map<Query, Set<string>>();
  const fetching = new Set<Query>();
  let current: Query | undefined;

  // A request that starts later, after a query has awaited a token, may be that of any query which is fetching.
  const stop = larder.on('request', ({ url }) => {
    for (const query of current === undefined ? fetching : [current]) {
      const urls = urlsOf.get(query) ?? new Set();
      urlsOf.set(query, urls.add(url));
      if (urls.size > MAX_URLS) urls.delete(urls.values().next().value!);
    }
  });

  return {
    stop,
    started(query) {
      fetching.add((current = query));
      queueMicrotask(() => (current = undefined));
    },
    ended: (query) => void fetching.delete(query),
    forget(query) {
      fetching.delete(query);
      urlsOf.delete(query);
    },
    mayRead: (query, urls) => urls.some((url) => urlsOf.get(query)?.has(url) ?? true),
  };
}
