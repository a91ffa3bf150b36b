import {
  appIn,
  delivered,
  expect,
  honourKeys,
  keyOf,
  lines,
  shopping,
  test,
  titles,
  todos,
  waiting,
} from '../../support/outbox-fixtures.js';

test('writes and temporary ids outlive a worker that is stopped during a send', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline(shopping);
  honourKeys(site);
  const list = (await app.post('/api/lists', { name: 'Trip' })).json;
  const item = (await app.post('/api/items', { listId: list.id, name: 'Tent' })).json;
  await app.patch(`/api/items/${item.id}`, { packed: true });
  await tab.stopWorker();
  expect((await tab.fetch(`/api/items?listId=${list.id}`)).json).toEqual([
    { ...item, packed: true },
  ]);

  const sending = site.holdReply('POST /api/lists', { times: 1 });
  await expect.poll(() => site.data.lists).toHaveLength(2);
  await tab.stopWorker();
  expect(await app.states()).toEqual([waiting, waiting, waiting]);
  sending.release();
  await reconnect();

  const sent = delivered(site);
  expect(lines(sent)).toEqual([
    'POST /api/lists',
    'POST /api/lists',
    'POST /api/items',
    'PATCH /api/items/2',
  ]);
  expect(keyOf(sent[1])).toBe(keyOf(sent[0]));
  await tab.stopWorker();
  expect((await app.patch(`/api/items/${item.id}`, { name: 'Tarp' })).json).toEqual({
    id: 2,
    listId: 2,
    name: 'Tarp',
    packed: true,
  });
});

test('a create that arrived just before the worker stopped shows once', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline();
  await app.patch('/api/todos/1', { done: true });
  await app.post('/api/todos', { title: 'New' });
  site.refuse('POST');
  site.holdReply('POST', { times: 1 });
  outage.release();
  await expect.poll(() => site.data.todos).toHaveLength(4);
  await tab.stopWorker();
  expect(titles((await tab.fetch('/api/todos')).json)).toEqual(titles(site.data.todos));
});

for (const [server, onUnsure] of [
  ['honours idempotency keys', 'resend'],
  ['ignores them, by looking first', 'look-first'],
]) {
  test(`200 writes arrive once and in order through a killed browser, where the server ${server}`, async ({
    serve,
    launchOnProfile,
  }) => {
    const site = await serve({ config: { resources: { todos: { ...todos, onUnsure } } } });
    if (onUnsure === 'resend') honourKeys(site);
    async function reopen() {
      const browser = await launchOnProfile();
      const tab = await browser.newTab(site.url());
      await tab.ready();
      return { browser, tab };
    }
    const made = Array.from({ length: 150 }, (_, i) => ({ title: `Todo ${i}`, done: i % 3 === 0 }));

    let { browser, tab } = await reopen();
    await tab.fetch('/api/todos');
    const outage = site.refuse('/api/*');
    const sources = await tab.evaluate(async (made) => {
      const sources = [];
      async function send(method, url, todo) {
        const headers = { 'Content-Type': 'application/json' };
        const response = await fetch(url, { method, headers, body: JSON.stringify(todo) });
        sources.push(response.headers.get('Larder-Source'));
        return response.json();
      }
      for (const { title, done } of made) {
        const { id } = await send('POST', '/api/todos', { title, done: false });
        if (done) await send('PATCH', `/api/todos/${id}`, { done });
      }
      return sources;
    }, made);
    expect(sources).toEqual(Array(200).fill('queued'));

    // The server has applied this create, and the browser never hears of it.
    const last = site.holdReply(({ json }) => json?.title === 'Todo 60', { times: 1 });
    outage.release();
    await expect.poll(() => site.data.todos, { timeout: 60_000 }).toHaveLength(64);
    await browser.kill();
    last.release();

    const stillOut = site.refuse('/api/*');
    ({ tab } = await reopen());
    expect((await tab.fetch('/api/todos')).json.slice(3)).toMatchObject(made);
    stillOut.release();
    await expect.poll(appIn(tab).states, { timeout: 60_000, interval: 250 }).toEqual([]);
    expect(site.data.todos.slice(3)).toEqual(made.map((todo, i) => ({ ...todo, id: i + 4 })));
  }, 180_000);
}
