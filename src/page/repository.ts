/** Typed CRUD over `fetch`, which the worker answers like any other. */
import { nothing } from '../core/clock.js';
import { larderError } from '../core/errors.js';
import { isCredentialName, isGone } from '../core/http/messages.js';
import type { CrudCall } from '../core/worker-messages.js';
import type { Id, Larder, PageRepository, Params, RepositoryOptions } from './api.js';
import type { Caller } from './connection/calls.js';

type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export function repositoryOf<T>(
  name: string,
  { credentials, ...options }: RepositoryOptions,
  call: Caller,
  send: Fetch,
  watchUrl: Larder['watch'],
): PageRepository<T> {
  async function request(method: string, target: CrudCall, record?: unknown): Promise<never> {
    const { url, ...init } = await call('address', name, {
      ...options,
      ...target,
      record: JSON.stringify(record),
    });
    const response = await send(url, {
      ...init,
      method,
      credentials: credentials ?? init.credentials,
    });
    const { status } = response;
    if (!response.ok)
      throw Object.assign(larderError('request-failed', `${method} ${url} gave ${status}.`), {
        status,
        response,
      });
    if (method === 'DELETE') return undefined as never;
    const body: unknown = await response.json().catch(nothing);
    const found = await call('unwrap', name, body, !record && !!target.query);
    // A write may be answered with 204, or with a message.
    return (found ??
      (method === 'PATCH'
        ? request('GET', target).catch(() => record)
        : (record ?? body))) as never;
  }

  function watch(target: Id | Params, listener: (value: never) => void): () => void {
    const isList = typeof target === 'object';
    let last: string | undefined = '';
    let isOn = true;
    let stop: (() => void) | undefined;
    let turn: Promise<unknown> = Promise.resolve();

    async function take(response: Response): Promise<void> {
      if (!response.ok && (isList || !isGone(response.status))) return;
      const body: unknown = response.ok ? await response.json() : undefined;
      const value =
        body === undefined ? body : ((await call('unwrap', name, body, isList)) ?? body);
      const text = JSON.stringify(value);
      if (isOn && text !== last) queueMicrotask(() => listener(value as never));
      last = text;
    }

    void call('address', name, {
      ...options,
      ...(isList ? { query: target } : { id: target }),
    }).then(({ url, headers }) => {
      // The worker adds the credentials of whoever is the tab's user at each moment.
      const own = headers.filter(([header]) => !isCredentialName(header));
      const init = {
        headers: { ...Object.fromEntries(own), ...options.headers },
        credentials,
        cache: 'no-cache',
      } as const;
      if (isOn)
        stop = watchUrl(
          url,
          (response) => (turn = turn.then(() => take(response)).catch(nothing)),
          init,
        );
    }, nothing);
    return () => {
      isOn = false;
      stop?.();
    };
  }

  return {
    list: (query = {}) => request('GET', { query }),
    get: (id) => request('GET', { id }),
    create: (record) => request('POST', { query: {} }, record),
    update: (id, changes) => request('PATCH', { id }, changes),
    delete: (id) => request('DELETE', { id }),
    watch,
    applyChange: async (record) =>
      call('receive', name, { ...options, record: JSON.stringify(record ?? null) }),
    applyDelete: (id) => call('receive', name, { ...options, id }),
  };
}
