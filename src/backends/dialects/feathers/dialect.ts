import type { BuiltInDialect } from '../plan.js';
import { orderOf, planFeathers } from './plan.js';

/** Feathers 5, with the query syntax that its database adapters share. */
export const dialect = {
  item: null,
  putReplaces: true,
  deleteReply: 'record',
  paging: { offset: '$skip', size: '$limit' },
  list: { total: '$total', limit: '$size', skip: '$same', data: '$rows' },
  reader: {
    plan: planFeathers,
    orderOf,
    isStable: ({ sort, database }) => sort?.stable ?? database === 'memory',
    isStrict: true,
  },
} satisfies BuiltInDialect;
