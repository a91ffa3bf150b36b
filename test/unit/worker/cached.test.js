import { http, HttpResponse } from 'msw';
import { afterEach, expect, test, vi } from 'vitest';
import { memoryStore } from '../../../sw/storage/entries/memory-store.ts';
import { ask, cached, mockApi, remote, ORIGIN } from './mock-api.js';

const api = mockApi();
afterEach(() => vi.useRealTimers());

/** A cache over a server whose replies count its reads: 1, 2, 3. */
function counting(options) {
  let reads = 0;
  api.use(
    http.get('*', () => HttpResponse.json(++reads)),
    http.put('*', () => HttpResponse.json({})),
  );
  return cached(remote(), { store: memoryStore(), ...options });
}
const goOffline = () => api.use(http.all('*', () => HttpResponse.error()));

test('network-first asks the server each time, and gives its last reply when offline', async () => {
  const todos = counting();
  await ask(todos, '/todos');
  expect(await ask(todos, '/todos')).toMatchObject({ source: 'network', text: '2' });
  goOffline();
  const offline = await ask(todos, '/todos');
  expect(offline).toMatchObject({ source: 'cache', text: '2' });
  expect(offline.headers.get('larder-source')).toBe('cache');
});

test("offline, another URL's or another user's entry is no answer", async () => {
  const todos = counting();
  await ask(todos, '/todos');
  goOffline();
  await expect(ask(todos, '/todos?done=true')).rejects.toThrow(TypeError);
  await expect(ask(todos, '/todos', { user: 'two' })).rejects.toThrow(TypeError);
});

test('cache-first leaves the server alone until maxAge has passed', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const todos = counting({ strategy: 'cache-first', maxAge: '1m' });
  await ask(todos, '/todos');
  vi.advanceTimersByTime(59_000);
  expect(await ask(todos, '/todos')).toMatchObject({ source: 'cache', text: '1' });
  vi.advanceTimersByTime(2000);
  expect(await ask(todos, '/todos')).toMatchObject({ source: 'network', text: '2' });
});

test('stale-while-revalidate answers from the store, then announces the newer reply', async () => {
  const todos = counting({ strategy: 'stale-while-revalidate' });
  await ask(todos, '/todos');
  expect(await ask(todos, '/todos')).toMatchObject({ source: 'cache', text: '1' });
  expect(api.broadcasts).toEqual([
    { type: 'updated', detail: { url: `${ORIGIN}/todos`, reason: 'network' } },
  ]);
  expect((await ask(todos, '/todos')).text).toBe('2');
});

test('a write makes its own collection stale, and no other', async () => {
  const repository = counting({ strategy: 'cache-first' });
  await ask(repository, '/todos');
  await ask(repository, '/notes');
  await ask(repository, '/todos/1', { method: 'PUT', body: '{}' });
  expect((await ask(repository, '/todos')).source).toBe('network');
  expect((await ask(repository, '/notes')).source).toBe('cache');
});

test('identical reads in flight share one request', async () => {
  const todos = counting();
  const answers = await Promise.all([ask(todos, '/todos'), ask(todos, '/todos')]);
  expect(answers.map(({ text }) => text)).toEqual(['1', '1']);
});
