import { setupServer } from 'msw/node';
import { afterAll, afterEach, beforeAll, beforeEach, vi } from 'vitest';
import { cached as cachedOver } from '../../../sw/repositories/caching/cached.ts';
import { newQuery } from '../../../sw/repositories/query.ts';
import { rewritten } from '../../../sw/repositories/network/rewritten.ts';
import { createFoundation } from '../../../sw/start.ts';
import { makeUser } from '../../../sw/storage/user.ts';

export const ORIGIN = 'http://127.0.0.1';

const { caching } = createFoundation({ registration: { scope: `${ORIGIN}/` } });

export const { health } = caching;
export const remote = (rewrite) => rewritten(caching, rewrite);
export const cached = (inner, options = {}) => cachedOver(caching, inner, options);
export const queryFor = (request, user, init) =>
  newQuery(caching.platform, request, makeUser('function', user), { purpose: 'app', ...init });

/** An msw server for this file, and the few globals that a repository needs of its worker. */
export function mockApi() {
  const server = setupServer();
  const broadcasts = [];
  beforeAll(() => {
    vi.stubGlobal('location', new URL(ORIGIN));
    vi.stubGlobal('navigator', {});
    vi.stubGlobal(
      'BroadcastChannel',
      class {
        postMessage = (messages) => broadcasts.push(...messages);
      },
    );
    server.listen({ onUnhandledRequest: 'error' });
  });
  beforeEach(() => void (broadcasts.length = 0));
  afterEach(() => server.resetHandlers());
  afterAll(() => {
    server.close();
    vi.unstubAllGlobals();
  });
  return { use: (...handlers) => server.use(...handlers), broadcasts };
}

/** Takes a request through a repository, and waits for the work that outlasts the answer. */
export async function ask(repository, path, { user = 'one', ...init } = {}) {
  const request = new Request(new URL(path, ORIGIN), init);
  const background = [];
  const why = [];
  const query = queryFor(request, user, {
    waitUntil: (work) => background.push(work),
    note: (reason) => why.push(reason),
  });
  const answer = await repository[request.method === 'GET' ? 'read' : 'write'](query);
  while (background.length) await background.shift();
  const { response, source } = answer;
  return {
    source,
    why,
    status: response.status,
    headers: response.headers,
    text: await response.text(),
  };
}
