/** Each server runs on loopback. `load` replaces its posts. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import fortune from 'fortune';
import fortuneHttp from 'fortune-http';
import jsonApi from 'fortune-json-api';
import jsonServer from 'json-server';
import { createApp } from 'json-server-1/lib/app.js';

const POST = {
  title: String,
  status: String,
  note: String,
  views: Number,
  starRating: Number,
  done: Boolean,
  createdAt: Date,
  tags: Array(String),
  author: Object,
};

const listeners = {
  'json-server': (posts) => jsonServer.create().use(jsonServer.router({ posts })),
  'json-server-1': (posts) => createApp({ data: { posts }, write() {} }).attach,
  async 'json-api'(posts) {
    const adapter = [fortune.adapters.memory, { recordsPerType: 0 }];
    const store = fortune({ post: { ...POST } }, { adapter });
    await store.connect();
    const records = posts.map((post) => ({ ...post, createdAt: new Date(post.createdAt) }));
    if (records.length) await store.create('post', records);
    const listener = fortuneHttp(store, { serializers: [jsonApi] });
    // It has answered with an error status by the time it rejects.
    return (request, response) => listener(request, response).catch(() => {});
  },
};

export async function startServer(name) {
  let listener;
  const server = createServer((request, response) => listener(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/posts`;
  return {
    url,
    async load(posts) {
      listener = await listeners[name](structuredClone(posts));
    },
    async get(query) {
      const response = await fetch(url + query);
      const text = await response.text();
      const headers = [...response.headers].filter(([key]) => /^(link|x-total-count)$/.test(key));
      return response.ok ? { body: JSON.parse(text), headers: Object.fromEntries(headers) } : text;
    },
    close: () => server.close().closeAllConnections(),
  };
}
