import { workerScript } from '../../support/fixtures.js';
import { todos, waiting } from '../../support/outbox-fixtures.js';
import { expect, miss, test } from '../../support/users-fixtures.js';

/** Posts each call as the page script would, and gives the code of its error. */
const post = (calls) =>
  Promise.all(
    calls.map(
      ([name, args]) =>
        new Promise((resolve) => {
          const { port1, port2 } = new MessageChannel();
          port1.onmessage = ({ data }) => resolve(data.code ?? 'accepted');
          navigator.serviceWorker.controller.postMessage({ larder: name, args }, [port2]);
        }),
    ),
  );

const nested = (depth) => '{"a":'.repeat(depth) + 1 + '}'.repeat(depth);

test('bad calls are refused, and change nothing', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.read();
  await device.queue('First');
  const request = { url: site.url('/api/todos'), method: 'POST', headers: [] };
  const calls = [
    ...['start', '__proto__', 'constructor', ''].map((name) => [name, [{ remove: true }]]),
    ['clear', 'not a list'],
    ['uninstall', ['yes']],
    ['setUser', []],
    ['setUser', ['']],
    ['setUser', [{}]],
    ['setUser', ['x'.repeat(16_385)]],
    ['setHeaders', [[['no name', 'x']]]],
    ['setHeaders', [[], 'data:,']],
    ['invalidate', [7]],
    ['prime', [Array(1001).fill('/api/config')]],
    ['address', ['__proto__', {}]],
    ['discard', ['__proto__']],
    ['retry', ['unknown', {}]],
    ['seen', [request, -1]],
    ['seen', [{ ...request, url: 'http://' }, 0]],
    ['seen', [{ ...request, ...JSON.parse('{"__proto__":{}}') }, 0]],
    ['seen', [request, 0, { status: 9999, headers: [] }]],
    ['shell', ['', ['not a URL']]],
    ['commit', [[{ ...request, body: 'text' }]]],
    ['commit', [[{ ...request, temporaryId: 1 }]]],
    ['commit', [Array(1001).fill(request)]],
  ];
  const codes = await tab.evaluate(post, calls);
  const others = calls.flatMap(([name], i) =>
    codes[i] === 'bad-argument' ? [] : [i, name, codes[i]],
  );
  expect(others).toEqual([]);

  await tab.evaluate(() => {
    for (const data of [null, 'clear', [], { larder: 7 }, { larder: 'unknown' }])
      navigator.serviceWorker.controller.postMessage(data);
  });
  expect(await tab.evaluate(post, [['invalidate', ['/'.padEnd(16_384, 'x')]]])).toEqual([
    'accepted',
  ]);
  expect(await device.readOffline()).toMatchObject({ source: 'cache' });
  expect(await device.states()).toEqual([waiting]);
});

test('__proto__ in a body, an id or a query is plain data', async ({ startShared }) => {
  const probe = `addEventListener('message', ({ data, ports }) =>
    data === 'probe' && ports[0].postMessage(Object.keys(Object.prototype)));`;
  const files = { 'larder-sw.js': probe + workerScript({ resources: { todos } }) };
  const { site, tab, device } = await startShared({}, { files });
  const rows = '[{"id":"__proto__","n":1},{"id":"a","__proto__":{"n":2}}]';
  site.handle('GET /api/todos', (_, response) => response.type('json').send(rows));
  await tab.fetch('/api/todos');
  site.down();
  const textOf = async (url) => (await tab.fetch(url)).text;
  await expect.poll(() => textOf('/api/todos/__proto__')).toBe('{"id":"__proto__","n":1}');
  expect(await textOf('/api/todos/a')).toBe('{"id":"a","__proto__":{"n":2}}');
  for (const rest of ['/constructor', '?__proto__=1', '?__proto__.n=2', '?_sort=constructor'])
    expect(await tab.fetch(`/api/todos${rest}`), rest).toMatchObject(miss);

  const fields = '"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}';
  const body = JSON.parse(`{${fields}}`);
  expect((await device.post('/api/todos', body)).text).toContain(fields);
  await device.patch('/api/todos/__proto__', body);
  expect(await textOf('/api/todos/__proto__')).toBe(`{"id":"__proto__","n":1,${fields}}`);

  site.up();
  site.reply('GET /api/todos/__proto__', { json: { id: '__proto__', n: 3 } });
  const taken = site.reply(({ method }) => method !== 'GET', { json: { id: 'b' } });
  await device.flush();
  expect(taken.hits.map(({ body }) => `${body}`)).toEqual(Array(2).fill(`{${fields}}`));
  const inherited = await tab.evaluate(
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data }) => resolve(data);
        navigator.serviceWorker.controller.postMessage('probe', [port2]);
      }),
  );
  expect(inherited).toEqual([]);
});

test('deep JSON is carried whole but not looked into', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const list = `[{"id":1,"deep":${nested(100)}}]`;
  site.handle('GET /api/todos', (_, response) => response.type('json').send(list));
  await tab.fetch('/api/todos');
  site.down();
  await expect.poll(async () => (await tab.fetch('/api/todos')).text).toBe(list);
  expect(await tab.fetch('/api/todos/1')).toMatchObject(miss);

  const body = nested(50_000);
  const headers = { 'Content-Type': 'application/json' };
  const reply = await tab.evaluate(
    async (init) => (await fetch('/api/todos', init)).headers.get('Larder-Source'),
    { method: 'POST', body, headers },
  );
  expect(reply).toBe('queued');
  expect(await tab.evaluate(async () => (await larder.outbox.list()).length)).toBe(1);
  const taken = site.reply('POST', { status: 201, json: { id: 2 } });
  await device.flush();
  expect(taken.hits.map((hit) => `${hit.body}` === body)).toEqual([true]);
});

test('queries that would take for ever are misses, and the worker goes on', async ({
  startShared,
}) => {
  const data = { todos: [{ id: 1, title: `${'a'.repeat(20_000)}!` }] };
  const { site, tab } = await startShared({}, { data });
  await tab.fetch('/api/todos');
  site.down();
  await expect.poll(() => tab.fetch('/api/todos?id=1')).toMatchObject({ source: 'derived' });
  const queries = ['title_like=(a%2B)%2B$', 'title_like=a*a*a*a*a*b', 'id=1&'.repeat(1000)];
  for (const query of queries) expect(await tab.fetch(`/api/todos?${query}`)).toMatchObject(miss);
  expect((await tab.fetch(`/api/todos?title_like=${'a.*'.repeat(20)}b`)).json).toEqual([]);
});
