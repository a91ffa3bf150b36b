import type { Dialect } from '../dialect.js';

const encode = (text: string) => encodeURIComponent(text).replaceAll('!', '%21');

/**
 * The query of a link to the page with this index, counted from 0, as the server spells it.
 * Without an index, the query of the page itself.
 */
export function linkQuery(
  { paging = {} }: Dialect,
  url: URL,
  size: number,
  index?: number,
): string {
  const { page, offset, links = 'in-place', firstPage = 1 } = paging;
  const params = new URLSearchParams(url.search);
  const param = page ?? offset!;
  if (index !== undefined) {
    const value = `${page ? index + firstPage : index * size}`;
    const current = params.get(param);
    if (links === 'in-place' && current) {
      return url.search.replace(
        new RegExp(`([?&]${param.replace(/\W/g, '\\$&')}=)\\d+`),
        `$1${value}`,
      );
    }
    params.delete(param);
    if (index || links !== 'sorted') params.append(param, value);
    if (!page && paging.size) {
      params.delete(paging.size);
      params.append(paging.size, `${size}`);
    }
  }
  if (links === 'sorted') params.sort();
  const query =
    links === 'appended'
      ? [...params].map((pair) => pair.map(encode).join('=')).join('&')
      : `${params}`;
  return query && `?${query}`;
}
