import 'fake-indexeddb/auto';
import { http, HttpResponse } from 'msw';
import { expect, test, vi } from 'vitest';
import { bundledScripts } from '../../../sw/scripts/bundled.ts';
import { createFoundation, startWorker } from '../../../sw/start.ts';
import { mockApi, ORIGIN } from './mock-api.js';

const api = mockApi();

function workerAt(path, config) {
  const listeners = {};
  const scope = {
    registration: { scope: ORIGIN + path },
    clients: { matchAll: async () => [], get: async () => undefined },
    addEventListener: (type, listener) => (listeners[type] = listener),
  };
  vi.stubGlobal('self', scope);
  const foundation = createFoundation(scope);
  startWorker(foundation, bundledScripts([]), config);
  async function ask(url, init) {
    const background = [];
    let response;
    listeners.fetch({
      request: new Request(ORIGIN + url, init),
      respondWith: (answer) => (response = answer),
      waitUntil: (work) => background.push(work),
    });
    await response;
    while (background.length) await background.shift();
    return response;
  }
  const status = () =>
    new Promise((resolve) =>
      listeners.message({
        data: { larder: 'status', args: [] },
        ports: [{ postMessage: ({ value }) => resolve(value) }],
        waitUntil() {},
      }),
    );
  return { ask, status, erase: foundation.caching.storage.erase };
}

test('two workers made from the same modules share nothing', async () => {
  const resources = { todos: { url: '/todos', writes: 'queue' } };
  const one = workerAt('/one/', { resources, limits: { maxQueued: 1 } });
  const two = workerAt('/two/', { resources });
  const create = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };

  api.use(http.get('*/todos', () => HttpResponse.json([{ id: 1 }])));
  await one.ask('/todos');
  api.use(http.all('*', () => HttpResponse.error()));

  expect(await (await one.ask('/todos')).json()).toEqual([{ id: 1 }]);
  expect([await one.status(), await two.status()]).toMatchObject([
    { online: false },
    { online: true },
  ]);
  expect((await two.ask('/todos')).type).toBe('error');

  const statuses = [];
  for (const worker of [one, one, two, two])
    statuses.push((await worker.ask('/todos', create)).status);
  expect(statuses).toEqual([201, 0, 201, 201]);
  expect([await one.status(), await two.status()]).toMatchObject([{ pending: 1 }, { pending: 2 }]);
  for (const { erase } of [one, two]) await erase();
});
