import { field } from '../../../core/json.js';
import type { ListReply } from '../plan.js';

/** The parameters of a reply's link to the next page, or to the previous one. */
export function linkIn(
  { body }: ListReply,
  name: 'next' | 'previous',
): URLSearchParams | undefined {
  const link = field(body, name);
  return typeof link === 'string' ? new URLSearchParams(link.split('?')[1]) : undefined;
}

/** As Python's `urlencode` writes it: by name, with `~` left as it is and `*` escaped. */
export function encoded(params: URLSearchParams): string {
  const sorted = new URLSearchParams(params);
  sorted.sort();
  return `${sorted}`.replaceAll('%7E', '~').replaceAll('*', '%2A');
}

export type LinkTo = (changes: Record<string, string | number | undefined>) => string;

/** Behind a proxy, only the server's own links tell what it calls itself. */
export function linker(url: URL, seen: readonly ListReply[]): LinkTo {
  const known = seen
    .flatMap(({ body }) => [field(body, 'next'), field(body, 'previous')])
    .findLast((link) => typeof link === 'string');
  const path = known?.split('?')[0] ?? url.origin + url.pathname;
  return (changes) => {
    const params = new URLSearchParams(url.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value === undefined) params.delete(name);
      else params.set(name, `${value}`);
    }
    const query = encoded(params);
    return query ? `${path}?${query}` : path;
  };
}
