/** A path or a full URL, where `:name` is one segment and `*` the rest; or a function. */
export type Pattern = string | ((url: URL, request: Request) => unknown);

export type Matcher = (url: URL, request?: Request) => boolean;

/** One `*` at most, and none in the host: matching then takes linear time. */
export const isUrlPattern = (value: unknown): boolean =>
  typeof value === 'string' &&
  /^(https?:\/\/[\w.[\]:-]+(?![^/])|(?=\/(?!\/)))[^*]*\*?[^*]*$/.test(value);

export const withoutSlash = (path: string): string =>
  path.endsWith('/') ? path.slice(0, -1) : path;

/** A URL's origin and path, without a final slash. */
export const placeOf = (url: URL): string => withoutSlash(url.origin + url.pathname);

export const parentOf = (place: string): string => place.slice(0, place.lastIndexOf('/'));

/** Matches a `placeOf`. Each `:name` is a group. */
export function placeExpression(pattern: string, origin: string): RegExp {
  const source = placeOf(new URL(pattern, origin))
    .replace(/[.+?^${}()|[\]\\]/g, '\\$&')
    .replace(/\/:\w+/g, '/([^/]+)')
    .replace(/\/\*$|\*/, (star) => (star === '*' ? '.*' : '(?:/.*)?'));
  return new RegExp(`^${source}$`);
}

export function matcher(patterns: Pattern[], origin: string): Matcher {
  const tests = patterns.map((pattern): Matcher => {
    if (typeof pattern === 'function') {
      return (url, request) => !!pattern(url, request ?? new Request(url));
    }
    const expression = placeExpression(pattern, origin);
    return (url) => expression.test(placeOf(url));
  });
  return (url, request) => tests.some((test) => test(url, request));
}

/** What the records of an `itemUrl` lie beneath, with its final slash: `/task/:id/` gives `/task/`. */
export const itemsOf = (itemUrl: string): string => itemUrl.replace(/\/:\w+(\/?)$/, '$1');
