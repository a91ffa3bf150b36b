import { expect, test } from 'vitest';
import { ageText, sizeText } from '../../../src/page/status/measures.ts';

test.for([
  [0, '0 kB'],
  [1540, '1.5 kB'],
  [38_782, '39 kB'],
  [4_200_000, '4.2 MB'],
  [2_500_000_000, '2.5 GB'],
])('%d bytes are %s', ([bytes, text]) => {
  expect(sizeText(bytes, ['en'])).toBe(text);
});

test.for([
  [-5000, 'now'],
  [59_999, 'now'],
  [60_000, '1 minute ago'],
  [23.9 * 3_600_000, '23 hours ago'],
  [47 * 3_600_000, '1 day ago'],
])('an age of %d ms is "%s"', ([ms, text]) => {
  expect(ageText(ms, ['en'])).toBe(text);
});
