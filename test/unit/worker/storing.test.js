import { http, HttpResponse } from 'msw';
import { expect, test } from 'vitest';
import { memoryStore } from '../../../sw/storage/entries/memory-store.ts';
import { ask, cached, mockApi, remote } from './mock-api.js';

const api = mockApi();

const serve = (reply) => api.use(http.get('*', reply));
const json = (text, headers) => () =>
  new HttpResponse(text, { headers: { 'content-type': 'application/json', ...headers } });
const status = (code) => () => new HttpResponse(null, { status: code });

/** What is there offline after the server has given these replies, if anything is. */
async function keptAfter(replies, options) {
  const todos = cached(remote(), { store: memoryStore(), ...options });
  for (const reply of replies) {
    serve(reply);
    await ask(todos, '/todos');
  }
  serve(() => HttpResponse.error());
  return ask(todos, '/todos').catch((error) => void expect(error).toBeInstanceOf(TypeError));
}

test('a body is kept to the digit', async () => {
  const text = '{ "id": 9007199254740993, "price": 1.10 }';
  expect((await keptAfter([json(text)])).text).toBe(text);
});

test('a header that hands out a token is not kept', async () => {
  const { headers } = await keptAfter([json('[]', { 'x-csrf-token': 't', 'x-total-count': '0' })]);
  expect(headers.get('x-total-count')).toBe('0');
  expect(headers.has('x-csrf-token')).toBe(false);
});

test.for([
  ['a 500', status(500)],
  ['a 429', status(429)],
  ["a captive portal's page", () => HttpResponse.html('<h1>Sign in</h1>')],
  ['an event stream', json('data: 1\n\n', { 'content-type': 'text/event-stream' })],
])('%s leaves the stored entry as it was', async ([, reply]) => {
  expect((await keptAfter([json('"old"'), reply])).text).toBe('"old"');
});

test.for([
  ['a 401', status(401)],
  ['a 403', status(403)],
  ['a 404', status(404)],
  ['a 410', status(410)],
  ['no-store', json('"new"', { 'cache-control': 'no-store' })],
  ['Vary: *', json('"new"', { vary: '*' })],
])('%s ends the stored entry', async ([, reply]) => {
  expect(await keptAfter([json('"old"'), reply])).toBeUndefined();
});

test('ignoreNoStore keeps a reply that says no-store', async () => {
  const reply = json('[]', { 'cache-control': 'no-store' });
  expect((await keptAfter([reply], { ignoreNoStore: true })).text).toBe('[]');
});

test('replies that vary by language are kept side by side', async () => {
  const todos = cached(remote(), { store: memoryStore() });
  const askIn = (language) => ask(todos, '/todos', { headers: { 'accept-language': language } });
  serve(({ request }) =>
    json(`"${request.headers.get('accept-language')}"`, { vary: 'Accept-Language' })(),
  );
  await askIn('sv');
  await askIn('fi');
  serve(() => HttpResponse.error());
  expect((await askIn('sv')).text).toBe('"sv"');
  expect((await askIn('fi')).text).toBe('"fi"');
  await expect(askIn('da')).rejects.toThrow(TypeError);
});
