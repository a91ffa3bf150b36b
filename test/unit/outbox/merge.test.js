import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mergeDelete, mergeEdit, showsIn } from '../../../src/core/replay/merge.ts';
import { editOf, MADE_AT, paths, stamped } from './edits.js';

const clashes = (...[base, sent, theirs, more]) =>
  paths(mergeEdit(editOf(base, sent, more), theirs).clashes);

describe('a field that both have changed clashes', () => {
  const days = ['2030-01-01', '2030-01-02', '2030-01-03'];

  test.for(['startedAt', 'timestamp', 'conversionDate', 'priceTag', 'version', 'updatedAt'])(
    'though it is called %s',
    (name) => {
      const [base, mine, theirs] = days.map((day) => ({ [name]: day }));
      expect(clashes(base, mine, theirs)).toEqual([name]);
    },
  );

  test.for([
    ['abc', 'ABC'],
    ['1.1', '1.10'],
    ['abc', 'abc '],
  ])('though they only changed %j to %j', ([before, theirs]) => {
    expect(clashes({ name: before }, { name: 'new' }, { name: theirs })).toEqual(['name']);
  });

  test('unless the server has been seen to respell that field in that way', () => {
    const server = { respellings: { name: ['spaces'] } };
    const between = (field, before, theirs) =>
      clashes({ [field]: before }, { [field]: 'new' }, { [field]: theirs }, { server });
    expect(between('name', 'abc ', 'abc')).toEqual([]);
    expect(between('name', 'abc', 'ABC')).toEqual(['name']);
    expect(between('note', 'abc ', 'abc')).toEqual(['note']);
  });

  test.for([{ lock: 'seen' }, { stamps: ['seen'] }])(
    'unless it is the server’s own: %j',
    (server) => {
      expect(clashes({ seen: 1 }, { seen: 2 }, { seen: 3 }, { server })).toEqual([]);
    },
  );

  test('unless the app has put the time of the edit there, beside the edit itself', () => {
    const now = new Date(MADE_AT).toISOString();
    const [base, theirs] = days.map((day) => ({ title: 'A', updatedAt: day, timestamp: day }));
    expect(clashes(base, { title: 'B', updatedAt: now }, theirs)).toEqual([]);
    expect(clashes(base, { updatedAt: now }, theirs)).toEqual(['updatedAt']);
    expect(clashes(base, { title: 'B', timestamp: now }, theirs)).toEqual(['timestamp']);
  });

  test('by its own path within an object, and as one value in an array', () => {
    const row = (city, street, tags) => ({ address: { city, street }, tags });
    expect(clashes(row('A', 'A', [1]), row('M', 'M', [1, 2]), row('T', 'A', [1, 3]))).toEqual([
      'address.city',
      'tags',
    ]);
  });
});

describe('a value that the body only repeats', () => {
  const base = { id: 1, title: 'A', note: 'A', version: 1 };
  const theirs = { ...base, note: 'Theirs', version: 2 };
  const mine = { ...base, title: 'Mine' };

  test('gives way to theirs in a whole record, and so does its version', () => {
    const merge = mergeEdit(editOf(base, mine, { method: 'PUT' }), theirs);
    expect(merge.clashes).toEqual([]);
    expect(paths(merge.safeValues)).toEqual(['note', 'version']);
    expect(merge.merged).toEqual({ ...theirs, title: 'Mine' });
  });

  test('keeps the old version where another field clashes', () => {
    const merge = mergeEdit(editOf(base, mine, { method: 'PUT' }), { ...theirs, title: 'Theirs' });
    expect([paths(merge.clashes), paths(merge.safeValues)]).toEqual([['title'], ['note']]);
  });

  test('clashes in any other body, which would undo theirs', () => {
    expect(clashes(base, mine, theirs)).toEqual(['note']);
  });

  test('clashes under a lock’s name too, if nothing else has moved with it', () => {
    expect(clashes(base, mine, { ...base, version: 2 })).toEqual(['version']);
  });

  test('is not somebody else’s once the user’s own write has changed it', () => {
    const drift = stamped('version', 1, 2);
    const merge = mergeEdit(editOf(base, mine, { drift }), { ...base, version: 2 });
    expect(merge).toMatchObject({ isChanged: false, clashes: [] });
  });
});

test('a delete clashes with what they changed, and with a stamp only if that is all', () => {
  const base = { id: 1, title: 'A', timestamp: '2030-01-01' };
  const against = (changes) =>
    paths(mergeDelete(editOf(base, {}), { ...base, ...changes }).clashes);
  expect(against({})).toEqual([]);
  expect(against({ title: 'B', timestamp: '2030-01-02' })).toEqual(['title']);
  expect(against({ timestamp: '2030-01-02' })).toEqual(['timestamp']);
});

test('an edit has arrived only if each of its values is there, whatever the field is called', () => {
  const edit = editOf(
    { title: 'A', timestamp: '2030-01-01' },
    { title: 'B', timestamp: '2030-01-02' },
  );
  expect(showsIn(edit, edit.sent)).toBe(true);
  expect(showsIn(edit, { ...edit.sent, timestamp: '2030-01-01' })).toBe(false);
  expect(showsIn(edit, { ...edit.sent, title: 'b' })).toBe(false);
});

test('no value of theirs is undone without a clash', () => {
  const value = fc.constantFrom('a', 'A', 'b', '1.1', '1.10', 1, 2, 3, '2030-01-01', '2030-01-02');
  const row = fc.record({ title: value, amount: value, priceTag: value });
  fc.assert(
    fc.property(row, row, row, fc.constantFrom('PUT', 'PATCH'), (base, sent, theirs, method) => {
      const merge = mergeEdit(editOf(base, sent, { method }), theirs);
      const went = {
        ...sent,
        ...Object.fromEntries(merge.safeValues.map((one) => [one.path, one.value])),
      };
      const undone = Object.keys(base).filter(
        (name) => theirs[name] !== base[name] && went[name] !== theirs[name],
      );
      expect(merge.clashes.length > 0).toBe(undone.length > 0);
    }),
    { numRuns: 3000, seed: 1 },
  );
});
