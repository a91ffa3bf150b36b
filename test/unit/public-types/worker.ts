import * as z from 'zod/mini';
import { customSource, mapped, memoryStore, validated, type Config } from '../../../sw/index.js';
import { exactly } from './exactly.js';

interface Todo {
  id: number;
  title: string;
}

const source = customSource<Todo, { prefix: string }>({
  query: (params) => ({ prefix: params.get('prefix') ?? '' }),
  list: (query) => (exactly<{ prefix: string }>()(query, true), []),
  update: async (id, changes) => (exactly<Partial<Todo>>()(changes, true), null),
});
customSource<Todo>({ list: (query) => (exactly<URLSearchParams>()(query, true), []) });
// @ts-expect-error The record lacks its title.
customSource<Todo>({ get: () => ({ id: 1 }) });
// @ts-expect-error The query lacks its prefix.
customSource<Todo, { prefix: string }>({ query: () => ({}) });

export const configs: Config[] = [
  {
    store: memoryStore(),
    routes: [{ match: (url) => url.pathname === '/a', strategy: 'race', maxAge: '5m' }],
    resources: {
      todos: {
        url: '/api/todos',
        dialect: 'json-server',
        source: () => mapped(source, { toApp: ({ title }: Todo) => ({ text: title }) }),
        repository: (standard) => validated(standard, z.object({ text: z.string() })),
      },
    },
  },
  {
    resources: {
      posts: {
        url: '/api/posts',
        order: '-createdAt',
        defaults: async ({ body, read }) => ({ slug: body.title, author: await read('/api/me') }),
        actions: { 'POST like': (post) => ({ likes: post.likes + 1 }), 'POST trash': null },
        relations: { author: 'users', project: { resource: 'projects', key: 'projectId' } },
        lists: { '/api/users/:id/posts': (post, { id }) => post.author.id === id },
      },
    },
  },
  // @ts-expect-error A list is `true` or a test.
  { resources: { posts: { url: '/a', lists: { '/b': 'posts' } } } },
  // @ts-expect-error There is no such strategy.
  { routes: [{ match: '/a', strategy: 'cache-last' }] },
  // @ts-expect-error This is not a duration.
  { routes: [{ match: '/a', maxAge: '5 minutes' }] },
  // @ts-expect-error A resource needs a URL.
  { resources: { todos: {} } },
  // @ts-expect-error There is no such dialect.
  { resources: { todos: { url: '/a', dialect: 'spring' } } },
];
