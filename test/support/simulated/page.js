// A page that has Larder's tag and nothing else: no elements, and no XHR.
import { randomUUID } from 'node:crypto';
import { fetchFromNetwork, untilAborted } from './network.js';
import { Realm } from './realm.js';

export class Page extends Realm {
  #container = new EventTarget();

  constructor(origin, url) {
    super(origin, url);
    this.client = { id: randomUUID(), url };
    origin.pages.add(this);
    this.onClose(() => origin.pages.delete(this));

    Object.assign(this.#container, {
      controller: origin.registration?.active ?? null,
      getRegistration: async () => origin.registration,
      register: (...args) => origin.register(...args),
    });
    Object.defineProperty(this.#container, 'ready', { get: async () => origin.registration });
    Object.assign(this.globals, {
      window: this.globals,
      isSecureContext: true,
      document: this.#document(),
      navigator: { onLine: true, serviceWorker: this.#container },
      fetch: (...args) =>
        this.whileOpen(async () => this.#fetch(new this.globals.Request(...args))),
      MessageChannel: this.#channelClass(),
      XMLHttpRequest: class {
        open() {}
        setRequestHeader() {}
        send() {}
      },
      PerformanceObserver: class {
        observe() {}
      },
    });
    const { src } = this.globals.document.currentScript;
    const loaded = [{ name: src, initiatorType: 'script', startTime: 0 }];
    this.globals.performance.getEntriesByType = () => loaded;
    this.load(src);
  }

  setController(worker) {
    if (this.#container.controller === worker) return;
    this.#container.controller = worker;
    this.#container.dispatchEvent(new Event('controllerchange'));
  }

  #document() {
    const { cookies, href } = this.origin;
    const currentScript = { src: `${href}/larder/page.js`, dataset: {} };
    const document = Object.assign(new EventTarget(), {
      currentScript,
      baseURI: this.client.url,
      querySelector: () => null,
    });
    return Object.defineProperty(document, 'cookie', {
      get: () => cookies.text({ forScript: true }),
      set: (line) => {
        cookies.keep(line);
      },
    });
  }

  /** The port that goes to the worker also says which page a message is from. */
  #channelClass() {
    const page = this;
    return class {
      port1 = { close() {} };
      port2 = {
        client: page.client,
        postMessage: (message) => {
          const data = structuredClone(message);
          setImmediate(() => page.isOpen && this.port1.onmessage({ data }));
        },
      };
    };
  }

  async #fetch(request) {
    if (!request.headers.has('accept')) request.headers.set('accept', '*/*');
    // A page's abort does not reach the worker's copy.
    const copy = new Request(request.clone(), { signal: null });
    const { controller } = this.#container;
    const answer = await untilAborted(request.signal, async () =>
      controller?.handle(copy, this.client.id),
    );
    if (answer?.type === 'error') throw new TypeError('Failed to fetch');
    return answer ?? fetchFromNetwork(request, this.origin.cookies);
  }
}
