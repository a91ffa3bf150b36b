import { expect, test } from 'vitest';
import { isListName, pathsFor, withUrls } from '../../src/backends/uploads/fields.js';
import { storageObject } from '../../src/backends/uploads/supabase.js';
import { checkConfig } from '../../src/core/config/check.js';
import { fileUrlsIn } from '../../src/core/records/file-urls.js';
import { replaceInJson, replaceInParams } from '../../src/core/records/temporary-ids.js';

test('paths go through arrays, and give each loadable URL once', () => {
  const row = {
    plan: '/a.pdf',
    photos: [{ url: '/b.jpg' }, { url: null }, { url: ['/a.pdf', 'data:,x', ''] }, 7],
  };
  expect(fileUrlsIn(row, ['plan', 'photos.url', 'none.url', 'constructor'])).toEqual([
    '/a.pdf',
    '/b.jpg',
  ]);
});

test.for([['url'], [['photos[].url']], [['a..b']], [[1]]])('files: %j is refused', ([files]) => {
  expect(() => checkConfig({ resources: { a: { url: '/a', files } } })).toThrow(
    'resources.a.files',
  );
});

test("a form's files find their fields by name, and a lone one takes the first", () => {
  const paths = ['logoUrl', 'plan', 'photos.url'];
  expect(pathsFor(['site[plan]', 'logo', 'photos[]', 'other'], paths)).toEqual([
    'plan',
    'logoUrl',
    'photos.url',
    undefined,
  ]);
  expect(pathsFor(['file'], paths)).toEqual(['logoUrl']);
  expect(['photos', 'photo[]', 'files'].map((name) => isListName(name, 'photos.url'))).toEqual([
    true,
    true,
    false,
  ]);
  expect(withUrls({}, 'photos.url', ['/a', '/b'], true)).toEqual({
    photos: [{ url: '/a' }, { url: '/b' }],
  });
});

const temporary = '/larder-files/8000000000000001.jpg';
const given = (url) => () => url && JSON.stringify(url);

test.for([
  [temporary, '/m/1.jpg', '/m/1.jpg'],
  [`https://api.test:8${temporary}`, '/m/1.jpg', 'https://api.test:8/m/1.jpg'],
  [
    `<img src="https://app.test${temporary}">`,
    'https://cdn.test/1?a&b',
    '<img src="https://cdn.test/1?a&b">',
  ],
  [temporary, undefined, temporary],
])('%s with the real URL %s becomes %s, in JSON and in a form', ([text, real, result]) => {
  const json = JSON.stringify([text]);
  for (const spelled of [json, json.replaceAll('/', '\\/')])
    expect(JSON.parse(replaceInJson(spelled, given(real)))).toEqual([result]);
  const form = replaceInParams(`${new URLSearchParams({ text })}`, given(real));
  expect(new URLSearchParams(form).get('text')).toBe(result);
});

test("Supabase's operations are not taken for uploads", () => {
  const at = (path) => storageObject(new URL(`https://a.test/storage/v1/object/${path}`));
  expect(at('photos/a b+c.jpg').reply).toEqual({ Key: 'photos/a b+c.jpg' });
  expect(['list/photos', 'sign/photos/a.jpg', 'move'].map(at)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});
