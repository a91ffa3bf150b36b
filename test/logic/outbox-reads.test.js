import { expect, test, titles } from '../support/outbox-fixtures.js';

test('pending writes show in items, lists, filters and totals, in every tab', async ({
  startOffline,
  open,
}) => {
  const { site, tab, app, outage } = await startOffline();
  const { id } = (await app.post('/api/todos', { title: 'New', done: true })).json;
  await app.patch('/api/todos/1', { done: true });
  await app.delete('/api/todos/2');

  async function expectWritesIn(reader, all) {
    const list = await reader.fetch('/api/todos');
    expect([titles(list.json), list.pending]).toEqual([all, 3]);
    expect(titles((await reader.fetch('/api/todos?done=true')).json)).toEqual(['Buy milk', 'New']);
    const page = await reader.fetch('/api/todos?_sort=title&_page=1&_limit=2');
    expect(titles(page.json)).toEqual(['Buy milk', 'New']);
    expect(page.headers['x-total-count']).toBe(`${all.length}`);
    expect(await reader.fetch('/api/todos/1')).toMatchObject({ json: { done: true }, pending: 1 });
    expect(await reader.fetch('/api/todos/2')).toMatchObject({ status: 404, pending: 1 });
    expect((await reader.fetch(`/api/todos/${id}`)).json).toEqual({ id, title: 'New', done: true });
  }
  await expectWritesIn(tab, ['Buy milk', 'Water the plants', 'New']);

  site.refuse('POST');
  outage.release();
  site.data.todos.push({ id: 4, title: 'Theirs', done: false });
  await expectWritesIn(await open(site), ['Buy milk', 'Water the plants', 'Theirs', 'New']);
});

test('a create shows once while its confirmation races a read', async ({ startOffline }) => {
  const { site, tab, app, outage } = await startOffline();
  const twin = { title: 'Buy milk', done: false };
  await app.post('/api/todos', twin);
  const count = async () => (await tab.fetch('/api/todos')).json.length;
  const confirmation = site.holdReply('POST');
  outage.release();
  await expect.poll(() => site.data.todos).toHaveLength(4);
  expect(await count()).toBe(4);

  confirmation.release();
  await app.flush();
  expect(await tab.fetch('/api/todos')).toMatchObject({ json: site.data.todos, pending: 0 });
  site.down();
  expect(await count()).toBe(4);
});

test('a read that began before a create was sent still shows it', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline();
  await app.post('/api/todos', { title: 'New' });
  const slow = site.holdReply('GET /api/todos');
  await tab.evaluate(() => void (window.read = fetch('/api/todos')));
  await slow.reached();
  await reconnect();
  slow.release();
  const rows = await tab.evaluate(async () => (await window.read).json());
  expect(titles(rows)).toEqual(titles(site.data.todos));
  expect(rows).toHaveLength(4);
});
