import { expect, test } from 'vitest';
import { compareStamps, highestOf, justBefore, safeStamp } from '../../src/core/records/stamps.js';

test.each([
  ['9', '10'],
  ['9007199254740992', '9007199254740993'],
  ['1.25', '1.5'],
  ['2030-01-01T12:00:00+05:00', '2030-01-01T08:00:00Z'],
  ['2030-01-01T00:00:00.123456+00:00', '2030-01-01T00:00:00.1235+00:00'],
  ['2030-01-01T00:00:00Z', '2030-01-01T00:00:00.5Z'],
])('%s is before %s', (one, other) => {
  expect(compareStamps(one, other)).toBeLessThan(0);
  expect(highestOf([other, one])).toBe(other);
});

test.each([
  ['100', '99'],
  ['2030-01-01', '2029-12-31'],
  ['2030-01-01 00:00:00', '2029-12-31 23:59:59'],
  ['2030-01-01T10:00:00.000-03:00', '2030-01-01T09:59:59.999-03:00'],
  ['v7', undefined],
])('just before %s is %s', (stamp, earlier) => expect(justBefore(stamp)).toBe(earlier));

test('after several pages, the next delta starts below what may have changed meanwhile', () => {
  const upTo = (last) => Array.from({ length: last }, (_, n) => `${n + 1}`);
  expect(safeStamp(upTo(1000), upTo(10))).toBe('950');
  expect(safeStamp(upTo(30), upTo(10))).toBe('10');
  expect(safeStamp(upTo(1000), ['1000'])).toBe('1000');
});
