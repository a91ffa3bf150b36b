import { suffixed } from '../operators.js';
import type { Dialect } from '../dialect.js';

/** json-server 0.17. */
export const dialect: Dialect = {
  idType: 'number',
  item: null,
  putReplaces: true,
  deleteReply: 'empty',
  appends: true,
  filters: {
    q: 'search',
    _embed: null,
    _expand: null,
    _delay: null,
    _: null,
    callback: null,
    ...suffixed(['ne', 'lte', 'gte'], '_'),
    '*_like': 'regex',
    '*': 'eq',
  },
  compare: 'text',
  collation: 'binary',
  // Its links renumber the first "page=" in the URL, whichever parameter that ends.
  except: /([^_]|[^?&]_)page=/,
  sort: { param: '_sort', order: '_order', nulls: 'high', stable: true },
  paging: {
    page: '_page',
    offset: '_start',
    end: '_end',
    size: '_limit',
    defaultSize: 10,
    optional: true,
    pastEnd: 'empty',
  },
  headers: { 'x-total-count': '$total', link: '$link' },
};
