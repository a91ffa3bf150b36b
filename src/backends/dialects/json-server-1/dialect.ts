import { COMPARISONS, suffixed } from '../operators.js';
import type { Dialect } from '../dialect.js';

/** json-server 1. */
export const dialect: Dialect = {
  idType: 'string',
  item: null,
  putReplaces: true,
  deleteReply: 'record',
  appends: true,
  filters: {
    _where: 'where',
    _embed: null,
    ...suffixed(COMPARISONS, ':'),
    ...suffixed(COMPARISONS.slice(0, -2), '_'),
    '*': 'eq',
  },
  compare: 'literal',
  collation: 'locale',
  sort: { param: '_sort', nulls: 'falsy', stable: true },
  paging: { page: '_page', size: '_per_page', defaultSize: 10, optional: true, pastEnd: 'last' },
  list: {
    first: '$first',
    prev: '$prev',
    next: '$next',
    last: '$last',
    pages: '$last',
    items: '$total',
    data: '$rows',
  },
};
