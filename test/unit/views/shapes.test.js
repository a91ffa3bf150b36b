import { describe, expect, test } from 'vitest';
import { parseJson } from '../../../src/core/json.js';
import {
  findRecord,
  findRows,
  idOf,
  singular,
  withValueAt,
} from '../../../src/core/records/shapes.js';
import { itemEnvelopeFor } from '../../../src/backends/rest/item-envelope.js';

const row = { id: 1, title: 'One' };
const rows = [row];

describe('lists', () => {
  test.each([
    ['a bare array', rows, null, null],
    ['Django REST', { count: 1, next: null, previous: null, results: rows }, 'results', null],
    ['Laravel', { data: rows, meta: { total: 1 } }, 'data', 'data'],
    ['JSON:API', { data: rows, included: [{ id: 9 }], links: {} }, 'data', 'data'],
    ['Spring', { content: rows, sort: [], totalElements: 1, number: 0 }, 'content', null],
    ['PocketBase', { page: 1, totalItems: 1, items: rows }, 'items', null],
    ['Mongoose', { docs: rows, totalDocs: 1 }, 'docs', null],
    ['json-server 1', { data: rows, items: 1, pages: 1 }, 'data', null],
    ['a named envelope', { posts: rows, authors: [{ id: 9 }], postsCount: 1 }, 'posts', 'post'],
    ['an envelope with no count', { things: rows }, 'things', undefined],
  ])('the rows of %s are found, and tell the envelope of an item', (_, body, path, item) => {
    expect(findRows(body)).toEqual({ rows, path });
    expect(itemEnvelopeFor(body, path).path).toBe(item);
  });

  test.each([[{ open: rows, closed: rows }], [['a', 'b']], [{ count: 3 }], [null], ['text']])(
    'no rows are guessed in %j',
    (body) => expect(findRows(body)).toBeUndefined(),
  );

  test('a configured path reaches into the body', () => {
    expect(findRows({ data: [], result: { hits: rows } }, 'result.hits').rows).toEqual(rows);
  });
});

describe('items', () => {
  test.each([
    [row, null],
    [{ data: row, meta: {} }, 'data'],
    [{ post: row }, 'post'],
    [{ ...row, author: { id: 9 } }, null],
  ])('the record in %j is at %s', (body, path) => expect(findRecord(body).path).toBe(path));

  test.each([[{}], [{ message: 'Saved' }], [{ post: row, author: row }], [rows]])(
    'no record is guessed in %j',
    (body) => expect(findRecord(body)).toBeUndefined(),
  );

  test('a key may be 0, `_id`, a configured field, or too long for a double', () => {
    expect(idOf({ id: 0 })).toBe('0');
    expect(idOf({ _id: 'a1' })).toBe('a1');
    expect(idOf({ id: 1, slug: 'one' }, 'slug')).toBe('one');
    expect(idOf(parseJson('{"id":9007199254740993}'))).toBe('9007199254740993');
    expect(idOf({ id: null })).toBeUndefined();
    expect(idOf({}, 'constructor')).toBeUndefined();
  });
});

test('replacing a value keeps its neighbours and leaves the original alone', () => {
  const body = { meta: { total: 1, page: 2 }, data: rows };
  expect(withValueAt(body, 'meta.total', 5)).toEqual({ meta: { total: 5, page: 2 }, data: rows });
  expect(body.meta.total).toBe(1);
});

test('a plural name gives its singular', () => {
  const plurals = ['posts', 'categories', 'boxes', 'addresses', 'batches'];
  expect(plurals.map(singular)).toEqual(['post', 'category', 'box', 'address', 'batch']);
});
