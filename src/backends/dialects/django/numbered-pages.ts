/** Pages by number, and by limit and offset. */
import { giveUp } from '../../../model/doubt.js';
import type { QueryPlan } from '../plan.js';
import { wholeNumber } from '../query-string.js';
import type { LinkTo } from './links.js';
import type { Pagination } from './pagination.js';

export interface NumberedPage {
  window: QueryPlan['window'];
  links(count: number): { next: string | null; previous: string | null };
}

export function numberedPage(
  { style, names, size, room }: Pagination,
  take: (name: string) => string | undefined,
  linkTo: LinkTo,
): NumberedPage {
  const page = style === 'offset' ? 1 : wholeNumber(take(names.page) ?? '1') || giveUp();
  const offset = style === 'page' ? 0 : wholeNumber(take(names.offset) ?? '0');
  if ((!size || !style) && (page > 1 || offset)) giveUp();
  const start = offset + (page - 1) * (size ?? 0);

  function links(count: number): ReturnType<NumberedPage['links']> {
    if (!size || !style) return count > room ? giveUp() : { next: null, previous: null };
    const hasNext = start + size < count;
    if (style === 'offset') {
      const to = (at: number) =>
        linkTo({ [names.size]: size, [names.offset]: at > 0 ? at : undefined });
      return { next: hasNext ? to(start + size) : null, previous: start ? to(start - size) : null };
    }
    // Such a page is a 404.
    if (start && start >= count) giveUp();
    const to = (number: number) => linkTo({ [names.page]: number > 1 ? number : undefined });
    return { next: hasNext ? to(page + 1) : null, previous: start ? to(page - 1) : null };
  }

  return { window: size ? { start, end: start + size } : undefined, links };
}
