import 'fake-indexeddb/auto';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { indexedDbStore } from '../../sw/running.js';
import { memoryStore } from '../../sw/storage/entries/memory-store.js';
import { snippet } from '../support/snippets.js';

// The database is named after the worker's scope.
vi.stubGlobal('self', { registration: { scope: 'http://localhost/' } });

const info = (key, more) => ({
  key,
  url: 'http://localhost/posts',
  time: 1.001,
  used: 2,
  size: 3,
  status: 200,
  headers: [['content-type', 'application/json']],
  ...more,
});
const entry = (key, bytes = [0, 255, 7], more = {}) => ({
  ...info(key, more),
  body: new Uint8Array(bytes).buffer,
});
const bytesOf = ({ body }) => [...new Uint8Array(body)];

describe.each([
  ['memoryStore', memoryStore],
  ['indexedDbStore', indexedDbStore],
  ["a user's own store", new Function(`${snippet('Store')} return mapStore();`)],
])('%s', (_, create) => {
  let store;
  const keys = async (prefix) => (await store.list(prefix)).map(({ key }) => key).sort();
  beforeEach(async () => {
    store = create();
    await store.delete(await keys(''));
  });

  test('gives back the bytes and every field, listed or not', async () => {
    const more = { vary: ['accept'], stale: true, unlisted: { deep: [1] } };
    await store.put(entry('a', [0, 255, 7], more));
    const { body, ...rest } = await store.get('a');
    expect(bytesOf({ body })).toEqual([0, 255, 7]);
    expect(rest).toEqual(info('a', more));
    expect(await store.get('b')).toBeUndefined();
  });

  test('a put replaces the whole entry, even with an empty body', async () => {
    await store.put(entry('a', [1], { stale: true }));
    await store.put(entry('a', []));
    expect(bytesOf(await store.get('a'))).toEqual([]);
    expect(await store.list('')).toEqual([info('a')]);
  });

  test('an update replaces the info, keeps the body, and creates nothing', async () => {
    await store.put(entry('a', [1], { stale: true }));
    await store.update([info('a', { used: 9 }), info('absent')]);
    expect(await store.list('')).toEqual([info('a', { used: 9 })]);
    expect(bytesOf(await store.get('a'))).toEqual([1]);
  });

  test('a delete takes several keys, and ignores absent ones', async () => {
    await Promise.all(['a', 'b', 'c'].map((key) => store.put(entry(key))));
    await store.delete(['a', 'c', 'absent']);
    expect(await keys('')).toEqual(['b']);
    expect(await store.get('a')).toBeUndefined();
  });

  test('a list has the keys with that prefix, and no bodies', async () => {
    const inside = ['u /a', 'u /a b', 'u /a/é😀'];
    for (const key of [...inside, 'u /', 'u /b', 'U /a', '__proto__']) await store.put(entry(key));
    expect(await keys('u /a')).toEqual(inside);
    expect(await store.list('__proto__')).toEqual([info('__proto__')]);
  });

  test('calls take effect in the order in which they are made', async () => {
    const [, , updated, , deleted] = await Promise.all([
      store.put(entry('a', [1])),
      store.update([info('a', { used: 9 })]),
      store.get('a'),
      store.delete(['a']),
      store.get('a'),
      store.put(entry('a', [2])),
    ]);
    expect([updated.used, deleted]).toEqual([9, undefined]);
    expect(bytesOf(await store.get('a'))).toEqual([2]);
  });
});
