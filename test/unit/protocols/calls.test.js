import { describe, expect, test } from 'vitest';
import { createOperationReader } from '../../../src/backends/graphql/document.js';
import { graphqlWith } from '../../../src/core/protocols/graphql/index.js';
import { trpc } from '../../../src/core/protocols/trpc/index.js';

const read = createOperationReader();
const graphql = graphqlWith({ operationOf: (call) => read(call.query, call), advice: 'Unknown' });
const callsIn = (sent) => trpc(sent, false) ?? graphql(sent, false);

function posted(path, body, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const url = `http://localhost${path}`;
  return callsIn({ method: 'POST', url, body: text, headers: new Headers(headers) });
}
const statuses = (calls, reply) =>
  calls
    .resultsIn(typeof reply === 'string' ? reply : JSON.stringify(reply))
    ?.map(({ status }) => status);

test.each([
  ['/api/import?batch=1', { rows: [] }],
  ['/api/import?batch=1', [1, 2]],
  ['/api/search', { query: 'milk' }],
  ['/api/todos', [{ title: 'Milk' }]],
  ['/api/todos', ''],
])('a POST to %s of %j is in no protocol', (path, body) => {
  expect(posted(path, body)).toBeUndefined();
});

describe('GraphQL', () => {
  const queued = (call, declared = () => undefined) =>
    posted('/graphql', call).list[0].queuedResult(declared).data;

  test('a declared result gets the arguments, from literals, variables and defaults', () => {
    const query = `# A comment with a { in it
      query Other { a }
      mutation Add($n: Int = 3, $tags: [String!]! = ["x"], $gone: ID) {
        add(input: { n: $n, tags: $tags, id: $gone, kind: BIG, text: "a } \\" b", none: null, f: -1.5e1 })
      }`;
    const call = { query, operationName: 'Add', variables: { tags: ['y'] } };
    expect(JSON.parse(JSON.stringify(queued(call, (_, input) => input))).add.input).toEqual({
      n: 3,
      tags: ['y'],
      kind: 'BIG',
      text: 'a } " b',
      none: null,
      f: -15,
    });
  });

  test('a declared result is cut to what the mutation selects', () => {
    const query = `mutation { __typename ...Root pay @skip(if: true) }
      fragment Root on Mutation { a: add { id ... on Post { by { n: name } } ... on Link { url } by { age } } }`;
    const result = { __typename: 'Post', id: 1, secret: 2, by: [{ name: 'Ann' }] };
    expect(queued({ query }, () => result)).toEqual({
      __typename: 'Mutation',
      a: { id: 1, by: [{ n: 'Ann', age: null }] },
    });
  });

  test.each([
    'mutation { add(a: ',
    'mutation { ...A } fragment A on Mutation { ...A }',
    `mutation { add(a: "${'x'.repeat(1e5)}`,
    'mutation { ...Missing }',
    'mutation A { a } mutation B { b }',
  ])('a document that no server would run is not queued: %#', (query) =>
    expect(posted('/graphql', { query }).whyNotQueued).toBe('Unknown'),
  );

  test('an upload is read by its operations', () => {
    const body = `--x\r\nContent-Disposition: form-data; name="operations"\r\n\r\n{"query":"mutation { attach }"}\r\n--x--`;
    const calls = posted('/graphql', body, { 'content-type': 'multipart/form-data; boundary=x' });
    expect(calls.list[0].mutations).toEqual(['attach']);
  });

  test.each([
    [{ extensions: { code: 'UNAUTHENTICATED' } }, 401],
    [{ extensions: { code: 'invalid-jwt' } }, 401],
    [{ extensions: { http: { status: 401 } } }, 401],
    [{ errorType: 'UnauthorizedException' }, 401],
    [{ extensions: { code: 'FORBIDDEN' } }, 400],
    [{ message: 'Unauthenticated users are not listed' }, 400],
  ])('the error %j stands for a %i', (error, status) => {
    const calls = posted('/graphql', { query: 'mutation { add }' });
    expect(statuses(calls, { errors: [error] })).toEqual([status]);
  });

  test.each([
    [undefined, [undefined], false],
    [null, [['a']], false],
    [{ a: null, b: null }, [['a'], ['b']], false],
    [null, [['b']], true],
    [{ a: null, b: 1 }, [['a']], true],
    [null, [['a', 'by']], true],
  ])('with data %j and errors at %j, some of it has run: %s', (data, paths, expected) => {
    const reply = JSON.stringify({ data, errors: paths.map((path) => ({ path })) });
    const [result] = posted('/graphql', { query: 'mutation { a b }' }).resultsIn(reply);
    expect(result.hasRunInPart).toBe(expected);
  });
});

describe('tRPC', () => {
  const batch = (headers) => posted('/rpc/a,b?x=1&batch=1', { 1: { n: 1 } }, headers);

  test('a batch is narrowed with its other parameters, and its inputs renumbered', () => {
    expect(batch().only([1])).toEqual({
      url: 'http://localhost/rpc/b?x=1&batch=1',
      body: '{"0":{"n":1}}',
    });
  });

  test('an error with no status has that of its code, and one may stand for all calls', () => {
    expect(statuses(batch(), [{ result: {} }, { error: { code: -32001 } }])).toEqual([200, 401]);
    expect(statuses(batch(), { error: { code: -32603 } })).toEqual([500, 500]);
  });

  test('a call that a stream leaves open has not succeeded', () => {
    const stream = '{"0":[[0],[null,0,0]],"1":[[0],[null,0,1]]}\n[1,0,[[{"result":{}}]]]\n';
    expect(statuses(batch({ 'trpc-accept': 'application/jsonl' }), stream)).toEqual([500, 200]);
  });

  test('data that speaks of an error is a success', () => {
    const item = { result: { data: { error: { code: -32001 } } } };
    expect(statuses(batch(), [item, item])).toEqual([200, 200]);
  });
});
