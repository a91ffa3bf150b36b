import {
  appIn,
  delivered,
  expect,
  lines,
  test,
  titles,
  todos,
  waiting,
} from '../support/outbox-fixtures.js';

test('offline writes get the answers that the server would give, and reach it later', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  const created = await app.post('/api/todos', { title: 'New' });
  expect(created).toMatchObject({
    status: 201,
    source: 'queued',
    json: { id: expect.any(Number), title: 'New' },
    headers: { location: site.url(`/api/todos/${created.json.id}`) },
  });
  const answers = [
    await tab.xhr('/api/todos/1', { method: 'PATCH', json: { done: true } }),
    await app.put('/api/todos/2', { title: 'Replaced' }),
    await app.delete('/api/todos/3'),
  ];
  const edited = [
    { id: 1, title: 'Buy milk', done: true },
    { id: 2, title: 'Replaced' },
  ];
  expect(answers.map(({ status, source, json }) => [status, source, json])).toEqual(
    [...edited, {}].map((json) => [200, 'queued', json]),
  );

  await reconnect();
  expect(site.data.todos).toEqual([...edited, { id: 4, title: 'New' }]);
  expect(await app.outbox()).toEqual([]);
});

test('an answer has the envelope and the kind of key that the server uses', async ({ start }) => {
  const post = { _id: 'a1', title: 'First' };
  const { site, tab } = await start({
    config: { resources: { posts: { url: '/api/posts', writes: 'queue' } } },
    handlers: { 'GET /api/posts/a1': (_, response) => response.json({ post }) },
  });
  const app = appIn(tab);
  await tab.fetch('/api/posts/a1');
  site.down();
  await tab.waitFor(() => fetch('/api/posts/a1'));
  expect((await app.post('/api/posts', { post: { title: 'New' } })).json).toEqual({
    post: { _id: expect.any(String), title: 'New' },
  });
  expect((await app.patch('/api/posts/a1', { post: { draft: true } })).json).toEqual({
    post: { ...post, draft: true },
  });
  expect(await app.delete('/api/posts/a1')).toMatchObject({ status: 204, text: '' });
});

test('only what has opted in is queued, and never a sign-in', async ({ startOffline }) => {
  const config = `{
    resources: { todos: ${JSON.stringify(todos)}, payments: { url: '/api/payments' } },
    routes: [
      { match: '/api/todos/:id/archive', writes: 'queue' },
      { match: '/api/login', writes: 'queue' },
      { match: '/api/graphql', method: 'POST', writes: 'queue',
        queuedReply: async (request) => Response.json({ data: (await request.json()).variables }) },
    ] }`;
  const { site, app, reconnect } = await startOffline({ config });
  for (const url of ['/api/login', '/api/payments', '/api/todos/1/charge', '/api/other'])
    expect(await app.post(url, {}), url).toMatchObject({ error: 'TypeError' });
  expect(await app.post('/api/graphql', { query: '{ todos { id } }' })).toHaveProperty('error');

  expect(await app.post('/api/todos/1/archive')).toMatchObject({ status: 202, source: 'queued' });
  expect(
    await app.post('/api/graphql', { query: 'mutation { like }', variables: { like: 1 } }),
  ).toMatchObject({ status: 200, source: 'queued', json: { data: { like: 1 } } });
  site.handle('POST /api/todos/1/archive', (_, response) => response.sendStatus(204));
  site.handle('POST /api/graphql', (_, response) => response.json({ errors: [{ message: 'No' }] }));
  await reconnect();
  expect(lines(delivered(site))).toEqual(['POST /api/todos/1/archive', 'POST /api/graphql']);
  expect(await app.states()).toEqual(['failed: refused']);
});

test('a first attempt is stored before it is sent, and the app gets its real reply', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { todos: { ...todos, timeout: '30s' } } },
  });
  const app = appIn(tab);
  const queued = await tab.collect('queued');
  const sending = site.hold('POST');
  await tab.evaluate(() => void (window.sent = fetch('/api/todos', { method: 'POST' })));
  await sending.reached();
  expect(await app.states()).toEqual([waiting]);
  sending.release();
  expect(await tab.evaluate(async () => (await window.sent).json())).toEqual({ id: 4 });

  for (const status of [401, 422, 429, 500]) {
    site.reply('POST', { status, json: { error: 'No' } }, { times: 1 });
    const answer = await app.post('/api/todos', { title: 'Refused' });
    expect(answer).toMatchObject({ status, source: null, json: { error: 'No' } });
  }
  expect(await app.outbox()).toEqual([]);
  expect(await queued()).toEqual([]);

  for (const status of [502, 503, 504]) {
    site.reply('POST', { status }, { times: 1 });
    const answer = await app.post('/api/todos', { title: `${status}` });
    expect(answer).toMatchObject({ status: 201, source: 'queued' });
    await app.flush();
  }
  expect(titles(site.data.todos).slice(4)).toEqual(['502', '503', '504']);
});

for (const [when, options] of [
  ['once a first attempt times out', { timeout: '200ms' }],
  ['at once under write-behind', { writes: 'write-behind', timeout: '5m' }],
]) {
  test(`the app is answered ${when}, and the send goes on`, async ({ start }) => {
    const { site, tab } = await start({
      config: { resources: { todos: { ...todos, ...options } } },
    });
    const synced = await tab.collect('synced');
    const slow = site.hold('POST');
    const answer = await appIn(tab).post('/api/todos', { title: 'Slow' });
    expect(answer).toMatchObject({ status: 201, source: 'queued' });
    await slow.reached();
    slow.release();
    await expect.poll(synced).toMatchObject([{ temporaryId: answer.json.id, serverId: 4 }]);
    expect(site.requests('POST')).toHaveLength(1);
  });
}

test('a multipart upload and a form are replayed byte for byte', async ({ startOffline }) => {
  const { site, tab, reconnect } = await startOffline();
  const photo = Array.from({ length: 5000 }, (_, i) => i % 256);
  const answers = await tab.evaluate(async (photo) => {
    const form = new FormData();
    form.set('title', 'Café');
    form.set('photo', new File([new Uint8Array(photo)], 'photo.png', { type: 'image/png' }));
    const post = async (body) => (await fetch('/api/todos', { method: 'POST', body })).json();
    return [await post(form), await post(new URLSearchParams('title=a+b%26%C3%A9&tag=1&tag=2'))];
  }, photo);
  expect(titles(answers)).toEqual(['Café', 'a b&é']);
  await reconnect();

  const [upload, form] = delivered(site);
  const boundary = `--${upload.headers['content-type'].split('boundary=')[1]}`;
  const part = `${boundary}\r\nContent-Disposition: form-data; name=`;
  const expected = [
    `${part}"title"\r\n\r\nCafé\r\n`,
    `${part}"photo"; filename="photo.png"\r\nContent-Type: image/png\r\n\r\n`,
    photo,
    `\r\n${boundary}--\r\n`,
  ];
  expect(upload.body).toEqual(Buffer.concat(expected.map((piece) => Buffer.from(piece))));
  expect(form.headers['content-type']).toContain('application/x-www-form-urlencoded');
  expect(`${form.body}`).toBe('title=a+b%26%C3%A9&tag=1&tag=2');
});
