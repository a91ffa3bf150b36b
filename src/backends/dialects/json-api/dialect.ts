import type { Dialect } from '../dialect.js';

/** JSON:API, as Fortune serves it. */
export const dialect: Dialect = {
  idType: 'string',
  item: 'data',
  appends: true,
  filters: {
    'filter[*][min]': 'gte',
    'filter[*][max]': 'lte',
    'filter[*][exists]': 'truthy',
    'filter[*][fuzzy-match]': 'contains',
    'filter[*]': 'in',
  },
  collation: 'binary',
  fieldsIn: 'attributes',
  // Fortune reads "+" as a plus, decodes nothing after a comma, and keeps empty parts in its links.
  except: /\+|,[^&]*%|[?&]&|&$/,
  sort: { param: 'sort', nulls: 'last', stable: true },
  paging: {
    offset: 'page[offset]',
    size: 'page[limit]',
    defaultSize: 1000,
    maxSize: 1000,
    pastEnd: 'empty',
    links: 'appended',
  },
  list: {
    jsonapi: '$same',
    meta: { count: '$total' },
    links: {
      self: '$selfUrl',
      first: '$firstUrl?',
      last: '$lastUrl?',
      next: '$nextUrl?',
      prev: '$prevUrl?',
    },
    data: '$rows',
  },
};
