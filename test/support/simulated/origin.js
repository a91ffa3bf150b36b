// What one site has on the simulated device: its storage, its pages and its worker.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { IDBFactory } from 'fake-indexeddb';
import { createCacheStorage } from './caches.js';
import { CookieJar } from './network.js';
import { servers } from './server.js';
import { ServiceWorker } from './worker.js';

export class Origin {
  indexedDB = new IDBFactory();
  caches = createCacheStorage();
  cookies = new CookieJar();
  channels = new Set();
  pages = new Set();
  registration;
  #jobs = Promise.resolve();

  constructor(href) {
    this.href = href;
  }

  async register(scriptURL, { scope }) {
    const update = () => (this.#jobs = this.#jobs.then(() => this.#install(`${scriptURL}`)));
    this.registration ??= { scope, updateViaCache: 'none', update, unregister: async () => true };
    await update();
    return this.registration;
  }

  /** A new version takes over at once, as Larder's asks to. */
  async #install(scriptURL) {
    const { registration } = this;
    const path = join(servers.get(this.href).dir, new URL(scriptURL).pathname);
    const source = readFileSync(path, 'utf8');
    const old = registration.active;
    if (old?.runs(source)) return;
    const worker = (registration.installing = new ServiceWorker(this, scriptURL, source));
    await worker.become('installing', 'install');
    old?.retire();
    await old?.become('redundant');
    Object.assign(registration, { installing: undefined, active: worker });
    await worker.become('activating', 'activate');
    await worker.become('activated');
  }
}
