import { createHash } from 'node:crypto';
import { dumpDatabase } from '../fixtures/database-dump.js';
import { test as base, html, until } from './fixtures.js';
import { appIn, delivered, todos } from './outbox-fixtures.js';

export { engine, expect, until } from './fixtures.js';
export { jwt } from './tokens.js';

export const whoami = { url: '/api/me', field: 'user.id' };

export const miss = { error: 'TypeError' };

export const bearer = (token, headers) => ({
  headers: { Authorization: `Bearer ${token}`, ...headers },
});

/** Whom the server takes a request for. An opaque token is written `opaque-A-1`. */
export function senderOf({ headers: { authorization = '', cookie = '' } }) {
  const payload = authorization.split('.')[1];
  if (payload) return JSON.parse(Buffer.from(payload, 'base64url')).sub;
  return (/opaque-(\w)/.exec(authorization) ?? /user=(\w)/.exec(cookie))?.[1] ?? 'nobody';
}

/** Such as `A: Buy bread`, for each to-do that was created on the server. */
export const created = (site) =>
  delivered(site)
    .filter(({ path }) => path === '/api/todos')
    .map((request) => `${senderOf(request)}: ${request.json.title}`);

/** Any request with `?as=B` sets the session's cookie, and one with `?as=` ends it. */
function setCookie(request, response) {
  response.cookie('user', request.query.as, { httpOnly: true });
  if (request.query.clear) response.set('Clear-Site-Data', `"${request.query.clear}"`);
  if (/html/.test(request.headers.accept) && !request.query.clear) response.redirect(303, '/');
  else if (/html/.test(request.headers.accept)) response.send(html());
  else response.json({});
}

const handlers = {
  '/api/private*': (request, response) => response.json(`secret of ${senderOf(request)}`),
  '/api/me': (request, response) =>
    senderOf(request) === 'nobody'
      ? response.status(401).json({})
      : response.json({ user: { id: senderOf(request) } }),
  '/account': (request, response) =>
    response.send(html({ body: `<h1>secret of ${senderOf(request)}</h1>` })),
};

export function serveUsers(site) {
  for (const [match, handler] of Object.entries(handlers)) site.handle(match, handler);
  site.handle(/[?&]as=/, setCookie);
}

/**
 * Makes the API turn strangers away. The result ends the session on the server alone, as its expiry
 * does; the next request that sets a cookie starts another.
 */
export function guard(site, refuse = (response) => response.status(401).json({})) {
  let hasExpired = false;
  site.handle(/^\/(api\/(todos|private|me)|account)/, (request, response, next) => {
    const isKnown = senderOf(request) !== 'nobody' && !hasExpired;
    return isKnown || 'as' in request.query ? next() : refuse(response);
  });
  site.handle(/[?&]as=/, (_request, _response, next) => {
    hasExpired = false;
    next();
  });
  return () => void (hasExpired = true);
}

/** The to-dos that the server really made. */
export const accepted = (site) =>
  site
    .requests(({ method, path, status }) => `${method} ${path} ${status}` === 'POST /api/todos 201')
    .map((request) => `${senderOf(request)}: ${request.json.title}`);

export const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;

/** Follows a link or posts a form, and waits for the page that it leads to. */
export async function navigate(tab, method, url) {
  await tab.evaluate(
    (method, url) => {
      window.isOldPage = true;
      const form = Object.assign(document.createElement('form'), { method, action: url });
      document.body.append(form);
      setTimeout(() => (method === 'GET' ? location.assign(url) : form.submit()));
    },
    method,
    url,
  );
  await tab.waitFor(() => !window.isOldPage && larder.ready);
}

/** What one tab's users do, and what they leave on the device. */
export function deviceOf(site, tab) {
  const app = appIn(tab);
  async function offline(work) {
    const outage = site.refuse('/api/private*');
    return work().finally(outage.release);
  }
  return {
    ...app,
    signIn: (user, path = '/api/login') => app.post(`${path}?as=${user}`, {}),
    signOut: (path = '/api/logout') => app.post(`${path}?as=`, {}),
    setUser: (id) => tab.evaluate((id) => larder.setUser(id), id),
    setHeaders: (...args) => tab.evaluate((...args) => larder.setHeaders(...args), ...args),
    /** Signs in, and waits until `whoami` has named the user. */
    async signInNamed(user, path) {
      await this.signIn(user, path);
      const name = createHash('sha256').update(user).digest('hex').slice(0, 32);
      await until(async () => (await this.disk()).includes(name));
    },
    everyones: () => tab.evaluate(() => larder.outbox.list({ everyone: true })),
    status: () => tab.evaluate(() => larder.status()),

    /** Reads the user's secret, and waits until it is stored. */
    async read(init, url = '/api/private') {
      const { json } = await tab.fetch(url, init);
      await offline(() => until(async () => (await tab.fetch(url, init)).json === json));
      return json;
    },
    readOffline: (init, url = '/api/private') => offline(() => tab.fetch(url, init)),

    /** Leaves a write in the outbox. The server refuses it until the result is released. */
    async queue(title, init) {
      const outage = site.refuse('/api/todos*');
      const { source } = await app.post('/api/todos', { title }, init?.headers);
      if (source !== 'queued') throw new Error(`"${title}" was not queued.`);
      return outage;
    },

    /** All of IndexedDB and the stored pages and images, as text. */
    async disk() {
      const { stores } = await tab.evaluate(dumpDatabase);
      const records = JSON.stringify(stores, (_, value) =>
        value?.$bytes ? atob(value.$bytes) : value,
      );
      return records + (await tab.evaluate(storedShell));
    },
  };
}

async function storedShell() {
  const texts = [];
  const shelves = (await caches.keys()).filter((name) => name.startsWith('larder:/ files'));
  for (const cacheName of ['larder:/ pages', ...shelves]) {
    if (!(await caches.has(cacheName))) continue;
    for (const response of await (await caches.open(cacheName)).matchAll())
      texts.push(await response.text().catch(() => ''));
  }
  return texts.join();
}

export const test = base.extend({
  /** `startShared(config, options)`: a site with users, whose to-dos queue. `config` may be text. */
  startShared: async ({ serve, open }, use) => {
    await use(async (config, options) => {
      const site = await serve({
        config: typeof config === 'string' ? config : { resources: { todos }, ...config },
        ...options,
      });
      serveUsers(site);
      const tab = await open(site);
      return { site, tab, device: deviceOf(site, tab) };
    });
  },
});
