import { expect, test } from 'vitest';
import { mayMeanNo, saysNo } from '../../../src/core/records/acknowledgements.js';
import { formRecord, formTexts } from '../../../src/core/records/form-fields.js';
import { withJsonPatch } from '../../../src/core/records/json-patch.js';
import { mayBeKey } from '../../../src/backends/rest/segments.js';
import { notebook } from './notebook.js';
import { itemEnvelopeFor } from '../../../src/backends/rest/item-envelope.js';

const lines = [
  { id: 1, price: 20, quantity: 2 },
  { id: 2, price: 5, quantity: 3 },
];

test.each([
  ['a price', { total: 59.9 }, { total: 59.9 }],
  ['a sum of prices', { total: 25 }, { total: 25 }],
  ['a sum of prices times quantities', { total: 55 }, { total: 55 }],
  ['a sum of quantities', { totalItems: 5 }, { totalItems: 5 }],
  ['a number that nothing explains', { total: 66 }, { total: 66 }],
  ['a count beside a price', { total: 55, count: 2 }, { total: 55, count: 3 }],
  ['the number of rows', { total: 2 }, { total: 3 }],
  ['the total of a page', { total: 25, page: 1, perPage: 2 }, { total: 26 }],
])('after a create, %s is as the server would have counted it', (_, numbers, expected) => {
  const book = notebook();
  book.storeList('', { items: lines, ...numbers });
  book.confirm({ kind: 'create', id: 3, row: { id: 3, price: 0, quantity: 0 } });
  expect(book.list().body).toMatchObject(expected);
});

test.each([
  [{ total: 1, limit: 10, skip: 0 }, null],
  [{ success: true }, 'data'],
  [{ total: 1 }, undefined],
  [{ current_page: 1, per_page: 15 }, undefined],
])('with %j beside `data`, an item is in %s', (others, path) => {
  expect(itemEnvelopeFor({ data: [], ...others }, 'data').path).toBe(path);
});

test.each([
  ['?depth=0', 'Stored'],
  ['?version=draft', 'Stored'],
  ['?draft=true', 'Stored'],
  ['?size=small', 'Stored'],
  ['?page=2&limit=5', 'Listed'],
  ['?q=list', 'Listed'],
  ['?status=live', 'Listed'],
  ['?views_gte=1&tag=a', 'Listed'],
])('after a list with %s, the item is the %s one', (query, title) => {
  const book = notebook();
  const row = { id: 1, status: 'live', views: 2, tags: ['a'] };
  book.storeItem(1, { ...row, title: 'Stored', draft: false });
  book.storeList(query, [{ ...row, title: 'Listed', draft: true }]);
  expect(book.item(1).row.title).toBe(title);
});

test('a search that marks its terms gives no record', () => {
  const book = notebook();
  book.storeList('?q=red', [{ id: 1, title: 'A <em>red</em> hat' }]);
  expect(book.item(1).row).toBeUndefined();
});

test('a list whose envelope says how the request went does not show that of an item', () => {
  expect(itemEnvelopeFor({ success: true, data: [] }, 'data').isSure).toBe(false);
  expect(itemEnvelopeFor({ links: {}, data: [] }, 'data').isSure).toBe(true);
});

test('an unknown parameter is trusted once its rows are seen to equal those of the plain list', () => {
  const book = notebook();
  book.storeList('', { count: 2, next: '?page=2', results: [lines[0]] });
  book.storeList('?mine=1', [lines[1]]);
  expect(book.item(2).row).toBeUndefined();
  book.storeList('?mine=1', lines);
  expect(book.item(2).row).toEqual(lines[1]);
});

test.each([
  [[1, 2], 'order', { title: 'a', done: true }, false],
  [[1, 2], '7', { title: 'a' }, true],
  [['0f8fad5b-d9cb', 'c9bf9e57-1685'], 'completed', {}, false],
  [['one', 'two'], 'order', { ids: [] }, false],
  [['one', 'two'], 'all', { done: true }, false],
  [['one', 'two'], 'three', { title: 'a', done: true }, true],
  [['one', 'two'], 'three', { id: 'three' }, true],
])('among the keys %j, "%s" with %j is a key: %s', (ids, segment, sent, expected) => {
  const book = notebook();
  book.storeList(
    '',
    ids.map((id) => ({ id, title: 'a', done: false })),
  );
  expect(mayBeKey(segment, sent, book.knowledge())).toBe(expected);
});

test.each([
  [{ ok: false }, true, true],
  [{ success: false, message: 'Locked', data: null }, true, true],
  [{ status: 'error' }, true, true],
  [{ error: 'No' }, true, true],
  [{ updated: 0 }, false, true],
  [{ code: 500, msg: 'Oops' }, false, true],
  [false, false, true],
  [{ slug: 'job', success: false }, false, true],
  [{ done: false }, false, false],
  [{ error: null, code: 0, message: 'Saved' }, false, false],
  [{ matchedCount: 1, modifiedCount: 0 }, false, false],
])('%j says no: %s; may mean no: %s', (body, says, may) => {
  expect([saysNo(body), mayMeanNo(body, { done: true })]).toEqual([says, may]);
});

test.each([
  ['done=0&done=1&title=7', { done: true, title: '7' }],
  ['todo[done]=false&todo[rank]=2&authenticity_token=x', { done: false, rank: 2 }],
  ['ids[]=3&ids[]=4', { ids: [3, 4] }],
])('the form %s is %j', (form, expected) => {
  const texts = formTexts([...new URLSearchParams(form)]);
  expect(formRecord(texts, [{ done: true, title: 'a', rank: 1, ids: [1] }])).toMatchObject(
    expected,
  );
});

test.each([
  [[{ op: 'replace', path: '/a~1b', value: null }], { 'a/b': null, list: [1, 2] }],
  [[{ op: 'move', from: '/list/0', path: '/list/1' }], { 'a/b': 0, list: [2, 1] }],
  [
    [
      { op: 'copy', from: '/list', path: '/c' },
      { op: 'remove', path: '/list' },
    ],
    { 'a/b': 0, c: [1, 2] },
  ],
  [[{ op: 'test', path: '/list/0', value: 2 }], undefined],
  [[{ op: 'remove', path: '/absent' }], undefined],
  [[{ op: 'add', path: '/__proto__/polluted', value: 1 }], undefined],
  [[1, 2], undefined],
])('the JSON Patch %j gives %j', (operations, expected) => {
  expect(withJsonPatch({ 'a/b': 0, list: [1, 2] }, operations)).toEqual(expected);
});
