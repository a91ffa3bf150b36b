import { runInNewContext } from 'node:vm';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, test } from 'vitest';
import { declare } from '../../../src/core/protocols/declarations.js';
import { checkOf, har, harEntry, learnFrom } from '../../support/recording.js';
import { folder, larderSw } from './command.js';

function routeIn(script) {
  let route;
  runInNewContext(script, {
    importScripts() {},
    larder: { start: ({ routes }) => ([route] = routes) },
  });
  const run = (name, input) =>
    JSON.parse(
      JSON.stringify(
        declare(route.mutations, name, input, { newId: () => 8, hint: expect.unreachable }),
      ),
    );
  return { route, run };
}

const todo = { __typename: 'Todo', id: 1, title: 'A secret', done: false };
const FIELDS = '{ __typename id title done }';
const recording = har(
  [
    [`{ todos ${FIELDS} }`, { todos: [todo] }],
    [`{ todo(id: 1) ${FIELDS} next(id: 1) ${FIELDS} }`, { todo, next: { ...todo, id: 2 } }],
    [
      `mutation { addTodo(input: { title: "A secret" }) { ok todo ${FIELDS} } }`,
      { addTodo: { ok: true, todo } },
    ],
    [`mutation { tick(id: 1, done: true) ${FIELDS} }`, { tick: { ...todo, done: true } }],
    ['mutation { deleteTodo(id: 1) }', { deleteTodo: true }],
    ['mutation { login(code: 1) }', { login: true }],
  ].map(([query, data]) =>
    harEntry('http://app.test/gql', { method: 'POST', sent: { query }, json: { data } }),
  ),
);

test('a recording gives the route, and with --queue a draft of each mutation but a sign-in', async () => {
  const reads = { match: '/gql', protocol: 'graphql', normalize: { lookups: { todo: 'Todo' } } };
  expect(routeIn((await learnFrom(recording)).stdout).route).toEqual(reads);

  const { stdout } = await learnFrom(recording, '--queue');
  const { route, run } = routeIn(stdout);
  const record = { __typename: 'Todo', id: 8, title: 'Tea', done: false };
  expect(Object.keys(route.mutations)).toEqual(['addTodo', 'tick', 'deleteTodo']);
  expect(run('addTodo', { input: { title: 'Tea' } })).toMatchObject({
    result: { ok: true, todo: record },
    moves: [{ kind: 'enters', record, list: 'todos' }],
  });
  expect(run('tick', { id: 3, done: true }).result).toEqual({
    __typename: 'Todo',
    id: 3,
    done: true,
  });
  expect(run('deleteTodo', { id: 3 })).toMatchObject({ result: true, deleted: [{ id: 3 }] });
  expect(stdout).not.toContain('secret');
  expect(await checkOf(stdout)).toMatchObject({ code: 0 });
});

const SCHEMA = `
  interface Node { id: ID! }
  type Task implements Node { id: ID!, text: String!, votes: Int!, note: String }
  type Edge { cursor: String!, node: Task }
  type Tasks { edges: [Edge] }
  type Viewer { tasks(first: Int): Tasks }
  input NewTask { text: String!, note: String }
  type Added { task: Task }
  type Query { node(id: ID!): Node, task(id: ID!): Task, parent(id: ID!): Task, viewer: Viewer }
  type Mutation { createTask(input: NewTask!): Added, pay: Boolean }`;

test.each([
  ['schema.graphql', SCHEMA],
  ['schema.json', JSON.stringify({ data: introspectionFromSchema(buildSchema(SCHEMA)) })],
])('%s gives lookups, interfaces and drafts', async (file, text) => {
  const { stdout } = await larderSw(folder({ [file]: text }), 'learn', file, '--queue');
  const { route, run } = routeIn(stdout);
  expect(route.normalize).toEqual({
    lookups: { node: 'Node', task: 'Task' },
    possibleTypes: { Node: ['Task'] },
    globalIds: true,
  });
  expect(route.mutations.pay).toBeNull();
  expect(run('createTask', { input: { text: 'Tea' } })).toMatchObject({
    result: { __typename: 'Added', task: { id: '8', text: 'Tea', votes: 0, note: null } },
    moves: [{ list: 'viewer.tasks' }],
  });
});

test.each(['type Query {', '{ tasks }'])('the file %j is refused by its name', async (text) => {
  const { code, stderr } = await larderSw(folder({ 'a.graphql': text }), 'learn', 'a.graphql');
  expect([code > 0, stderr]).toEqual([true, expect.stringMatching(/a\.graphql: this.*schema/)]);
});
