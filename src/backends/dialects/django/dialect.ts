import type { BuiltInDialect } from '../plan.js';
import { planDjango } from './plan.js';
import { orderOf } from './ordering.js';

/** Django REST framework, with django-filter. */
export const dialect = {
  item: null,
  putReplaces: false,
  sort: { param: 'ordering' },
  list: { count: '$total', next: '$nextUrl', previous: '$prevUrl', results: '$rows' },
  reader: { plan: planDjango, orderOf, isStable: ({ sort }) => !!sort?.stable, isStrict: true },
} satisfies BuiltInDialect;
