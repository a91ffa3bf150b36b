import { expect, test } from 'vitest';
import { nextPage, totalOf, withTotal } from '../../../src/core/http/paging.js';

test.each([
  [[], { 'x-total-count': '45' }],
  [[], { 'content-range': 'posts 0-9/45' }],
  [{ count: 45 }, {}],
  [{ count: 10, total: 45 }, {}],
  [{ meta: { total: 45 } }, {}],
  [{ meta: { pagination: { total: 45 } } }, {}],
  [{ totalElements: 45 }, {}],
  [{ totalItems: 45 }, {}],
  [{ totalDocs: 45 }, {}],
  [{ postsCount: 45 }, {}],
])('the total in %j with headers %j is read and rewritten', (body, headers) => {
  expect(totalOf({ body, headers }, 'posts')).toBe(45);
  expect(totalOf(withTotal({ body, headers }, 46, 'posts'), 'posts')).toBe(46);
});

test('a total that is not stated is unknown', () => {
  expect(totalOf({ body: [], headers: {} }, null)).toBeUndefined();
  expect(totalOf({ body: [], headers: { 'content-range': '0-9/*' } }, null)).toBeUndefined();
});

const url = new URL('https://app.test/posts?tag=a');
const after = (body, headers = {}) => nextPage({ body, headers }, url)?.search;

test.each([
  ['Django REST', { next: 'https://app.test/posts?page=2&tag=a' }, '?page=2&tag=a'],
  ['JSON:API', { links: { next: { href: '/posts?cursor=x' } } }, '?cursor=x'],
  ['Laravel', { links: { next: '/posts?page=2' } }, '?tag=a&page=2'],
  ['a cursor of Laravel', { path: '/posts', next_page_url: '/posts?cursor=x' }, '?tag=a&cursor=x'],
  ['a token that may hold the query', { next: '/posts?page=c2Vj' }, '?page=c2Vj'],
  ['Spring', { number: 0, totalPages: 2 }, '?tag=a&page=1'],
  ['the PagedModel of Spring', { page: { number: 0, totalPages: 2 } }, '?tag=a&page=1'],
  ['PocketBase', { page: 1, totalPages: 2 }, '?tag=a&page=2'],
  ['FastAPI', { page: 1, pages: 2 }, '?tag=a&page=2'],
  ['Mongoose', { page: 1, nextPage: 2 }, '?tag=a&page=2'],
  ['Strapi', { meta: { pagination: { page: 1, pageCount: 2 } } }, '?tag=a&pagination%5Bpage%5D=2'],
])('the next page of %s is found', (_, body, search) => expect(after(body)).toBe(search));

test.each([[{ next: null }], [{ number: 1, totalPages: 2 }], [{ page: 2, totalPages: 2 }], [[]]])(
  'no page follows %j',
  (body) => expect(after(body)).toBeUndefined(),
);

test('a Link header gives its next page, on the host that was asked', () => {
  const link = '<http://inner/p?page=1>; rel="prev", <http://inner/p?page=3>; rel="next"';
  expect(nextPage({ body: [], headers: { link } }, url).href).toBe(
    'https://app.test/posts?tag=a&page=3',
  );
});
