/** What a stored file is good for, by its route and the request's own word. */
import { milliseconds } from '../../src/core/config/duration.js';
import type { CacheOptions } from '../repositories/options.js';
import type { StoredFile } from './store.js';

/** The server may have changed what it was sent, so it is asked in the end. */
const UPLOADED_MS = 86_400_000;

/** `fresh` needs no request, `at-once` answers while one is made, and `fallback` only if that fails. */
export type Use = 'fresh' | 'at-once' | 'fallback' | 'none';

export function useOf(file: StoredFile, { cache }: Request, options: CacheOptions = {}): Use {
  const { strategy = 'network-first' } = options;
  const age = Math.max(0, Date.now() - file.time);
  const declared = milliseconds(options.maxAge) ?? (strategy.startsWith('cache') ? Infinity : 0);
  if (age > declared + (milliseconds(options.maxStale) ?? Infinity)) return 'none';
  if (strategy === 'cache-only') return 'fresh';
  // A reply that cannot be read may be an error, and a stranger's a placeholder.
  const isDoubtful = file.isStale || !file.time || file.response.type === 'opaque';
  if (isDoubtful || /reload|no-/.test(cache)) return 'fallback';
  const isUploaded = file.isUploaded && options.maxAge === undefined && age < UPLOADED_MS;
  if (isUploaded || cache !== 'default') return 'fresh';
  if (strategy === 'race') return 'at-once';
  if (strategy === 'network-first') return 'fallback';
  if (age < declared) return 'fresh';
  return strategy === 'stale-while-revalidate' ? 'at-once' : 'fallback';
}
