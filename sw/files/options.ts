/** What the configuration says of a file. */
import type { CacheOptions } from '../repositories/options.js';

export interface FileRules {
  /** Those of its route; `undefined` if it has none. */
  optionsFor(url: URL): CacheOptions | undefined;
  /** Whether an element's request for it is Larder's to answer. */
  isAnswered(url: URL): boolean;
}

/** The URL that a file is stored under: without its fragment, or what its route ignores. */
export function fileKey({ href }: URL, options?: CacheOptions): string {
  const url = new URL(href);
  url.hash = '';
  const names = options?.ignore?.query;
  if (!names) return url.href;
  const isIgnored = (pair: string) => names.some((name) => new URLSearchParams(pair).has(name));
  const pairs = url.search.slice(1).split('&');
  url.search = pairs.filter((pair) => !isIgnored(pair)).join('&');
  return url.href;
}

export const isKept = (options?: CacheOptions): boolean =>
  options?.strategy !== 'network-only' && options?.store !== false;
