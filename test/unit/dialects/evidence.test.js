/** What django and feathers answer by their names alone, from what their stored replies show. */
import { describe, expect, test } from 'vitest';
import { notebook } from '../views/notebook.js';
import { wholeCollection } from '../../../src/backends/rest/derived-list.js';

const rows = [
  { id: 1, price: '10.00', words: 1, views: null },
  { id: 2, price: '5.00', words: 2, views: 4 },
  { id: 3, price: '7.50', words: 3, views: 2 },
];
const [a, b, c] = rows;
const ids = (view) => (view?.body.results ?? view?.body.data)?.map(({ id }) => id);

describe('django', () => {
  const page = (results, more) => ({ count: 3, next: null, previous: null, results, ...more });
  function stored(dialect = 'django') {
    const book = notebook({ dialect });
    book.storeList('', page(rows));
    return book;
  }

  test('sorts by a field once a reply has shown that the view does, and how', () => {
    const book = stored();
    expect(book.list('?ordering=-price')).toBeUndefined();
    book.storeList('?ordering=price', page([b, c, a]));
    expect(ids(book.list('?ordering=-price'))).toEqual([1, 3, 2]);
  });

  test('takes no reply that only happens to be in order for a sorted one', () => {
    const book = stored();
    book.storeList('?ordering=words', page(rows));
    expect(book.list('?ordering=-words')).toBeUndefined();
  });

  test('keeps a stored list with ties in order after a write, and marks it as unsure', () => {
    const book = stored();
    book.storeList('?ordering=-price', page([a, c, b]));
    book.confirm({ kind: 'create', id: 4, row: { ...c, id: 4 } });
    const view = book.list('?ordering=-price');
    expect([ids(view), view.stale]).toEqual([[1, 3, 4, 2], true]);
  });

  test('stops sorting by a declared field that a reply contradicts', () => {
    const book = stored({
      extends: 'django',
      sort: { fields: ['words'] },
      fields: { words: 'number' },
    });
    expect(ids(book.list('?ordering=-words,words'))).toEqual([3, 2, 1]);
    book.storeList('?ordering=-words', page(rows));
    expect(book.list('?ordering=-words,words')).toBeUndefined();
  });

  test('sorts by what may be a foreign key only on evidence that it is none', () => {
    const dialect = { extends: 'django', sort: { fields: ['words'] } };
    const sorted = (book) => ids(book.list('?ordering=-words'));
    const book = stored(dialect);
    expect(sorted(book)).toBeUndefined();
    book.storeList('?ordering=words', page(rows));
    expect(sorted(book)).toEqual([3, 2, 1]);
    expect(sorted(stored({ ...dialect, lookups: { words: ['gte'] } }))).toEqual([3, 2, 1]);
  });

  test.each(['?words=2', '?search=x', '?page_size=2', '?limit=2', '?page=2', '?offset=1'])(
    'does not guess whether the view heeds %s',
    (query) => expect(stored().list(query)).toBeUndefined(),
  );

  test('rebuilds no page whose envelope has more in it', () => {
    const book = notebook({ dialect: { extends: 'django', filters: { words: 'eq' } } });
    book.storeList('', page(rows, { pages: 1 }));
    expect(book.list('?words=2')).toBeUndefined();
  });

  test.each([
    { links: { next: 'http://localhost/posts?page=2' }, total: 3, results: [a] },
    { next: 'http://localhost/posts?after=x', previous: null, results: [a] },
    page([a], { next: 'http://localhost/posts?p=2' }),
  ])('takes the first page of a class of its own for no whole collection: %#', (body) => {
    const book = notebook({ dialect: { extends: 'django', filters: { words: 'gte' } } });
    book.storeList('', body);
    expect(wholeCollection(book.knowledge())).toBeUndefined();
  });

  test("takes a cursor's last page for no whole collection", () => {
    const book = notebook({ dialect: { extends: 'django', filters: { words: 'gte' } } });
    const previous = `http://localhost/posts?cursor=${btoa('r=1&p=3')}`;
    book.storeList(`?cursor=${btoa('p=2')}`, { next: null, previous, results: [c] });
    expect(book.list('')).toBeUndefined();
    expect(book.list('?words=1')).toBeUndefined();
  });
});

describe('feathers', () => {
  const page = (data, more) => ({ total: 3, limit: 10, skip: 0, data, ...more });
  function stored(dialect = 'feathers') {
    const book = notebook({ dialect });
    book.storeList('', page(rows));
    return book;
  }

  test('knows the greatest page once a reply has been cut to it', () => {
    const book = stored();
    expect(book.list('?$limit=2').body).toEqual(page([a, b], { limit: 2 }));
    expect(book.list('?$limit=99')).toBeUndefined();
    book.storeList('?$limit=60', page(rows, { limit: 50 }));
    expect(book.list('?$limit=99').body.limit).toBe(50);
  });

  test('places a null, and tests one with $ne, only where that is known', () => {
    const book = stored();
    expect(book.list('?$sort[views]=1')).toBeUndefined();
    expect(book.list('?views[$ne]=4')).toBeUndefined();
    book.storeList('?$sort[views]=-1', page([b, c, a]));
    expect(ids(book.list('?$sort[views]=1'))).toEqual([1, 3, 2]);
  });

  test('takes a reply with some fields for no whole rows, and prefers it to older ones', () => {
    const book = stored();
    const thin = rows.map(({ id }) => ({ id, words: 9 }));
    book.storeList('?$select[0]=words', page(thin));
    expect(book.list('?$select[0]=words').body.data).toEqual(thin);
    expect(book.list('?$skip=1&$limit=1').body.data).toEqual([
      expect.objectContaining({ price: '5.00' }),
    ]);
  });

  test.each(['?words[$gt]=2', '?words=3', '?words[$nin][0]=1&words[$nin][1]=2'])(
    'answers %s only once the service is declared or seen to convert that field',
    (query) => {
      const book = stored();
      expect(book.list(query)).toBeUndefined();
      book.storeList('?views=4', page([b], { total: 1 }));
      expect(book.list(query)).toBeUndefined();
      book.storeList('?$or[0][words]=2&$or[1][price]=0.00', page([b], { total: 1 }));
      expect(ids(book.list(query))).toEqual([3]);
      for (const own of [{ compare: 'typed' }, { database: 'postgresql' }, { database: 'sqlite' }])
        expect(ids(stored({ extends: 'feathers', ...own }).list(query))).toEqual([3]);
      for (const own of [{ compare: 'text' }, { database: 'memory' }])
        expect(stored({ extends: 'feathers', ...own }).list(query)).toBeUndefined();
    },
  );

  test('a reply that lets a row through unconverted withdraws what another showed', () => {
    const book = notebook({ dialect: 'feathers' });
    book.storeList('?words=2', page([b], { total: 1 }));
    book.storeList('?words[$ne]=2', page(rows));
    book.storeList('', page(rows));
    expect(book.list('?words=3')).toBeUndefined();
  });

  test.each([
    [true, 'true'],
    ['2025-01-01T00:00:00.000Z', '2025-01-01T00:00:00.000Z'],
    ['65a1f0c2e4b0a1b2c3d4e5f6', '65a1f0c2e4b0a1b2c3d4e5f6'],
  ])('does not take %s for text by its name alone', (value, text) => {
    const book = notebook({ dialect: 'feathers' });
    book.storeList('', page([{ id: 1, value, word: 'plain' }], { total: 1 }));
    expect(book.list(`?value=${text}`)).toBeUndefined();
    expect(ids(book.list('?word=plain'))).toEqual([1]);
  });

  test.each([
    '?words[$like]=1',
    '?$populate=x',
    '?words[$in]=1',
    '?views=',
    '?__proto__[a]=1',
    '?nope=1',
  ])('misses %s', (query) => expect(stored().list(query)).toBeUndefined());
});
