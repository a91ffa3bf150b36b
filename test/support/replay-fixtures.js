import { expect } from './outbox-fixtures.js';

export { appIn, delivered, expect, keyOf, lines, test, titles, todos } from './outbox-fixtures.js';

export const milk = { id: 1, title: 'Buy milk', done: false };

export const fewTries = { limits: { maxTries: 2 } };

/** The JSON bodies of the writes that reached the server, in order. */
export const bodies = (site) =>
  site
    .requests(({ method, passed }) => passed && /POST|PUT|PATCH/.test(method))
    .map(({ json }) => json);

/** Flushes until the outbox is in these states, such as `failed: tries`. By default, empty. */
export const settle = (app, states = []) =>
  expect.poll(() => app.flush().then(app.states), { timeout: 5000 }).toEqual(states);

/**
 * Takes over PUT and PATCH of one todo. `rule(row, body, headers)` gives the fields to store, or the
 * status of a refusal. `shown(row)` is the reply's body.
 */
export function onEdit(site, rule, shown = (row) => row) {
  site.handle('/api/todos/*', (request, response, next) => {
    const { method, path, json, headers } = request.logged;
    const row = site.data.todos.find(({ id }) => path === `/api/todos/${id}`);
    if (!row || !/PUT|PATCH/.test(method)) return next();
    const fields = rule(row, json, headers);
    if (typeof fields === 'number') return response.status(fields).json({ error: 'Refused' });
    response.json(shown(Object.assign(row, fields)));
  });
}

/** Takes over the POST of a todo. `rule(body)` gives the fields to store, or a refusal's status. */
export function onCreate(site, rule, reply = (row, response) => response.status(201).json(row)) {
  site.handle('POST /api/todos', (request, response) => {
    const fields = rule(request.logged.json);
    if (typeof fields === 'number') return response.status(fields).json({ error: 'Refused' });
    const row = { ...fields, id: fields.id ?? site.data.todos.length + 1 };
    site.data.todos.push(row);
    reply(row, response);
  });
}

/** Makes an edit of a todo raise its `version`, and refuses one that names an older version. */
export const lockByVersion = (site) =>
  onEdit(site, (row, body) =>
    body.version === row.version ? { ...body, version: row.version + 1 } : 409,
  );

/** Gives each todo an ETag made by `tagOf(revision)`, and refuses an edit without the current one. */
export function lockByEtag(site, tagOf) {
  let revision = 1;
  site.handle('/api/todos/1', (request, response) => {
    const { method, json, headers } = request.logged;
    const [row] = site.data.todos;
    if (method !== 'GET') {
      if (headers['if-match'] !== tagOf(revision)) return response.status(412).json({});
      Object.assign(row, json);
      revision++;
    }
    response.set('ETag', tagOf(revision)).json(row);
  });
  return {
    editElsewhere(fields) {
      Object.assign(site.data.todos[0], fields);
      revision++;
    },
  };
}

/** Serves `site.data.posts` by slugs that follow their titles, with comments beneath each. */
export function serveBySlug(site) {
  site.handle('/api/posts/*', (request, response) => {
    const { method, path, json } = request.logged;
    const [, , , slug, beneath] = path.split('/');
    const post = site.data.posts.find((row) => row.slug === slug);
    if (!post) return response.status(404).json({});
    if (beneath) {
      if (method === 'POST') post.comments.push(json.text);
      return response.status(method === 'POST' ? 201 : 200).json(json ?? post.comments);
    }
    if (method === 'DELETE') site.data.posts.splice(site.data.posts.indexOf(post), 1);
    Object.assign(post, json);
    if (json) post.slug = post.title.toLowerCase().replaceAll(' ', '-');
    response.json(post);
  });
}

/** Gives the site another configuration, and waits until a worker with it controls the tab. */
export async function deploy(site, tab, config) {
  site.configure(config);
  await tab.evaluate(async () => {
    const { serviceWorker } = navigator;
    serviceWorker.addEventListener('controllerchange', () => (window.isDeployed = true));
    await (await serviceWorker.ready).update();
  });
  await tab.waitFor(() => window.isDeployed);
}
