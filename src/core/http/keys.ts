import { fingerprint } from './hashes.js';

/**
 * A server may read the order of the pairs in one group: the members of `order[…]` or `order.…`, and
 * fields that are each given a direction.
 */
function groupOf(pair: string): string {
  return /^[\w-]+=(asc|desc)$/i.test(pair) ? '' : pair.split(/[=[.]|%5b/i, 1)[0]!;
}

/** The query with its groups in order, and without empty pairs or jQuery's cache buster. */
export function normalQuery(search: string, group = groupOf): string {
  if (!search) return '';
  return search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !/^_=\d{10,}$/.test(pair))
    .sort((a, b) => +(group(a) > group(b)) - +(group(a) < group(b)))
    .join('&');
}

/** The request headers that pick among this response's variants. `*` matches nothing. */
export function varyingHeaders(
  headers: Headers,
  crossOrigin: boolean,
  ignored: (name: string) => boolean,
): string[] {
  // Another origin hides its Vary unless it exposes it, so assume the usual one.
  const vary = headers.get('vary') ?? (crossOrigin ? 'accept-language' : '');
  return (vary.toLowerCase().match(/[^\s,]+/g) ?? []).filter(
    (name) => !/^(accept-encoding|origin|cookie|user-agent|sec-.*)$/.test(name) && !ignored(name),
  );
}

/** Only a request that is on its way has the `Accept` that the browser gives it. */
const sentValue = (headers: Headers, name: string) =>
  headers.get(name) ?? (name === 'accept' ? '*/*' : null);

/** Hashed, because a varying header may hold a credential. */
export const variantOf = (headers: Headers, names: string[]): string =>
  names.length ? fingerprint(JSON.stringify(names.map((name) => sentValue(headers, name)))) : '';
