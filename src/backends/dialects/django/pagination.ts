/** How a view pages its list. The dialect may say, and the links in its stored replies show it. */
import { giveUp } from '../../../model/doubt.js';
import { field, isRow } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import type { SeenList } from '../plan.js';
import { wholeNumber } from '../query-string.js';
import { linkIn } from './links.js';

export type Style = 'page' | 'offset' | 'cursor';

export interface Pagination {
  /** The reply is an array of all the rows. */
  isBare: boolean;
  /** Unknown while every reply has been the only page. */
  style?: Style;
  /** The names of the parameters. */
  names: Record<Style | 'size', string>;
  /** How many rows a page holds, if that is known; and how many it is known to have room for. */
  size?: number;
  room: number;
}

export const paramOf = ({ params }: SeenList, name: string): string | undefined =>
  params.findLast(([key]) => key === name)?.[1];

function styleShownBy(list: SeenList, names: Pagination['names']): Style | undefined {
  if (isRow(list.body) && !('count' in list.body)) return 'cursor';
  const [next, previous] = [linkIn(list, 'next'), linkIn(list, 'previous')];
  // A link keeps the request's parameters, those that the view ignores too.
  const sets = (link: URLSearchParams, name: string) =>
    (link.get(name) ?? undefined) !== paramOf(list, name);
  const link = next ?? previous;
  return link && (['offset', 'page'] as const).find((style) => sets(link, names[style]));
}

function sizeShownBy(
  list: SeenList,
  { style, names }: Pick<Pagination, 'style' | 'names'>,
): number | undefined {
  const { rows, body } = list;
  const previous = linkIn(list, 'previous');
  if (linkIn(list, 'next')) return style === 'cursor' && previous ? undefined : rows.length;
  if (!previous || style === 'cursor') return undefined;
  if (style === 'offset') return Number(previous.get(names.size)) || undefined;
  const size = (Number(field(body, 'count')) - rows.length) / Number(previous.get(names.page) ?? 1);
  return Number.isInteger(size) ? size : undefined;
}

export function paginationOf(
  { paging = {} }: Dialect,
  params: URLSearchParams,
  seen: readonly SeenList[],
): Pagination {
  const isStock = ({ body }: SeenList) =>
    !isRow(body) || ['next', 'previous', 'results'].every((name) => name in body);
  if (!seen.every(isStock)) giveUp();
  const { page = 'page', offset = 'offset', cursor = 'cursor', defaultSize, maxSize } = paging;
  const declared = (['cursor', 'offset', 'page'] as const).find((style) => paging[style]);
  const style =
    seen.map((list) => styleShownBy(list, { page, offset, cursor, size: '' })).findLast(Boolean) ??
    declared;
  const isByOffset = style ? style === 'offset' : params.has('limit');
  const names = { page, offset, cursor, size: paging.size ?? (isByOffset ? 'limit' : 'page_size') };
  const text = params.get(names.size) ?? undefined;
  const asked = text === undefined ? undefined : wholeNumber(text) || giveUp();

  const alike = seen.filter((list) => paramOf(list, names.size) === text);
  const pages = seen.filter(({ body }) => isRow(body));
  const isBare = alike.length
    ? Array.isArray(alike.at(-1)!.body)
    : !asked && !defaultSize && !!paging.optional;
  // A class of the API's own may page only when it is asked to.
  if (alike.some(({ body }) => Array.isArray(body) !== isBare)) giveUp();
  if (isBare) return { isBare, names, room: Infinity };

  const sizeOf = (lists: readonly SeenList[]) =>
    lists.map((list) => sizeShownBy(list, { style, names })).findLast(Boolean);
  const usual = sizeOf(pages.filter((list) => !paramOf(list, names.size))) ?? defaultSize;

  /** The size that `asked` gets, by what other sizes got. */
  function granted(asked: number): number | undefined {
    const tries = pages.flatMap((list) => {
      const [wanted, got] = [
        Number(paramOf(list, names.size)),
        sizeShownBy(list, { style, names }),
      ];
      return wanted && got ? { wanted, got } : [];
    });
    const isHeeded =
      !!paging.size ||
      style === 'offset' ||
      tries.some(({ wanted, got }) => usual && got !== usual && got <= wanted);
    if (!isHeeded) return undefined;
    const greatest = tries.findLast(({ wanted, got }) => got < wanted)?.got ?? maxSize;
    if (greatest ?? paging.size) return Math.min(asked, greatest ?? Infinity);
    return asked <= Math.max(usual ?? 0, ...pages.map(({ rows }) => rows.length))
      ? asked
      : undefined;
  }

  const size = asked ? (sizeOf(alike) ?? granted(asked)) : usual;
  if (!size && !alike.length && !(asked && style === 'offset')) giveUp();
  // With a limit above any that has been seen, a page is at least as large as those were.
  const witnesses = asked && style === 'offset' ? pages : alike;
  return {
    isBare,
    style,
    names,
    size,
    room: size ?? Math.max(0, ...witnesses.map(({ rows }) => rows.length)),
  };
}
