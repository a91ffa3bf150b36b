import { describe, expect, test } from 'vitest';
import { checkConfig } from '../../../src/core/config/check.js';
import { entryScript } from '../../../src/tools/entry-template.js';
import { findResources } from '../../../src/tools/openapi/resources.js';
import { configurationOf as configured } from '../../../src/tools/openapi/configuration.js';
import { configurationOf } from './command.js';
import { api, array, get, integer, object, post, ref, string } from './openapi-documents.js';

/** The resources as the worker would get them from the generated file. */
function convert(...args) {
  const findings = findResources(api(...args));
  const configuration = configurationOf(entryScript(configured(findings)));
  checkConfig(configuration);
  const reasons = Object.fromEntries(findings.skipped.map(({ path, reason }) => [path, reason]));
  return { resources: configuration.resources, reasons, notes: findings.notes };
}

const posts = array(post);
const urls = ({ resources }) => Object.values(resources).map(({ url }) => url);

test('a list’s parameters are named in a comment, as they are for a recording', () => {
  const parameters = [{ in: 'query', name: 'page\n});' }, { $ref: '#/nowhere' }];
  const list = { get: { ...get(posts).get, parameters } };
  const script = entryScript(configured(findResources(api({ '/posts': list }))));
  expect(script).toMatch(/\/\/ .*what these do: page/);
  expect(Object.keys(configurationOf(script).resources)).toEqual(['posts']);
});

describe('envelopes', () => {
  const data = object({ data: post });
  test.each([
    ['bare', posts, post, { list: null, item: null }],
    [
      'Django REST',
      object({ count: integer, next: string, previous: string, results: posts }),
      post,
      { list: 'results', item: null, total: 'count' },
    ],
    [
      'Laravel',
      object({ data: posts, meta: object({ total: integer }) }),
      data,
      { list: 'data', item: 'data', total: 'meta.total' },
    ],
    [
      'Strapi',
      object({ data: posts, meta: object({ pagination: object({ total: integer }) }) }),
      object({ data: post, meta: object({}) }),
      { list: 'data', item: 'data', total: 'meta.pagination.total' },
    ],
    [
      'Spring',
      object({ totalPages: integer, totalElements: integer, content: posts }),
      post,
      { list: 'content', item: null, total: 'totalElements' },
    ],
    [
      'named',
      object({ posts, postsCount: integer }),
      object({ post }),
      { list: 'posts', item: 'post', total: 'postsCount' },
    ],
    [
      'nested, with an id of its own',
      object({ id: string, data: object({ items: posts, total: integer }) }),
      object({ id: string, data: post }),
      { list: 'data.items', item: 'data', total: 'data.total' },
    ],
    [
      "a count that may be one page's",
      object({ items: posts, count: integer }),
      post,
      { list: 'items', item: null },
    ],
  ])('%s', (_, list, item, envelope) => {
    expect(convert({ '/posts': get(list), '/posts/{id}': get(item) }).resources).toEqual({
      posts: { url: '/posts', id: 'id', idType: 'number', envelope },
    });
  });

  test('come from an example where there is no schema', () => {
    const content = { 'application/json': { example: { docs: [{ _id: 'a' }], totalDocs: 1 } } };
    const { resources } = convert({ '/posts': { get: { responses: { '2xx': { content } } } } });
    expect(resources.posts).toMatchObject({
      id: '_id',
      idType: 'string',
      envelope: { list: 'docs', total: 'totalDocs' },
    });
  });
});

describe('the id', () => {
  const idFor = (parameter, fields) =>
    convert({ [`/articles/{${parameter}}`]: get(object(fields)) }).resources.articles?.id;

  test.each([
    ['slug', { id: integer, slug: string }, 'slug'],
    ['articleSlug', { id: integer, slug: string }, 'slug'],
    ['article_id', { authorId: integer, id: integer }, 'id'],
    ['article-id', { id: integer, articleId: string }, 'articleId'],
    ['id', { _id: string }, '_id'],
    ['id', { author_id: integer, article_id: integer }, 'article_id'],
    ['pk', { id: integer }, 'id'],
  ])('of {%s} among %j is %s', (parameter, fields, id) => {
    expect(idFor(parameter, fields)).toBe(id);
  });

  test.each([
    ['permalink', { id: integer, title: string }],
    ['article', { id: integer, slug: string }],
    ['author', { id: integer, author: post }],
    ['id', { authorId: integer }],
  ])('of {%s} among %j is not guessed', (parameter, fields) => {
    expect(idFor(parameter, fields)).toBeUndefined();
  });
});

describe('schemas', () => {
  test('are read through references, allOf, nullable forms and cycles', () => {
    const schemas = {
      Base: object({ id: { type: ['string', 'null'] } }),
      Node: { allOf: [ref('Base'), ref('Node'), object({ children: array(ref('Node')) })] },
      'Page/Any': object({
        data: { type: 'object' },
        total: { anyOf: [integer, { type: 'null' }] },
      }),
    };
    const page = { allOf: [ref('Page~1Any'), object({ data: array(ref('Node')) })] };
    const paths = { '/nodes': get(page, '*/*'), '/nodes/{id}': get(ref('Node')) };

    expect(convert(paths, { schemas }).resources.nodes).toEqual({
      url: '/nodes',
      id: 'id',
      idType: 'string',
      envelope: { list: 'data', item: null, total: 'total' },
    });
  });

  test('that double at each of 60 levels are read at once', () => {
    const schemas = { 60: post };
    for (let i = 0; i < 60; i++) schemas[i] = { allOf: [ref(i + 1), ref(i + 1)] };
    expect(urls(convert({ '/posts': get(array(ref(0))) }, { schemas }))).toEqual(['/posts']);
  });

  test('that nest without end cost only their own path', () => {
    const schemas = { 50_000: post };
    for (let i = 0; i < 50_000; i++) schemas[i] = ref(i + 1);
    const result = convert({ '/deep': get(ref(0)), '/posts': get(posts) }, { schemas });
    expect(urls(result)).toEqual(['/posts']);
    expect(result.reasons['/deep']).toContain('too deeply');
  });
});

describe('URLs', () => {
  test.each([
    [{ url: '/api/v1/' }, '/api/v1/posts'],
    [{ url: './api' }, '/api/posts'],
    [{ url: 'https://me:secret@api.example.com/v2' }, 'https://api.example.com/v2/posts'],
    [{ url: 'api.example.com/v2' }, 'https://api.example.com/v2/posts'],
    [{ url: 'localhost:3000' }, 'http://localhost:3000/posts'],
    [
      {
        url: 'https://{region}.example.com:{port}/v1',
        variables: { region: { default: 'eu' }, port: { default: 8443 } },
      },
      'https://eu.example.com:8443/v1/posts',
    ],
  ])('start with the server %j', (server, url) => {
    expect(urls(convert({ '/posts': get(posts) }, { servers: [server] }))).toEqual([url]);
  });

  test("prefer a path's own server, and say when others were passed over", () => {
    const paths = { '/posts': get(posts), '/tags': { ...get(posts), servers: [{ url: '/old' }] } };
    const result = convert(paths, { servers: [{ url: '/a' }, { url: '/b' }] });
    expect(urls(result)).toEqual(['/a/posts', '/old/tags']);
    expect(result.notes.join()).toContain('use the first');
  });

  test('keep parents and trailing slashes, and get distinct names', () => {
    const { resources } = convert({
      '/tasks/': get(posts),
      '/projects/{project-id}/tasks/': get(posts),
      '/projects/{pid}/tasks/{id}/': get(post),
    });
    expect(resources).toMatchObject({
      tasks: { url: '/tasks/' },
      projectsTasks: { url: '/projects/:project_id/tasks/', envelope: { list: null, item: null } },
    });
  });
});

test.each([
  ['/login', { post: {} }, 'no GET'],
  ['/report', get(string, 'text/csv'), 'not JSON'],
  ['/me', get(object({ id: integer, items: posts })), 'not a list of records'],
  ['/tags', get(array(string)), 'no id field'],
  ['/posts/recent', get(posts), 'a query beside /posts/{id}'],
  ['/posts/{slug}', get(post), 'same URL as /posts/{id}'],
  ['/by-tag/{tag}', get(posts), 'selects a list'],
  ['/repos/{owner}/{name}', get(post), 'several parts'],
  ['/files/{id}.json', get(post), 'part of a segment'],
  ['/{id}', get(post), 'at the root'],
  ['/far', get({ $ref: 'models.yaml#/Post' }), 'another file (models.yaml#/Post)'],
  ['/lost', get(ref('constructor')), 'not in the document'],
  ['/loop', { $ref: '#/paths/~1loop' }, 'only to itself'],
  ['/zone', { ...get(posts), servers: [{ url: 'https://{zone}.example.com' }] }, '{zone}'],
  ['/live', { ...get(posts), servers: [{ url: 'wss://example.com' }] }, 'not a plain HTTP URL'],
  ['/null', null, 'no GET'],
])('%s is skipped with its reason, and the rest is kept', (path, item, reason) => {
  const result = convert({ '/posts/{id}': get(post), [path]: item }, { schemas: {} });
  expect(urls(result)).toEqual(['/posts']);
  expect(result.reasons).toEqual({ [path]: expect.stringContaining(reason) });
});

test('text from the document stays text', () => {
  const id = 'it\'s \\ `${a}` */ "\n\u2028</script>😀';
  const { resources } = convert({
    [`/o'clock/{${id.replace(/[{}/]/g, '')}}`]: get(object({ [id]: string })),
    '/__proto__': get(posts),
    '/2fa-codes': get(posts),
    '/задачи': get(posts),
  });
  expect(resources.oClock).toMatchObject({ url: "/o'clock", id });
  expect(Object.keys(resources)).toEqual(['oClock', 'proto', '2faCodes', 'задачи']);
});

test('a path whose parameter picks a page of records is no resource', () => {
  const named = object({ id: integer, name: string });
  const page = object({ name: string, items: array(named), total: integer });
  const { resources, reasons } = convert({
    '/items/by': get(array(named)),
    '/items/by/{name}': get(page),
  });
  expect(resources).toEqual({});
  expect(reasons['/items/by/{name}']).toMatch(/selects a list/);
});

test('paths that create, read and edit by id are a resource with no reply described', () => {
  const silent = { responses: { 200: { description: '' } } };
  const crud = (path, key) => ({
    [path]: { get: silent, post: silent },
    [`${path}/{${key}}`]: { get: silent, patch: silent },
  });
  const { resources } = convert({
    ...crud('/cats', 'id'),
    ...crud('/users', 'login'),
    '/health': { get: silent },
  });
  expect(resources).toEqual({ cats: { url: '/cats' } });
});

test('a collection whose item is a download is no resource, since a row would answer for that', () => {
  const result = convert({
    '/files': get(posts),
    '/files/{id}': get(string, 'application/octet-stream'),
    '/posts/{id}': get(post),
  });
  expect(urls(result)).toEqual(['/posts']);
  expect(Object.values(result.reasons)).toContainEqual(expect.stringContaining('item is not JSON'));
});
