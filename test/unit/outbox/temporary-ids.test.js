import { afterEach, expect, test, vi } from 'vitest';
import {
  possibleIds,
  replaceInJson,
  replaceInUrl,
  temporaryIds,
} from '../../../src/core/records/temporary-ids.js';

const id = '8000000000000001';
const becomes = (json) => (temporary) => (temporary === id ? json : undefined);
const inUrl = (url, json = '4') => replaceInUrl(url, becomes(json));

afterEach(() => vi.useRealTimers());

test('ids are safe integers of one form that only grow, whatever the clock does', () => {
  const ids = [];
  const newTemporaryId = temporaryIds();
  for (const time of [Date.now(), 0, Date.UTC(2033, 0), Date.UTC(2040, 0)]) {
    vi.setSystemTime(time);
    for (let i = 0; i < 2000; i++) ids.push(newTemporaryId());
  }
  expect(ids.filter((next, i) => !Number.isSafeInteger(next) || next <= ids[i - 1])).toEqual([]);
  expect(possibleIds(ids.join())).toEqual(ids.map(String));
});

test('ids are replaced in paths and queries, also next to an escape', () => {
  expect(inUrl(`/lists/${id}/items?in=${id},${id}`)).toBe('/lists/4/items?in=4,4');
  expect(inUrl(`?filter=%22${id}%22&ids=1%2C${id}&q=a%20${id}`)).toBe(
    '?filter=%224%22&ids=1%2C4&q=a%204',
  );
  expect(inUrl(`/lists/${id}`, '"a/b $&"')).toBe('/lists/a%2Fb%20%24%26');
});

test('a longer number, or one that was never given out, is left alone', () => {
  const others = `1${id},${id}1,8000000000000002`;
  expect(inUrl(others)).toBe(others);
  const json = `[${others},-${id},${id}.5,0.${id},"${others}"]`;
  expect(replaceInJson(json, becomes('4'))).toBe(json);
});

test("in JSON a number takes the type of the server's id, and a string stays a string", () => {
  const json = `{"a":${id},"b":"${id}","${id}":["/lists/${id}"]}`;
  expect(replaceInJson(json, becomes('0'))).toBe('{"a":0,"b":"0","0":["/lists/0"]}');
  expect(JSON.parse(replaceInJson(json, becomes('"x\\"y"')))).toEqual({
    a: 'x"y',
    b: 'x"y',
    'x"y': ['/lists/x"y'],
  });
});

test('the rest of the text keeps its spacing, escapes and digits', () => {
  const around = (value) => `{ "q": "\\"\\u00e9\\\\",\n "price": 1.10, "id": ${value} }`;
  expect(replaceInJson(around(id), becomes('9007199254740993'))).toBe(around('9007199254740993'));
});

test.for([
  ['/trpc/get', 'input', (key) => ({ 0: { json: { id: key } } })],
  ['/trpc/get', 'input', (key) => key],
  ['/graphql', 'variables', (key) => ({ ids: [1, key], text: 'a + b & é' })],
  ['/posts', '_where', (key) => ({ id: { eq: key }, path: `/posts/${key}` })],
])('JSON in a query stays JSON: %s?%s', ([path, name, valueWith]) => {
  const query = new URLSearchParams({ [name]: JSON.stringify(valueWith(Number(id))), id });
  for (const key of [4, 'a1-b2', 'x"y&z']) {
    const { searchParams } = new URL(
      inUrl(`http://localhost${path}?${query}`, JSON.stringify(key)),
    );
    expect(JSON.parse(searchParams.get(name))).toEqual(valueWith(key));
    expect(searchParams.get('id')).toBe(`${key}`);
  }
});

test('a value that is no JSON gets no quotes', () => {
  expect(inUrl(`/find?input=${id}&tags={${id}}&id=in.(${id})`, '"a"')).toBe(
    '/find?input=a&tags={a}&id=in.(a)',
  );
});
