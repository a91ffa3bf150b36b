/**
 * Which pages the router lacks a payload for. If it opens one all the same, SvelteKit shows its error
 * page and Next leaves a blank, so the tab must load the page.
 */
import { nameOf } from './payload-store.js';
import type { Payload } from './router.js';

/** Stands for the payload that opens a page, among the names of its segments. */
const WHOLE = '';

export interface Misses {
  asked(payload: Payload): void;
  /** A miss stands until then, since the router may preload the page again as it opens it. */
  found(payload: Payload): void;
  missed(payload: Payload): void;
  /** Whether the router lacks some of this page. Says so once. */
  take(page: URL): boolean;
}

/** Whether a click may be waiting for it. */
export const isAwaited = ({ isPrefetch, segment }: Payload): boolean => !isPrefetch || !!segment;

export function createMisses(): Misses {
  const byPage = new Map<string, Set<string>>();

  return {
    asked({ page, isPrefetch }) {
      // This request makes up for the segments that failed before it.
      const parts = isPrefetch ? undefined : byPage.get(nameOf(page));
      for (const part of parts ?? []) if (part !== WHOLE) parts?.delete(part);
    },
    found(payload) {
      const parts = byPage.get(nameOf(payload.page));
      if (!isAwaited(payload)) return;
      if (payload.segment) parts?.delete(payload.segment);
      // After Next has loaded a page for want of its payload, the segments take that payload's place.
      parts?.delete(WHOLE);
    },
    missed(payload) {
      if (!isAwaited(payload)) return;
      const name = nameOf(payload.page);
      byPage.set(name, new Set(byPage.get(name)).add(payload.segment ?? WHOLE));
    },
    take(page) {
      const isMissed = !!byPage.get(nameOf(page))?.size;
      byPage.delete(nameOf(page));
      return isMissed;
    },
  };
}
