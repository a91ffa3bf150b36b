import { expect, test as base } from './fixtures.js';

export { expect, until } from './fixtures.js';

export const todos = { url: '/api/todos', dialect: 'json-server', writes: 'queue' };

/** Lists, and the items that point to them. */
export const shopping = {
  resources: {
    lists: { ...todos, url: '/api/lists' },
    items: { ...todos, url: '/api/items' },
  },
  data: { lists: [{ id: 1, name: 'Home' }], items: [{ id: 1, listId: 1, name: 'Soap' }] },
};

export const test = base.extend({
  /** `startOffline(options)` reads each collection of `data` once, and then cuts the API off. */
  startOffline: async ({ start }, use) => {
    await use(async ({ resources = { todos }, config, ...options } = {}) => {
      const { site, tab } = await start({
        config: typeof config === 'string' ? config : { resources, ...config },
        ...options,
      });
      const app = appIn(tab);
      const names = Object.keys(site.data).filter((name) => Array.isArray(site.data[name]));
      for (const name of names) await tab.fetch(`/api/${name}`);
      const outage = site.refuse('/api/*');
      // A reply is stored after the page has it.
      for (const name of names) await tab.waitFor((url) => fetch(url), `/api/${name}`);
      async function reconnect() {
        outage.release();
        await app.flush();
      }
      return { site, tab, app, outage, reconnect };
    });
  },
});

/** The writes that an app makes, and its view of the outbox. */
export function appIn(tab) {
  const write = (method) => (url, json, headers) => tab.fetch(url, { method, json, headers });
  const outbox = () => tab.evaluate(() => larder.outbox.list());
  return {
    post: write('POST'),
    put: write('PUT'),
    patch: write('PATCH'),
    delete: write('DELETE'),
    outbox,
    /** Such as `pending` or `failed: refused`, for each write. */
    states: async () =>
      (await outbox()).map(({ state, reason }) => (reason ? `${state}: ${reason}` : state)),
    flush: () => tab.evaluate(() => larder.outbox.flush()),
    retry: (id, options) => tab.evaluate((...args) => larder.outbox.retry(...args), id, options),
    discard: (id) => tab.evaluate((id) => larder.outbox.discard(id), id),
  };
}

/** The state of a write that cannot get through, which gives its reason once that has lasted a while. */
export const waiting = expect.stringMatching(/^pending(: (offline|retrying))?$/);

/** The writes that got past the proxy, in order. */
export const delivered = (site) =>
  site.requests(({ method, passed }) => passed && !/GET|OPTIONS/.test(method));

export const lines = (requests) => requests.map(({ method, url }) => `${method} ${url}`);

export const titles = (rows) => rows.map(({ title }) => title);

export const keyOf = ({ headers }) => headers['idempotency-key'];

/** Makes json-server answer a key that it has seen with its first reply. */
export function honourKeys(site) {
  const replies = new Map();
  site.handle('POST /api/*', async (request, response, next) => {
    const key = keyOf(request);
    if (replies.has(key)) {
      const { status, body } = await replies.get(key);
      return response.status(status).json(body);
    }
    const send = response.jsonp.bind(response);
    const reply = new Promise((resolve) => {
      response.jsonp = (body) => {
        resolve({ status: response.statusCode, body: structuredClone(body) });
        return send(body);
      };
    });
    replies.set(key, reply);
    next();
  });
}
