import { expect, test } from 'vitest';
import { pageAfter, saysMore } from '../../../src/core/http/further-pages.js';
import { compiled } from '../dialects/compiled.js';

function after({ query = '', dialect, body = {}, headers = {}, total }) {
  const url = new URL(`https://app.test/posts${query}`);
  return pageAfter({ url, body, headers, total, length: 2 }, dialect && compiled(dialect))?.search;
}

const byPage = { paging: { page: 'p', defaultSize: 2 } };

test.each([
  [{ headers: { link: '</posts?page=2>; rel="last next"' } }, '?page=2'],
  [{ body: { '@odata.nextLink': 'https://inner/posts?$skip=2' } }, '?$skip=2'],
  [{ body: { _links: { next: { href: '/posts?after=b' } } } }, '?after=b'],
  [{ body: { paging: { next: '/posts?after=b' } } }, '?after=b'],
  [{ body: { nextPageToken: 'b' } }, '?pageToken=b'],
  [{ body: { meta: { next_cursor: 'b' } } }, '?cursor=b'],
  [{ body: { offset: 0 }, total: 3 }, '?offset=2'],
  [{ body: { page: 1, per_page: 2 }, total: 3 }, '?page=2'],
  [{ body: { page: 2, per_page: 2 }, total: 4 }, undefined],
  [{ dialect: byPage }, '?p=2'],
  [{ dialect: byPage, query: '?p=2', total: 5 }, '?p=3'],
  [{ dialect: byPage, query: '?p=2', total: 4 }, undefined],
  [{ dialect: { paging: { page: 'p', defaultSize: 3 } } }, undefined],
  [{ dialect: { paging: { offset: 'from', defaultSize: 2 } }, total: 3 }, '?from=2'],
  [{ dialect: 'json-server', query: '?_start=0&_end=2', total: 3 }, '?_start=2&_end=4'],
])('after %j comes %s', (page, search) => expect(after(page)).toBe(search));

test.each([
  [{ body: { has_more: true }, headers: {} }, true],
  [{ body: [], headers: { link: '</posts/page/2>; rel=next' } }, true],
  [{ body: { has_more: false, next: null }, headers: {} }, false],
])('%j says that more rows follow: %s', (reply, expected) => {
  expect(saysMore(reply, new URL('https://app.test/posts'))).toBe(expected);
});
