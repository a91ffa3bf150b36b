import type { BuiltInDialect } from '../plan.js';
import { planDjango } from './plan.js';

/** Django REST framework, with django-filter. */
export const dialect = {
  item: null,
  putReplaces: false,
  sort: { param: 'ordering' },
  list: { count: '$total', next: '$nextUrl', previous: '$prevUrl', results: '$rows' },
  planner: planDjango,
} satisfies BuiltInDialect;
