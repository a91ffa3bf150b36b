// Reading GraphQL queries from records, and from the writes over them.
import { describe, expect, test } from 'vitest';
import { createOperationReader } from '../../../src/backends/graphql/document.js';
import { confirmedEffect } from '../../../src/backends/graphql/confirming.js';
import { declaredEffect } from '../../../src/backends/graphql/effects.js';
import { Graph } from '../../../src/backends/graphql/graph.js';
import { observe } from '../../../src/backends/graphql/observing.js';
import { Overlay } from '../../../src/backends/graphql/overlay.js';
import { readQuery } from '../../../src/backends/graphql/reading.js';
import { declare } from '../../../src/core/protocols/declarations.js';
import { isDoubt } from '../../../src/model/doubt.js';

const NEW_ID = 8000000000000001;
const parse = createOperationReader();
const fieldsOf = (query, variables) => parse(query, { variables }).fields;
const book = (id, more) => ({ __typename: 'Book', id, ...more });

function records(options = {}) {
  const [graph, writes] = [new Graph(options), []];
  const declaring = (declaration) => (name, input) =>
    declare({ [name]: declaration }, name, input, {
      newId: () => NEW_ID,
      hint: expect.unreachable,
    });
  let time = 0;
  const reading = (query, { variables, own } = {}) =>
    readQuery(new Overlay(graph, writes), fieldsOf(query, variables), own);
  return {
    reading,
    see(query, data, rank = ++time) {
      observe(graph, fieldsOf(query), data, { rank, key: query });
      return rank;
    },
    queue(declaration, more) {
      const effects = [declaredEffect(options, declaring(declaration)('any', {}))];
      writes.push({ state: 'pending', time: ++time, mayHaveArrived: false, effects, ...more });
    },
    confirm(query, data, declaration) {
      const effects = [confirmedEffect(options, fieldsOf(query), data, declaring(declaration))];
      writes.push({ state: 'confirmed', sent: ++time, time: ++time, effects });
    },
    /** A marked answer comes as `{ marked }`. */
    read(...args) {
      const found = reading(...args);
      if (isDoubt(found)) return 'refused';
      return found.doubted.size ? { marked: found.data } : found.data;
    },
  };
}

const BOOKS = '{ books { __typename id title } }';
const shelf = { books: [book(1, { title: 'One' }), book(2, { title: 'Two' })] };
const titles = (...names) => ({ books: names.map((title) => ({ title })) });

describe('replies', () => {
  test('the newest value shows, in whatever order they are taken in', () => {
    const { see, read } = records();
    see('{ best { __typename id name: title } }', { best: book(2, { name: 'Second' }) }, 9);
    see(BOOKS, shelf, 5);
    expect(read('{ books { title } }')).toEqual(titles('One', 'Second'));
  });

  test('a field is known only with the arguments and directives that it was seen with', () => {
    const { see, read } = records();
    see('{ a: tag(n: 1, by: { x: 1, y: 2 }) b: tag @upper }', { a: 'a', b: 'B' });
    expect(read('query ($n: Int = 1) { tag(by: { y: 2, x: 1 }, n: $n) }')).toEqual({ tag: 'a' });
    expect(read('{ tag @upper }')).toEqual({ tag: 'B' });
    for (const query of ['{ tag }', '{ tag(n: 2, by: { x: 1, y: 2 }) }'])
      expect(read(query)).toBe('refused');
  });

  test('a declared key names a record, and a type without one has none', () => {
    const { see, read } = records({ keys: { Copy: ['isbn', 'number'], Price: false } });
    const copy = (number, state, amount) => ({
      __typename: 'Copy',
      isbn: 'x',
      number,
      state,
      price: { __typename: 'Price', id: 1, amount },
    });
    const fields = '{ __typename isbn number state price { __typename id amount } }';
    see(`{ copies ${fields} }`, { copies: [copy(1, 'in', 5), copy(2, 'in', 6)] });
    see(`{ lent ${fields} }`, { lent: copy(2, 'out', 7) });
    expect(read('{ copies { state price { amount } } }').copies).toEqual([
      { state: 'in', price: { amount: 5 } },
      { state: 'out', price: { amount: 7 } },
    ]);
  });

  test('what replies had of an object adds up only if its type has no key', () => {
    const { see, read } = records();
    see(BOOKS, shelf);
    for (const [name, __typename] of [
      ['viewer', 'Viewer'],
      ['best', 'Book'],
    ])
      for (const leaf of ['a', 'b'])
        see(`{ ${name} { __typename ${leaf} } }`, { [name]: { __typename, [leaf]: 1 } });
    expect(read('{ viewer { a b } }')).toEqual({ viewer: { a: 1, b: 1 } });
    expect(read('{ best { a b } }')).toBe('refused');
  });

  test('a newer list that lacks a field gives way only to the query’s own', () => {
    const { see, read } = records();
    const own = see(BOOKS, shelf);
    see('{ books { __typename id } }', { books: [book(1), book(3)] });
    expect(read('{ books { title } }')).toBe('refused');
    expect(read('{ books { title } }', { own })).toEqual(titles('One', 'Two'));
  });

  test('a root field is a lookup only if it is declared, and has no other argument', () => {
    const { see, read } = records({ lookups: { book: 'Book' } });
    see(BOOKS, shelf);
    expect(read('{ book(id: "2") { title } }')).toEqual({ book: { title: 'Two' } });
    for (const root of ['book(id: 3)', 'book(id: 2, lang: FR)', 'book(slug: 2)', 'sequel(id: 2)'])
      expect(read(`{ ${root} { title } }`), root).toBe('refused');
  });
});

describe('a fragment on an interface', () => {
  const NAMED = '{ books { ... on Named { title } } }';

  test('is refused, with advice, until it is observed', () => {
    const { see, read, reading } = records();
    see(BOOKS, shelf);
    expect(reading(NAMED).advice).toContain('possibleTypes: { Named:');
    see('{ best { __typename id ... on Named { title } ... on Sold { price } } }', {
      best: shelf.books[0],
    });
    expect(read(NAMED)).toEqual(titles('One', 'Two'));
    expect(read('{ books { id ... on Sold { title } } }')).toEqual({
      books: [{ id: 1 }, { id: 2 }],
    });
  });

  test('is not observed by a field that is selected beside it too', () => {
    const { see, read } = records();
    see('{ books { __typename id title ... on Named { title } } }', shelf);
    expect(read(NAMED)).toBe('refused');
  });

  test('may be declared', () => {
    const { see, read } = records({ possibleTypes: { Named: ['Book'] } });
    see(BOOKS, shelf);
    expect(read(NAMED)).toEqual(titles('One', 'Two'));
  });

  test('that shares a key with another says nothing of either field', () => {
    const { see, read } = records();
    see('{ best { __typename id ... on Named { x: title } ... on Sold { x: price } } }', {
      best: book(1, { x: 5 }),
    });
    for (const leaf of ['title', 'price']) expect(read(`{ best { ${leaf} } }`)).toBe('refused');
  });
});

describe('a queued mutation', () => {
  const add =
    (how, more) =>
    (_, { newId, enters }) => {
      const made = book(newId(), { title: 'New', ...more });
      enters(made, 'books', how);
      return made;
    };

  test('enters the lists whose arguments it meets, and marks those that it cannot judge', () => {
    const { see, queue, read } = records();
    const lists = ['', '(where: { sold: false })', '(where: { sold: true })', '(limit: 5)'];
    for (const input of lists) see(`{ books${input} { __typename id title } }`, shelf);
    queue(add({ when: { where: { sold: false } }, at: 'start' }));
    expect(lists.map((input) => read(`{ books${input} { title } }`))).toEqual([
      titles('New', 'One', 'Two'),
      titles('New', 'One', 'Two'),
      titles('One', 'Two'),
      { marked: titles('One', 'Two') },
    ]);
  });

  test('stays out of a list that selects what it lacks, and the others still show', () => {
    const { see, queue, reading } = records();
    see('{ books { __typename id title year } }', { books: [book(1, { title: 'One', year: 1 })] });
    queue(add());
    queue(book(1, { title: 'First' }));
    const { data, doubted, advice } = reading('{ books { title year } }');
    expect([data, doubted.size]).toEqual([{ books: [{ title: 'First', year: 1 }] }, 1]);
    expect([...advice]).toEqual([expect.stringContaining('selects year')]);
  });

  test.each([
    ['declares no record', true, '{ books { title } }'],
    ['makes a record, and names no list', (_, { newId }) => book(newId()), '{ books { title } }'],
    [
      'edits a field that a list may be sorted by',
      book(1, { title: 'Z' }),
      '{ books(order: TITLE_ASC) { id } }',
    ],
    [
      'edits a field that is read with arguments',
      book(1, { title: 'Z' }),
      '{ books { title(lang: FR) } }',
    ],
    [
      'edits a record that a reply has without its key',
      book(1, { title: 'Z' }),
      '{ best { title } }',
    ],
    ['may change a count', add(), '{ count }'],
    [
      'deletes a record that a field leads to',
      (_, { deleted }) => deleted(book(2)),
      '{ latest { id } }',
    ],
    ['takes a row from a page', (_, { deleted }) => deleted(book(2)), '{ books(limit: 2) { id } }'],
  ])('that %s marks the answer', (_, declaration, query) => {
    const { see, queue, read } = records();
    for (const input of ['', '(order: TITLE_ASC)', '(limit: 2)'])
      see(`{ books${input} { __typename id title } }`, shelf);
    see('{ books { __typename id title(lang: FR) } }', shelf);
    see('{ count best { title } latest { __typename id } }', {
      count: 2,
      best: { title: 'One' },
      latest: book(2),
    });
    expect(read(query)).not.toHaveProperty('marked');
    queue(declaration);
    expect(read(query)).toHaveProperty('marked');
  });

  test.each([
    ['an object around it', 'books { items { __typename id title } }', (rows) => ({ items: rows })],
    [
      'a count beside it',
      'books { totalCount items { __typename id title } }',
      (rows) => ({ totalCount: 2, items: rows }),
    ],
    ['lists within it', 'books(limit: 2) { __typename id title }', (rows) => [rows]],
  ])('shows in a list with %s, or marks it', (_, selection, wrap) => {
    const query = `{ ${selection.replace('totalCount', '')} }`;
    for (const declaration of [add(), (_, { deleted }) => deleted(book(2))]) {
      const { see, queue, read } = records();
      see(`{ ${selection} }`, { books: wrap(shelf.books) });
      const before = read(query);
      queue(declaration);
      expect(read(query)).not.toEqual(before);
      expect(read(query)).not.toBe('refused');
    }
  });

  test('whose reply was lost is not shown twice', () => {
    const { see, queue, read } = records();
    queue(add({}, { at: '2024-01-01' }), { mayHaveArrived: true });
    const query = '{ books { __typename id title at } }';
    see(query, { books: [book(7, { title: 'Old', at: '2020-01-01' })] });
    expect(read('{ books { title } }')).toEqual(titles('Old', 'New'));
    see(query, { books: [book(8, { title: 'New', at: '2024-01-02' })] });
    expect(read('{ books { title } }')).toEqual({ marked: titles('New') });
  });

  test('may give a scalar that is an object', () => {
    const { see, queue, read } = records();
    see('{ books { __typename id style } }', { books: [book(1, { style: {} })] });
    queue(book(1, { style: { bold: true } }));
    expect(read('{ books { style } }')).toEqual({ books: [{ style: { bold: true } }] });
  });
});

describe('a mutation that the server has run', () => {
  const remove = ({ id }, { deleted }) => (deleted(book(id)), { ok: true, errors: [] });

  test('shows until a newer reply, with what its declaration adds to its result', () => {
    const { see, confirm, read } = records();
    see(BOOKS, shelf);
    confirm('mutation { edit(title: "First") { __typename id } }', { edit: book(1) }, (input) =>
      book(1, input),
    );
    confirm(
      'mutation { edit(title: "b") { __typename id title } }',
      { edit: book(2, { title: 'B' }) },
      (input) => book(2, input),
    );
    expect(read('{ books { title } }')).toEqual(titles('First', 'B'));
    see(BOOKS, shelf);
    expect(read('{ books { title } }')).toEqual(titles('One', 'Two'));
  });

  test.each([
    [{ ok: true, errors: [] }, ['One']],
    [{ ok: false, errors: [] }, ['One', 'Two']],
    [{ ok: true, errors: ['Lent out'] }, ['One', 'Two']],
    [null, ['One', 'Two']],
  ])('with the result %j leaves %j', (result, left) => {
    const { see, confirm, read } = records();
    see(BOOKS, shelf);
    confirm('mutation { remove(id: 2) { ok errors } }', { remove: result }, remove);
    expect(read('{ books { title } }')).toEqual(titles(...left));
  });

  test('leaves no temporary id behind, though it selects no real one', () => {
    const { see, confirm, read } = records();
    see(BOOKS, shelf);
    confirm('mutation { add { title } }', { add: { title: 'New' } }, (_, { newId, enters }) => {
      const made = book(newId(), { title: 'New' });
      return (enters(made, 'books'), made);
    });
    expect(read('{ books { id } }')).toEqual({ books: [{ id: 1 }, { id: 2 }] });
  });
});
