import { describe, expect, test } from 'vitest';
import { parseJson, printJson } from '../../../src/core/json.js';
import { answer, passing, plan, sorted } from './answer.js';
import { notebook } from '../views/notebook.js';

const rows = [
  { id: 1, title: 'pear', views: 5 },
  { id: 2, title: 'apple', views: 5 },
  { id: 3, title: 'fig', views: 1 },
];
const ids = (list) => list?.map((row) => row.id);
const titled = (...titles) => titles.map((title, id) => ({ id, title }));

describe('a plan', () => {
  test('says whether it filters, how it orders and which rows it holds', () => {
    expect(plan('json-server', '')).toMatchObject({
      where: [],
      order: '',
      window: undefined,
    });
    expect(plan('json-server', '?q=').where).toEqual([]);
    expect(plan('json-server', '?id=1&_sort=views,id&_order=DESC&_page=3')).toMatchObject({
      where: [expect.anything()],
      order: '-views,id',
      window: { start: 20, end: 30 },
    });
  });

  test.each([
    ['json-server', '?_embed=comments'],
    ['json-server', '?_page=1&_start=5'],
    ['json-server', '?homepage=1&_page=1'],
    ['json-server', '?title=%E9'],
    ['json-server-1', '?views:between=1'],
    ['json-server-1', '?views=1&views:eq=2'],
    ['json-server-1', '?author.name=a&author:ne=1'],
    ['json-api', '?include=author'],
    ['json-api', '?page[number]=2'],
    [{}, '?page=2'],
  ])('is not made by %j for %s', (dialect, query) => {
    expect(plan(dialect, query)).toBeUndefined();
  });

  test("reads the total from a reply, unless it holds another page's rows", () => {
    const headers = { 'x-total-count': '41' };
    expect(plan('json-server', '?_limit=3').total({ body: rows, headers })).toBe(41);
    expect(plan('json-server', '?_limit=3').total({ body: rows, headers: {} })).toBeUndefined();
    expect(plan('json-server', '').total({ body: rows, headers: {} })).toBe(3);
    const reply = { body: { items: 3, data: rows }, headers: {} };
    expect(plan('json-server-1', '?_page=1').total(reply)).toBe(3);
    expect(plan('json-server-1', '?_page=2').total(reply)).toBeUndefined();
  });

  test('writes links with the address that the server gave itself', () => {
    const sample = { body: [], headers: { link: '<http://api/posts?_page=1>; rel="first"' } };
    expect(answer('json-server', '?_page=1&_limit=2', rows, sample).headers.link).toContain(
      '<http://api/posts?_page=2&_limit=2>; rel="next"',
    );
  });

  test('makes no reply when the sample has another shape than the description', () => {
    const body = {
      jsonapi: { version: '1.0' },
      meta: { count: 0 },
      links: { self: '/' },
      data: [],
    };
    const render = (sample) => answer('json-api', '', [], { body: sample, headers: {} });
    expect(render(body).body).toEqual(body);
    expect(render({ ...body, meta: { count: 0, took: 4 } })).toBeUndefined();
    expect(render({ ...body, meta: undefined })).toBeUndefined();
  });
});

describe('rows', () => {
  test("that tie are placed only when they came in the server's order", () => {
    expect(ids(sorted('json-server', '?_sort=views', rows))).toEqual([3, 1, 2]);
    const book = notebook({ dialect: 'json-server' });
    book.storeList('?_sort=title', [rows[1], rows[2], rows[0]]);
    expect([book.list('?_sort=views'), book.list('')]).toEqual([undefined, undefined]);
    expect(ids(book.list('?_sort=views&id_ne=1').body)).toEqual([3, 2]);
  });

  test('that lack a filtered field fail the filter, but are no basis for a selection', () => {
    expect(passing('json-server', '?owner=7', [rows[0]])).toEqual([]);
    expect(sorted('json-server', '?owner=7', rows)).toBeUndefined();
  });

  test('of mixed types are not sorted', () => {
    expect(sorted('json-server', '?_sort=title', titled('a', 1))).toBeUndefined();
  });

  test("are sorted by locale only where the server's language would not matter", () => {
    const sort = (list) => ids(sorted('json-server-1', '?_sort=title', list));
    expect(sort(titled('Zoë', 'crème', 'B'))).toEqual([2, 1, 0]);
    expect(sort(titled('zebra', 'ärlig'))).toBeUndefined();
  });

  test('keep their digits, and compare by value', () => {
    const priced = parseJson('[{"id":1,"price":2.50},{"id":2,"price":1.10},{"id":3,"price":9}]');
    expect(printJson(answer('json-server', '?price_lte=2.5&_sort=price', priced).body)).toBe(
      '[{"id":2,"price":1.10},{"id":1,"price":2.50}]',
    );
  });

  test('are not matched by an id that is only nearly theirs', () => {
    const large = parseJson('[{"id":9007199254740992},{"id":9007199254740993}]');
    expect(answer({ filters: { id: 'eq' } }, '?id=9007199254740993', large)).toBeUndefined();
  });

  test('with decimals sent as text are not taken for text', () => {
    const dialect = { filters: { title: 'eq' }, sort: { param: 'sort' } };
    expect(answer(dialect, '?sort=title', titled('10.00', '9.50'))).toBeUndefined();
    expect(answer(dialect, '?title=9.5', titled('10.00', '9.50'))).toBeUndefined();
  });

  test('hold __proto__ as plain data', () => {
    const text = '[{"id":1,"__proto__":{"admin":"yes"}}]';
    expect(printJson(answer('json-server', '?q=yes', parseJson(text)).body)).toBe(text);
    expect(passing('json-server', '?admin=yes', parseJson(text))).toEqual([]);
    expect(plan('json-server-1', '?__proto__.admin=yes')).toBeUndefined();
  });
});

describe('limits', () => {
  const like = (source) => plan('json-server', `?title_like=${encodeURIComponent(source)}`);

  test.each(['(a+)+$', 'a*a*a*b', 'a{1,99}b', 'a?a?aa', '(a|a)b', '\\1', 'a.*b|c', 'a'.repeat(65)])(
    'the pattern %s is refused',
    (source) => expect(like(source)).toBeUndefined(),
  );

  test('a pattern with many .* does not backtrack over a megabyte', () => {
    expect(
      passing('json-server', `?title_like=${'a.*'.repeat(20)}b`, titled('a'.repeat(1e6))),
    ).toEqual([]);
  });

  test('a query may have 4,096 characters', () => {
    expect(plan('json-server', `?q=${'a'.repeat(4093)}`)).toBeDefined();
    expect(plan('json-server', `?q=${'a'.repeat(4094)}`)).toBeUndefined();
    expect(plan('json-server', `?${'a=&'.repeat(1e5)}`)).toBeUndefined();
  });

  test('a query may have 256 parameters and list items', () => {
    const list = (length, item, glue) => Array(length).fill(item).join(glue);
    expect(plan('json-server', `?${list(256, 'id=1', '&')}`)).toBeDefined();
    expect(plan('json-server', `?${list(257, 'id=1', '&')}`)).toBeUndefined();
    expect(plan('json-server-1', `?id:in=${list(257, '1', '%2C')}`)).toBeUndefined();
  });

  test('a sort may have 8 fields', () => {
    expect(plan('json-server', '?_sort=a,b,c,d,e,f,g,h')).toBeDefined();
    expect(plan('json-server', '?_sort=a,b,c,d,e,f,g,h,i')).toBeUndefined();
  });
});
