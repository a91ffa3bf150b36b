import { expect, test } from 'vitest';
import { mergedParts } from '../../../src/backends/graphql/incremental.js';

const multipart = (parts) =>
  `\r\n---${parts.map((part) => `\r\nContent-Type: application/json\r\n\r\n${JSON.stringify(part)}\r\n---`).join('')}--\r\n`;
const events = (parts) =>
  `:\n\n${parts.map((part) => `event: next\ndata: ${JSON.stringify(part)}\n\n`).join('')}event: complete\ndata:\n\n`;

const first = { data: { book: { id: 1, tags: ['a'] } }, hasNext: true };
const whole = { data: { book: { id: 1, tags: ['a', 'b'], by: { name: 'Ann' } } } };
const by = { by: { name: 'Ann' } };

const FORMATS = {
  'a path in each part': [
    first,
    { path: ['book'], data: by },
    { path: ['book', 'tags', 1], items: ['b'], hasNext: false },
  ],
  'a path in each piece': [
    first,
    {
      incremental: [
        { path: ['book'], data: by },
        { path: ['book', 'tags', 1], items: ['b'] },
      ],
      hasNext: false,
    },
  ],
  'announced ids': [
    {
      ...first,
      pending: [
        { id: '0', path: [] },
        { id: '1', path: ['book', 'tags'] },
      ],
    },
    {
      incremental: [
        { id: '0', subPath: ['book'], data: by },
        { id: '1', items: ['b'] },
      ],
      hasNext: false,
    },
  ],
};

test.each(Object.entries(FORMATS))('parts with %s come to one result', (_, parts) => {
  expect(mergedParts(multipart(parts))).toEqual(whole);
  expect(mergedParts(events(parts))).toEqual(whole);
});

test.each([
  ['has not ended', multipart([first])],
  ['has a piece with no place', multipart([first, { path: ['pen'], data: by, hasNext: false }])],
  ['is cut within a part', multipart(FORMATS['announced ids']).slice(0, -30)],
  ['is a page', '<html></html>'],
])('a reply that %s is no result', (_, text) => expect(mergedParts(text)).toBeUndefined());

test('an error in a later part is the result’s', () => {
  const errors = [{ message: 'No' }];
  const last = { incremental: [{ path: ['book'], data: null, errors }], hasNext: false };
  expect(mergedParts(multipart([first, last])).errors).toEqual(errors);
});
