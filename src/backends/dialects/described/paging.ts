import { giveUp } from '../../../model/doubt.js';
import type { Dialect } from '../dialect.js';
import type { QueryPlan } from '../plan.js';
import { wholeNumber } from '../query-string.js';

/** Reads the paging parameters. Where several compete, which one wins is not guessed. */
export function pageWindow(
  { paging }: Dialect,
  take: (param?: string) => string[],
): QueryPlan['window'] {
  if (!paging) return;
  const [page, offset, end, size] = [paging.page, paging.offset, paging.end, paging.size].map(
    (param) => {
      const values = take(param);
      if (values.length) return wholeNumber(`${values}`);
    },
  );
  if (page !== undefined && (offset ?? end) !== undefined) giveUp();
  if (end !== undefined && size !== undefined) giveUp();
  if (paging.optional && (page ?? end ?? (paging.offset && size)) === undefined) {
    return (offset ?? size) === undefined ? undefined : giveUp();
  }
  const length = Math.min(
    end === undefined ? (size ?? paging.defaultSize ?? 0) : end - (offset ?? 0),
    paging.maxSize ?? Infinity,
  );
  const start = page === undefined ? (offset ?? 0) : (page - (paging.firstPage ?? 1)) * length;
  return length > 0 && start >= 0 ? { start, end: start + length } : giveUp();
}
