import { createHash } from 'node:crypto';
import { storageClasses } from './disk.js';
import { bytesOf, messageClasses, textOf } from './http-messages.js';
import { lockManager } from './locks.js';

export const ORIGIN = 'https://app.test';

class FetchEvent {
  constructor(request, respondWith) {
    this.request = request;
    this.respondWith = respondWith;
  }

  waitUntil(work) {
    work.catch(() => {});
  }
}

/**
 * The globals of one life of the worker. All that it can await is a task that `life` owns, so with
 * those tasks gone nothing of it runs on.
 */
export function workerScope(life, { scheduler, random, disk, network, broadcasts }) {
  const later = (kind, ms, run) => scheduler.add(ms, run, life, kind);
  const nextTask = (kind) => () => new Promise((resolve) => later(kind, random(), resolve));
  const { Request, Response } = messageClasses(nextTask('body'));
  const born = scheduler.now;
  const hex = () => Math.floor(random() * 2 ** 32).toString(16);

  const fetch = (request) =>
    new Promise((resolve, reject) => {
      const { url, method, headers, signal } = request;
      const sent = { url, method, headers, body: textOf(request.body?.take()) };
      const abort = () => reject(new DOMException('Aborted', 'AbortError'));
      if (signal.aborted) return abort();
      signal.addEventListener('abort', abort);
      const receive = (reply) => {
        if (!reply) return reject(new TypeError('Failed to fetch'));
        const body = reply.body === undefined ? null : bytesOf(reply.body);
        const response = Object.assign(
          new Response(body, reply),
          { type: 'basic', url },
          reply.redirectedTo && { url: ORIGIN + reply.redirectedTo, redirected: true },
        );
        response.headers.set('content-length', body?.byteLength ?? 0);
        resolve(response);
      };
      // Once it has left, a request reaches the server whatever becomes of the worker.
      later('request', random(), () =>
        network.send(sent, (reply, ms) => life.alive && later('reply', ms, () => receive(reply))),
      );
    });

  const self = {
    registration: { scope: `${ORIGIN}/` },
    clients: { claim: async () => {}, matchAll: async () => [] },
    addEventListener: (type, listener) => life.listeners.set(type, listener),
  };

  return {
    ...storageClasses,
    self,
    fetch,
    Request,
    Response,
    FetchEvent,
    indexedDB: disk.indexedDB,
    location: new URL('/larder-sw.js', ORIGIN),
    navigator: { userAgent: '', locks: lockManager(nextTask('lock')) },
    setTimeout: (run, ms = 0, ...args) => later('timer', ms, () => run(...args)),
    clearTimeout: (task) => task && scheduler.cancel(task),
    performance: { timeOrigin: born + scheduler.clockError, now: () => scheduler.now - born },
    Date: class extends Date {
      static now = () => Math.floor(scheduler.now + scheduler.clockError);
    },
    Math: Object.create(Math, { random: { value: random } }),
    crypto: {
      randomUUID: () => `${hex()}-${hex()}-${hex()}`,
      subtle: {
        async digest(_algorithm, bytes) {
          await nextTask('body')();
          return new Uint8Array(createHash('sha256').update(new Uint8Array(bytes)).digest()).buffer;
        },
      },
    },
    BroadcastChannel: class {
      postMessage(messages) {
        broadcasts.push(...messages);
      }
    },
  };
}
