/** Takes a route's cache busters out of a read's key. The server still gets them. */
import { makeKey } from '../../storage/entries/key.js';
import { keyOf, withKey } from '../query.js';
import type { Repository } from '../repository.js';

export function ignoring(inner: Repository, names: string[] | undefined): Repository {
  if (!names?.length) return inner;
  const isIgnored = (pair: string) => names.some((name) => new URLSearchParams(pair).has(name));
  return {
    write: (query) => inner.write(query),
    read(query) {
      const url = new URL(query.url);
      const pairs = url.search.slice(1).split('&');
      url.search = pairs.filter((pair) => !isIgnored(pair)).join('&');
      const { user, extra } = keyOf(query);
      return inner.read(withKey({ ...query, url }, makeKey(user, url, extra)));
    },
  };
}
