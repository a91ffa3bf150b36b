// The workers that are compared. Each gets a port, and so an origin, of its own.
import { startServer } from './server.js';
import { bundled } from './sizes.js';

const TAKE_OVER = `
  addEventListener('install', () => skipWaiting());
  addEventListener('activate', (event) => event.waitUntil(clients.claim()));`;

const onApi = (answer) => `${TAKE_OVER}
  addEventListener('fetch', (event) => {
    const { request } = event;
    if (request.url.includes('/api/')) event.respondWith(${answer});
  });`;

const workbox = (strategy) =>
  bundled(`
    import { registerRoute } from 'workbox-routing';
    import { CacheFirst, NetworkFirst } from 'workbox-strategies';
    import { ExpirationPlugin } from 'workbox-expiration';
    ${TAKE_OVER}
    registerRoute(({ url }) => url.pathname.startsWith('/api/'), ${strategy});`);

export const workboxPrecaching = (files, more = '') =>
  bundled(`${more}
    import { precacheAndRoute } from 'workbox-precaching';
    ${TAKE_OVER}
    precacheAndRoute(${JSON.stringify(files.map((url) => ({ url, revision: null })))});`);

export const workboxAtItsFastest = (files) =>
  workboxPrecaching(
    files,
    `import { registerRoute } from 'workbox-routing';
     import { StaleWhileRevalidate } from 'workbox-strategies';
     registerRoute(({ url }) => url.pathname.startsWith('/api/'), new StaleWhileRevalidate());`,
  );

/** The least that a worker can do if it is to answer every request when the network fails. */
export const forwardingAll = `${TAKE_OVER}
  addEventListener('activate', (event) => event.waitUntil(registration.navigationPreload.enable()));
  addEventListener('fetch', (event) =>
    event.respondWith(event.preloadResponse.then((page) => page ?? fetch(event.request))),
  );`;

const plain = (worker) => ({
  worker,
  tag: `<script>navigator.serviceWorker.register('/sw.js')</script>`,
});

/** `keep` makes what the Map holds from `bytes`, and `body` makes a response's body from `kept`. */
const fromMap = (keep, body) =>
  plain(`
    const bodies = new Map();
    const init = { headers: { 'content-type': 'application/json' } };
    const answer = (kept) => new Response(${body}, init);
    async function load(url) {
      const bytes = await (await fetch(url)).arrayBuffer();
      return answer(bodies.set(url, ${keep}).get(url));
    }
    ${onApi('bodies.has(request.url) ? answer(bodies.get(request.url)) : load(request.url)')}`);

export const contenders = {
  floor: () => fromMap('bytes.byteLength < 32000 ? bytes : new Blob([bytes])', 'kept'),
  streamingFloor: () =>
    fromMap(
      'new Uint8Array(bytes)',
      'new ReadableStream({ start: (body) => (body.enqueue(kept), body.close()) })',
    ),
  forwarding: () => plain(onApi('fetch(request)')),
  waiting: () =>
    plain(onApi('fetch(request).then((reply) => reply.clone().arrayBuffer().then(() => reply))')),
  loading: () => plain(`importScripts('larder/worker.js'); ${onApi('new Response()')}`),
  oneGet: (first = '') =>
    plain(`${first}
      const done = (request) => new Promise((go) => (request.onsuccess = () => go(request.result)));
      const opening = indexedDB.open('plain');
      opening.onupgradeneeded = () => opening.result.createObjectStore('bodies').put('{}', 0);
      const db = done(opening);
      const read = async () => done((await db).transaction('bodies').objectStore('bodies').get(0));
      ${onApi('read().then((body) => new Response(body))')}`),
  loadingAndGet: () => contenders.oneGet(`importScripts('larder/worker.js');`),
  workbox: () => plain(workbox(`new CacheFirst({ cacheName: 'api' })`)),
  workboxExpiring: () =>
    plain(
      workbox(
        `new CacheFirst({ cacheName: 'api', plugins: [new ExpirationPlugin({ maxEntries: 20000, maxAgeSeconds: 3600 })] })`,
      ),
    ),
  workboxNetworkFirst: () =>
    plain(workbox(`new NetworkFirst({ cacheName: 'api', networkTimeoutSeconds: 3 })`)),
  none: () => ({}),
  dexie: () => ({
    tag: `<script>${bundled(`import Dexie from 'dexie'; window.Dexie = Dexie;`)}</script>`,
  }),
  graphql: () => ({
    tag: '<script src="/larder/page.js" data-worker="/sw.js"></script>',
    worker: `importScripts('larder/worker.js'); larder.start(${JSON.stringify({
      shell: false,
      routes: [
        { match: '/graphql', normalize: true, strategy: 'cache-first' },
        { match: '/api/hit/*', strategy: 'cache-first', maxAge: '1h' },
      ],
    })});`,
  }),
  larder: (rows = {}, limits = {}) => ({
    tag: '<script src="/larder/page.js" data-worker="/sw.js"></script>',
    worker: `importScripts('larder/worker.js'); larder.start(${JSON.stringify({
      shell: !!rows.files,
      routes: [
        { match: '/api/hit/*', strategy: 'cache-first', maxAge: '1h' },
        { match: '/api/live/*', strategy: 'network-first' },
      ],
      resources: {
        rows: { url: '/api/rows', dialect: 'json-server', strategy: 'cache-first', ...rows },
        ...(rows.delta && {
          sites: { url: '/api/sites', dialect: 'json-server', strategy: 'cache-first', ...rows },
        }),
      },
      limits,
    })});`,
  }),
};

/** Opens contenders in a browser, each in a tab that its worker controls, and closes them all. */
export function arena(browser) {
  const sites = [];
  return {
    async enter(name, ...options) {
      const files = contenders[name](...options);
      const site = await startServer(files);
      sites.push(site);
      const tab = await browser.newTab(site.url);
      if (files.worker) await tab.waitFor(() => !!navigator.serviceWorker.controller);
      if (name === 'larder' || name === 'graphql') await tab.ready();
      return { site, tab };
    },
    async close() {
      await browser.reset();
      await Promise.all(sites.splice(0).map((site) => site.close()));
    },
  };
}
