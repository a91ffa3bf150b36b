// What a page and a worker have in common: a global object of their own, which can be closed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { storageClasses } from '../../unit/model/platform/disk.js';
import { servers } from './server.js';

/** By text. Each is compiled once, and runs with any realm's globals. */
const compiled = new Map();

const never = () => new Promise(() => {});

/** Once it is closed, nothing that it has waited for arrives. */
export class Realm {
  isOpen = true;
  events = new EventTarget();
  /** Each `{ type, text }`. */
  lines = [];
  #cleanUps = new Set();

  /** `origin` has what the realms of one site share. */
  constructor(origin, url) {
    const { events } = this;
    const born = performance.now();
    const print =
      (type) =>
      (...parts) =>
        this.lines.push({ type, text: parts.join(' ') });
    this.origin = origin;
    this.globals = {
      ...storageClasses,
      ...this.#timers(),
      location: new URL(url),
      caches: origin.caches,
      indexedDB: this.#indexedDB(),
      BroadcastChannel: this.#channelClass(),
      Request: new Proxy(Request, {
        construct: (_, [input, init]) =>
          new Request(input instanceof Request ? input : new URL(input, url), init),
      }),
      performance: {
        timeOrigin: Date.now(),
        now: () => performance.now() - born,
      },
      console: Object.fromEntries(['log', 'warn', 'error'].map((type) => [type, print(type)])),
      addEventListener: events.addEventListener.bind(events),
      removeEventListener: events.removeEventListener.bind(events),
      dispatchEvent: events.dispatchEvent.bind(events),
    };
    this.globals.self = this.globals;
  }

  /** The outcome of `work`, unless the realm is closed before it has one. */
  whileOpen(work) {
    return this.isOpen ? work().finally(() => this.isOpen || never()) : never();
  }

  onClose(cleanUp) {
    this.#cleanUps.add(cleanUp);
  }

  close() {
    this.isOpen = false;
    for (const cleanUp of this.#cleanUps) cleanUp();
  }

  evaluate(expression) {
    return new Function('globals', `with (globals) return ${expression}`)(this.globals);
  }

  /** Runs one of the site's files as a classic script. */
  load(path) {
    const { pathname } = new URL(path, this.globals.location);
    const code = readFileSync(join(servers.get(this.origin.href).dir, pathname), 'utf8');
    if (!compiled.has(code))
      compiled.set(code, new Function('globals', `with (globals) {${code}\n}`));
    compiled.get(code)(this.globals);
  }

  #timers() {
    const own =
      (start) =>
      (run, ms, ...args) => {
        const timer = start(() => this.isOpen && run(...args), ms);
        this.onClose(() => clearTimeout(timer));
        return timer;
      };
    return { setTimeout: own(setTimeout), setInterval: own(setInterval) };
  }

  #indexedDB() {
    const { indexedDB } = this.origin;
    return {
      deleteDatabase: (name) => indexedDB.deleteDatabase(name),
      open: (...args) => {
        if (!this.isOpen) return new storageClasses.IDBOpenDBRequest();
        const request = indexedDB.open(...args);
        const close = () => request.result.close();
        request.addEventListener('success', () => (this.isOpen ? this.onClose(close) : close()));
        return request;
      },
    };
  }

  #channelClass() {
    const realm = this;
    const { channels } = this.origin;
    return class {
      constructor(name) {
        this.name = name;
        channels.add(this);
        realm.onClose(() => this.close());
      }

      postMessage(message) {
        const data = structuredClone(message);
        for (const other of realm.isOpen ? channels : [])
          if (other !== this && other.name === this.name)
            setImmediate(() => channels.has(other) && other.onmessage?.({ data }));
      }

      close() {
        channels.delete(this);
      }
    };
  }
}
