import { expect, test } from 'vitest';
import { patched } from '../../../src/model/mutation.js';
import { lookAlikes } from '../../../src/backends/rest/duplicates.js';
import { notebook } from './notebook.js';

const [one, two] = [1, 2].map((id) => ({ id, title: `Post ${id}` }));

test('the newest copy wins, whether a list or the item holds it', () => {
  const book = notebook();
  book.storeItem(1, { id: 1, title: 'Oldest' });
  book.storeList('?tag=a', [{ id: 1, title: 'Newer', tags: ['a'] }]);
  expect(book.item(1).row.title).toBe('Newer');
  book.storeItem(1, { id: 1, title: 'Newest' });
  expect(book.item(1)).toMatchObject({ row: { title: 'Newest' }, same: true });
});

test('a row with fewer fields than the item, or from a reshaping query, is not the item', () => {
  const thin = notebook({ itemFields: ['id', 'title', 'body'] });
  thin.storeList('', [one]);
  expect(thin.item(1).row).toBeUndefined();
  const reshaped = notebook();
  reshaped.storeList('?fields=id', [{ id: 1 }]);
  expect(reshaped.item(1).row).toBeUndefined();
});

test('a reply whose request began before a write does not undo it', () => {
  const book = notebook();
  const time = book.tick();
  book.confirm({ kind: 'replace', id: 1, row: { id: 1, title: 'Edited' } });
  book.confirm({ kind: 'delete', id: 2 });
  book.storeList('', [one, two], { time });
  expect(book.item(1).row.title).toBe('Edited');
  expect(book.item(2).row).toBeUndefined();
});

test('a row that a newer whole list lacks does not come back from an older one', () => {
  const book = notebook();
  book.storeList('?tag=a', [one, two]);
  book.storeList('', [one]);
  expect(book.item(2).row).toBeUndefined();
});

test('a newer page that lacks a row says nothing against it', () => {
  const book = notebook();
  book.storeList('?page=2', { count: 2, results: [two] });
  book.storeList('', { count: 2, results: [one] });
  expect(book.item(2).row).toEqual(two);
});

test('a renamed record moves to its new key', () => {
  const book = notebook({ id: 'slug' });
  book.storeList('', [{ slug: 'old' }]);
  book.confirm({ kind: 'replace', id: 'old', row: { slug: 'new' } });
  expect([book.item('old').row, book.item('new').row]).toEqual([undefined, { slug: 'new' }]);
});

test('a write whose result the server did not send shows, and is stale', () => {
  const book = notebook();
  book.storeItem(1, one);
  book.confirm({ kind: 'patch', id: 1, row: { done: true }, inexact: true });
  expect(book.item(1)).toMatchObject({ row: { ...one, done: true }, stale: true });
});

test('a patch replaces fields, but merges JSON:API attributes and merge patches', () => {
  const row = { id: 1, size: { w: 1, h: 2 }, note: 'x' };
  const patch = { size: { w: 3 }, note: null };
  expect(patched(row, patch)).toEqual({ id: 1, ...patch });
  expect(patched(row, patch, true)).toEqual({ id: 1, size: { w: 3, h: 2 } });
  const resource = { type: 'post', attributes: { a: 1, b: 2 } };
  const edit = { type: 'post', attributes: { b: 3 } };
  expect(patched(resource, edit).attributes).toEqual({ a: 1, b: 3 });
  // Neither of these is JSON:API.
  expect(patched(resource, { attributes: { b: 3 } }).attributes).toEqual({ b: 3 });
  expect(patched({ ...resource, name: 'Shop' }, edit).attributes).toEqual({ b: 3 });
});

test('a created record is recognised by the fields that both sides have', () => {
  expect(lookAlikes({ id: -1, title: 'Post 2', secret: 'x' }, [one, two])).toEqual(['2']);
  expect(lookAlikes({ id: -1, secret: 'x' }, [one, two])).toEqual([]);
});
