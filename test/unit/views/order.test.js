import { expect, test } from 'vitest';
import { notebook } from './notebook.js';

const day = (n) => `2030-01-0${n}T00:00:00Z`;
const keys = ({ body }) => body.map(({ id }) => id).join('');
const rowsOf = (text, more = () => ({})) =>
  [...text].map((id, i) => ({ id: /\d/.test(id) ? +id : id, ...more(i) }));

function after(rows, change, options) {
  const book = notebook({ dialect: {}, ...options });
  book.storeList('', rows);
  book.confirm({ id: change.row.id, ...change });
  return book.list();
}

test.each([
  ['falling ids', rowsOf('321'), { id: 4 }, '4321'],
  ['rising ids', rowsOf('123'), { id: 4 }, '1234'],
  [
    'falling times',
    rowsOf('bca', (i) => ({ createdAt: day(5 - i) })),
    { id: 'd', createdAt: day(6) },
    'dbca',
  ],
  [
    'names, with ids in no order',
    rowsOf('213', (i) => ({ name: 'ace'[i] })),
    { id: 4, name: 'D' },
    '2143',
  ],
  [
    'decimals as text',
    rowsOf('213', (i) => ({ price: `${5 + i * 5}.00` })),
    { id: 4, price: '7.50' },
    '2413',
  ],
])('a create has a certain place among %s', (_, rows, row, expected) => {
  const view = after(rows, { kind: 'create', row });
  expect([keys(view), !!view.stale]).toEqual([expected, false]);
});

test.each([
  ['rows in no order', rowsOf('bca'), { kind: 'create', row: { id: 'd' } }],
  ['a single row', rowsOf('1'), { kind: 'create', row: { id: 2 } }],
  [
    'a create that two fitting orders place apart',
    rowsOf('123', (i) => ({ name: 'bcd'[i] })),
    { kind: 'create', row: { id: 4, name: 'a' } },
  ],
  [
    'an edit of a field that may be the order',
    rowsOf('321', (i) => ({ updatedAt: day(5 - i) })),
    { kind: 'patch', row: { id: 1, updatedAt: day(6) } },
  ],
])('the list is stale after %s', (_, rows, change) => {
  expect(after(rows, change)).toMatchObject({ stale: true, isOrderUnsure: true });
});

test('an edit moves its row in an order that only one field fits', () => {
  const view = after(
    rowsOf('213', (i) => ({ rank: i })),
    { kind: 'patch', row: { id: 2, rank: 9 } },
  );
  expect([keys(view), !!view.stale]).toEqual(['132', false]);
});

test('a dialect that appends is believed over times and names that happen to fall', () => {
  const rows = rowsOf('cba', (i) => ({ createdAt: day(5 - i) }));
  const view = after(
    rows,
    { kind: 'create', row: { id: 'd', createdAt: day(6) } },
    { dialect: 'json-server-1' },
  );
  expect([keys(view), !!view.stale]).toEqual(['cbad', false]);
});

const create = { state: 'pending', kind: 'create', id: '9', row: { id: 9 } };

test('with no dialect, a first page takes a new row at its top, and pushes none off', () => {
  const book = notebook();
  book.storeList('', { count: 5, next: '/posts?page=2', results: rowsOf('543') });
  expect(book.list('', [create]).body).toMatchObject({ count: 6, results: rowsOf('9543') });
});

test('a page is refused when a queued create pushes in a row that is not stored', () => {
  const book = notebook({ dialect: { paging: { page: 'page', defaultSize: 2 } } });
  book.storeList('?page=2', rowsOf('43'));
  expect(book.list('?page=2', [create])).toBeUndefined();
  book.storeList('?page=1', rowsOf('65'));
  expect(keys(book.list('?page=2', [create]))).toBe('54');
});
