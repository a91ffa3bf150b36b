// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { crudRequest, crudResult } from '../../../src/core/records/crud.ts';
import { repositoryOf } from '../../../src/page/repository.ts';

const API = 'http://localhost/api';
const milk = { id: 1, title: 'Milk' };

/** A repository whose requests are noted, and answered with `replies` in turn. */
function todosWith({ info, options = {}, replies = [] }) {
  const sent = [];
  const target = { url: `${API}/todos`, headers: [], ...info };
  const worker = {
    address: (call) => crudRequest(target, call),
    unwrap: (body, isList) => crudResult(body, isList, { envelope: { list: target.list } }),
  };
  const call = async (name, resource, ...args) => worker[name](...args);
  async function send(url, init) {
    sent.push({ ...init, url, headers: Object.fromEntries(init.headers) });
    const reply = replies.shift() ?? [];
    return reply instanceof Response ? reply : new Response(JSON.stringify(reply));
  }
  return { todos: repositoryOf('todos', options, call, send, () => {}), sent };
}

test('a query repeats a key for each value, and leaves out what is undefined', async () => {
  const { todos, sent } = todosWith({});
  await todos.list({ tag: ['a', 'b&c'], done: false, page: undefined });
  expect(sent[0].url).toBe(`${API}/todos?tag=a&tag=b%26c&done=false`);
});

test.for([
  ['/todos', 0, '/todos/0'],
  ['/todos', 'a/b?', '/todos/a%2Fb%3F'],
  ['/todos/', 7, '/todos/7/'],
  ['/projects/:project/todos', 7, '/projects/x%2Fy/todos/7'],
])('under %s, the record %s is at %s', async ([path, id, expected]) => {
  const { todos, sent } = todosWith({
    info: { url: API + path },
    options: { params: { project: 'x/y' } },
  });
  await todos.get(id);
  expect(sent[0].url).toBe(API + expected);
});

test('a missing parent is named, and nothing is sent', async () => {
  const { todos, sent } = todosWith({ info: { url: `${API}/projects/:project/todos` } });
  await expect(todos.list()).rejects.toThrow('params.project');
  expect(sent).toEqual([]);
});

test.for([
  ['a bare array', [milk]],
  ['results, beside another array', { warnings: [], results: [milk] }],
  ['a named envelope', { todos: [milk], todosCount: 1 }],
  ['the configured path', { data: [], page: { rows: [milk] } }, 'page.rows'],
])('a list is found in %s', async ([, reply, list]) => {
  expect(await todosWith({ info: { list }, replies: [reply] }).todos.list()).toEqual([milk]);
});

test('a reply without a list is an error, not an empty list', async () => {
  const { todos } = todosWith({ replies: [{ message: 'Hello' }] });
  await expect(todos.list()).rejects.toThrow('gave no list');
});

test.for([
  ['todo', { todo: { title: 'Milk' } }],
  [null, { title: 'Milk' }],
])('where the wrapper is %s, a create sends %j and unwraps the reply', async ([wrapper, body]) => {
  const { todos, sent } = todosWith({
    info: { wrapper },
    replies: [{ todo: milk }],
  });
  expect(await todos.create({ title: 'Milk' })).toEqual(milk);
  expect(JSON.parse(sent[0].body)).toEqual(body);
});

test('an update that is answered with 204 reads the record back', async () => {
  const { todos, sent } = todosWith({ replies: [new Response(null, { status: 204 }), milk] });
  expect(await todos.update(1, { title: 'Milk' })).toEqual(milk);
  expect(sent.map(({ method }) => method)).toEqual(['PATCH', 'GET']);
});

test("requests carry the app's newest credentials, unless the repository has its own", async () => {
  const info = {
    headers: [
      ['authorization', 'Bearer a'],
      ['x-csrf-token', 't'],
    ],
  };
  const { todos, sent } = todosWith({ info, options: { headers: { authorization: 'Bearer b' } } });
  await todos.delete(1);
  expect(sent[0].headers).toEqual({ authorization: 'Bearer b', 'x-csrf-token': 't' });
});

test('an error status rejects with the request and the status', async () => {
  const { todos } = todosWith({ replies: [new Response('{}', { status: 422 })] });
  await expect(todos.create({})).rejects.toMatchObject({
    code: 'request-failed',
    status: 422,
    message: `[larder] POST ${API}/todos gave 422. See node_modules/larder-sw/docs/reference/messages.md#request-failed`,
  });
});
