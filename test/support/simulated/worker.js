// One version of a site's service worker: started when an event needs it, and stopped on demand.
import { lockManager } from '../../unit/model/platform/locks.js';
import { fetchFromNetwork } from './network.js';
import { Realm } from './realm.js';

class ExtendableEvent extends Event {
  work = [];

  constructor(type, fields) {
    super(type);
    Object.assign(this, fields);
  }

  waitUntil(work) {
    this.work.push(Promise.allSettled([work]));
  }
}

class FetchEvent extends ExtendableEvent {
  respondWith(response) {
    this.response = Promise.resolve(response);
    this.stopImmediatePropagation();
  }
}

const nextTask = () => new Promise(setImmediate);

export class ServiceWorker extends EventTarget {
  state = 'parsed';
  #origin;
  #source;
  #realm;
  /** As in a browser, an installed worker can import only these. */
  #imported = new Set();

  constructor(origin, scriptURL, source) {
    super();
    this.scriptURL = scriptURL;
    this.#origin = origin;
    this.#source = source;
    this.#start();
  }

  /** Whether this is what the site now serves. */
  runs(source) {
    return source === this.#source;
  }

  /** Enters a state, and resolves once the worker has dealt with the event that goes with it. */
  async become(state, type) {
    this.state = state;
    this.dispatchEvent(new Event('statechange'));
    if (type) await Promise.all(this.#dispatch(new ExtendableEvent(type)).work);
  }

  postMessage(message, ports = []) {
    const source = ports[0]?.client;
    const fields = { data: structuredClone(message), ports, source, origin: this.#origin.href };
    setImmediate(
      () => this.state === 'redundant' || this.#dispatch(new ExtendableEvent('message', fields)),
    );
  }

  /** Resolves to nothing if the worker leaves the request to the browser. */
  async handle(request, clientId) {
    await nextTask();
    const { response } = this.#dispatch(new FetchEvent('fetch', { request, clientId }));
    return new Promise((resolve, reject) => {
      this.#realm.onClose(() => reject(new TypeError('Failed to fetch')));
      resolve(response);
    });
  }

  retire() {
    this.stop();
    this.state = 'redundant';
  }

  stop() {
    this.#realm?.close();
    this.#realm = undefined;
  }

  #dispatch(event) {
    if (!this.#realm) this.#start();
    this.#realm.events.dispatchEvent(event);
    return event;
  }

  #import(url) {
    const { href } = new URL(url, this.scriptURL);
    if (['parsed', 'installing'].includes(this.state)) this.#imported.add(href);
    if (!this.#imported.has(href)) throw new DOMException(`${href} is not stored.`, 'NetworkError');
    this.#realm.load(href);
  }

  #start() {
    const origin = this.#origin;
    const realm = (this.#realm = new Realm(origin, this.scriptURL));
    const { globals } = realm;
    Object.assign(globals, {
      ExtendableEvent,
      FetchEvent,
      serviceWorker: this,
      registration: origin.registration,
      navigator: { language: 'en-US', locks: lockManager(nextTask) },
      skipWaiting: async () => {},
      importScripts: (...urls) => urls.forEach((url) => this.#import(url)),
      fetch: (...args) =>
        realm.whileOpen(async () => fetchFromNetwork(new globals.Request(...args), origin.cookies)),
      clients: {
        claim: async () => origin.pages.forEach((page) => page.setController(this)),
        matchAll: async () => [...origin.pages].map(({ client }) => client),
        get: async (id) => [...origin.pages].find(({ client }) => client.id === id)?.client,
      },
    });
    realm.evaluate(`function () {${this.#source}\n}()`);
  }
}
