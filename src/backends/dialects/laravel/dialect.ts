import { valueOrders } from '../described/sorting.js';
import type { BuiltInDialect } from '../plan.js';
import { planLaravel } from './plan.js';

/** Laravel. Its filters and sorts are each app's own, so only its paginators are read here. */
export const dialect = {
  putReplaces: false,
  // It trims each parameter before the app sees it.
  except: /=(\+|%20)|(\+|%20)(&|$)/,
  paging: { page: 'page', cursor: 'cursor' },
  // This says only that a list has an envelope, with links. Its stored replies show the rest.
  list: { data: '$rows', links: { next: '$nextUrl' } },
  reader: {
    plan: planLaravel,
    orderOf: valueOrders,
    isStable: ({ sort }) => !!sort?.stable,
    isStrict: false,
  },
} satisfies BuiltInDialect;
