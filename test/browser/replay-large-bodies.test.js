import { workerMemory } from '../support/browser/worker-memory.js';
import { engine } from '../support/fixtures.js';
import { bodies, delivered, expect, onCreate, settle, test } from '../support/replay-fixtures.js';

test('a large JSON body shows while it waits, and is replayed byte for byte', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  const notes = 'Größe '.repeat(25_000);
  const body = `{ "title" : "Large",\n  "price": 1.50, "sign": "\\u20ac", "notes": "${notes}" }`;
  const headers = { 'Content-Type': 'application/json' };
  const { source, json } = await tab.fetch('/api/todos', { method: 'POST', headers, body });
  expect(source).toBe('queued');
  await app.patch(`/api/todos/${json.id}`, { done: true });

  const shown = [
    (await tab.fetch('/api/todos')).json[3],
    (await tab.fetch(`/api/todos/${json.id}`)).json,
    (await app.outbox())[0].body,
  ];
  expect(shown.map((row) => [row?.title, row?.notes === notes])).toEqual(
    Array(3).fill(['Large', true]),
  );
  await reconnect();
  await settle(app);
  expect(delivered(site)[0].body.equals(Buffer.from(body))).toBe(true);
  expect(site.data.todos[3]).toMatchObject({ id: 4, done: true });
});

test('a temporary id in a large JSON body gives way to the real one', async ({ startOffline }) => {
  const { site, app, reconnect } = await startOffline();
  const parentId = (await app.post('/api/todos', { title: 'Parent' })).json.id;
  await app.post('/api/todos', { notes: 'x'.repeat(200_000), parentId });
  await reconnect();
  await settle(app);
  expect([site.data.todos[4].parentId, site.data.todos[4].notes.length]).toEqual([4, 200_000]);
});

test('large JSON bodies still go in one batch', async ({ startOffline }) => {
  const config = { batch: { url: '/api/batch' } };
  const { site, tab, app, reconnect } = await startOffline({ config });
  site.handle('POST /api/batch', (request, response) =>
    response.json(
      request.logged.json.requests.map((_, i) => ({ status: 201, body: { id: i + 4 } })),
    ),
  );
  await tab.evaluate(() =>
    larder.transaction(async (tx) => {
      for (const letter of 'ab') await tx.repository('todos').create({ notes: letter.repeat(2e5) });
    }),
  );
  await reconnect();
  await settle(app);
  const sizes = bodies(site).map(({ requests }) => requests?.map(({ body }) => body.notes.length));
  expect(sizes).toEqual([[2e5, 2e5]]);
});

test.runIf(engine === 'chromium')(
  'large JSON bodies stay out of memory, and arrive whole after a restart',
  async ({ startOffline, browser }) => {
    const { site, tab, app, reconnect } = await startOffline();
    onCreate(site, ({ title, notes }) => ({ title, size: notes.length }));
    const letters = [...'abcdefghijklmnop'];
    const atRest = await workerMemory(browser, tab);
    await tab.evaluate(async (letters) => {
      const headers = { 'Content-Type': 'application/json' };
      for (const title of letters) {
        const body = JSON.stringify({ title, notes: title.repeat(5e5) });
        await fetch('/api/todos', { method: 'POST', headers, body });
      }
    }, letters);
    await tab.stopWorker();
    expect(await tab.evaluate(() => larder.status())).toMatchObject({ pending: 16 });
    // The bodies come to 8 MB, and one of them may be on its way.
    await expect
      .poll(() => workerMemory(browser, tab), { timeout: 3000 })
      .toBeLessThan(atRest + 4e6);

    await reconnect();
    await settle(app);
    expect(site.data.todos.slice(3)).toMatchObject(letters.map((title) => ({ title, size: 5e5 })));
  },
);
