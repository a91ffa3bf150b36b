import { test as base } from './fixtures.js';
import { appIn } from './outbox-fixtures.js';

export { expect } from './fixtures.js';

export const miss = { error: 'TypeError' };

/** The dialect of `postServer`, as source text. */
export const paged = `{
  item: null,
  filters: { topic: 'eq' },
  paging: { offset: 'offset', size: 'limit', defaultSize: 2, pastEnd: 'empty' },
  list: { posts: '$rows', postsCount: '$total' },
}`;

/** Posts by slug, newest first, with fields that the server fills in. A PUT keeps what it leaves out. */
export function postServer(slugs = ['e', 'd', 'c', 'b', 'a']) {
  const ann = { name: 'ann', bio: 'Old' };
  const post = (slug) => ({ slug, title: slug, topic: 'x', likes: 0, author: ann });
  const posts = slugs.map(post);
  const find = ({ path }) => posts.find(({ slug }) => slug === path.split('/')[3]);
  const like = (step) => (request, response) => {
    find(request).likes += step;
    response.json(find(request));
  };
  const handlers = {
    'GET /v1/posts'({ query: { topic, offset = 0, limit = 2 } }, response) {
      const rows = posts.filter((one) => !topic || one.topic === topic);
      response.json({ posts: rows.slice(+offset, +offset + +limit), postsCount: rows.length });
    },
    'POST /v1/posts'({ logged: { json } }, response) {
      const isTaken = posts.some(({ slug }) => slug === json.title);
      const createdAt = '2030-01-01T00:00:00.000Z';
      posts.unshift({ ...post(json.title + (isTaken ? '-2' : '')), ...json, createdAt });
      response.status(201).json(posts[0]);
    },
    '/v1/posts/*'(request, response, next) {
      const { method, path, logged } = request;
      const found = find(request);
      if (!path.split('/')[3]) return next();
      if (!found) return response.status(404).json({});
      if (path.endsWith('/like')) return like(method === 'POST' ? 1 : -1)(request, response);
      if (method === 'DELETE') posts.splice(posts.indexOf(found), 1);
      response.json(Object.assign(found, logged.json));
    },
  };
  return { posts, handlers: Object.fromEntries(Object.entries(handlers).reverse()) };
}

export const test = base.extend({
  /** `visit(resources, options)` takes the resources as source text, so that they can hold functions. */
  visit: async ({ start }, use) => {
    await use(async (resources, options) => {
      const { site, tab } = await start({ config: `{ resources: { ${resources} } }`, ...options });
      const json = async (url, init) => (await tab.fetch(url, init)).json;
      async function read(...urls) {
        for (const url of urls) await tab.fetch(url);
      }
      const hints = async (text) => (await tab.console(text)).map((line) => line.text);
      return { site, tab, app: appIn(tab), json, read, hints };
    });
  },
});
