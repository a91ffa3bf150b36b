// The device's clock, its tabs and its disk.
import { randomBytes } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { releasedDropIn } from '../../support/released.js';
import {
  appIn,
  delivered,
  deploy,
  expect,
  settle,
  test,
  todos,
} from '../../support/replay-fixtures.js';
import { limitQuota } from './storage-faults.js';

const HOUR = 3_600_000;

/** A worker whose clock is `error` ahead, until a page posts another error. */
const withClock = (error) => `(() => {
  const now = Date.now;
  let error = ${error};
  Date.now = () => now() + error;
  new BroadcastChannel('clock').onmessage = ({ data }) => (error = data);
  return { resources: { todos: ${JSON.stringify(todos)} } };
})()`;
const setClock = (tab, error) =>
  tab.evaluate((error) => new BroadcastChannel('clock').postMessage(error), error);

test('an edit outranks a list that was stored before it, after the clock is set back and the worker restarts', async ({
  start,
}) => {
  const { site, tab } = await start({ config: withClock(-2 * HOUR) });
  const app = appIn(tab);
  await tab.fetch('/api/todos');
  await setClock(tab, 0);
  await app.patch('/api/todos/1', { title: 'Edited' });
  await deploy(site, tab, withClock(-HOUR));
  const outage = site.refuse('/api/*');
  const title = async () => (await tab.fetch('/api/todos')).json[0].title;
  expect(await title()).toBe('Edited');

  outage.release();
  site.data.todos[0].title = 'Newer still';
  await tab.fetch('/api/todos');
  site.down();
  await expect.poll(title).toBe('Newer still');
  await tab.stopWorker();
  expect(await title()).toBe('Newer still');
});

test.for([false, true])(
  'a backoff ends though the clock is set back during it (restart: %s)',
  async (restarts, { startOffline }) => {
    const { site, tab, app, outage } = await startOffline({ config: withClock(0) });
    await app.post('/api/todos', { title: 'Later' });
    site.reply('POST', { status: 500, headers: { 'retry-after': '3' } }, { times: 1 });
    outage.release();
    await app.flush();
    await (restarts ? deploy(site, tab, withClock(-HOUR)) : setClock(tab, -HOUR));
    await expect.poll(app.outbox).toEqual([]);
  },
);

test('five tabs share one backoff while the server answers 503', async ({ startOffline, open }) => {
  const { site, app } = await startOffline();
  await app.post('/api/todos', { title: 'Waiting' });
  site.reply('/api/*', { status: 503 });
  for (let i = 0; i < 4; i++) await open(site);
  // Each page's load is a reason to try. The flush ends after the last of those.
  await app.flush();
  const sends = () =>
    site.requests(({ method, status }) => method === 'POST' && status === 503).length;
  const before = sends();
  await new Promise((resolve) => setTimeout(resolve, 15_000));
  expect(before).toBeGreaterThan(0);
  // Each wait is at least half of 2, 4, 8 and 16 s.
  expect(sends() - before).toBeLessThanOrEqual(4);
  site.up();
  await settle(app);
});

/** Random, since Chromium compresses what it stores. */
const noise = (length) => randomBytes(length / 2).toString('hex');

async function cramped({ serve, open, browser }) {
  const site = await serve({ config: { resources: { todos }, shell: false } });
  await limitQuota(browser, site, 4_000_000);
  const tab = await open(site);
  await tab.fetch('/api/todos');
  const outage = site.refuse('/api/*');
  await tab.waitFor(() => fetch('/api/todos'));
  return { site, tab, outage, app: appIn(tab) };
}

test('a write that could never fit is refused, and erases no reads', async ({
  serve,
  open,
  browser,
}) => {
  const { tab, app } = await cramped({ serve, open, browser });
  expect(await app.post('/api/todos', { title: noise(5_000_000) })).toMatchObject({
    error: 'TypeError',
  });
  await tab.stopWorker();
  expect((await tab.fetch('/api/todos')).json).toHaveLength(3);
});

test('a full disk keeps no write from being sent, once', async ({ serve, open, browser }) => {
  const { site, tab, app, outage } = await cramped({ serve, open, browser });
  const { json } = await app.post('/api/todos', { title: 'One' });
  await app.patch(`/api/todos/${json.id}`, { done: true });
  await app.post('/api/todos', { title: 'Two' });
  await limitQuota(browser, site, 1);
  // Chromium trusts the room that it last found, until that has been used up.
  await app.post('/api/todos', { title: noise(5_000_000) });
  expect(await app.post('/api/todos', { title: 'Refused' })).toMatchObject({ error: 'TypeError' });
  outage.release();
  await settle(app);
  expect(site.data.todos.slice(3)).toMatchObject([{ title: 'One', done: true }, { title: 'Two' }]);
  await tab.stopWorker();
  await settle(app);
  expect(delivered(site)).toHaveLength(3);
});

test('after a rollback the last release sends what this one has stored', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline();
  await app.patch('/api/todos/2', { title: 'Refused at first' });
  const { json } = await app.post('/api/todos', { title: 'New' });
  await app.patch(`/api/todos/${json.id}`, { done: true });
  site.reply('PATCH', { status: 423, json: {} }, { times: 1 });
  await expect.poll(() => app.flush().then(app.states)).toContain('failed: refused');

  cpSync(releasedDropIn(), join(site.dir, 'larder'), { recursive: true });
  await deploy(site, tab, { resources: { todos }, limits: { maxTries: 4 } });
  await expect(tab.evaluate(() => larder.outbox.export())).rejects.toThrow(/does not know/);
  outage.release();
  await settle(app, ['failed: refused']);
  await app.retry((await app.outbox())[0].id);
  await settle(app);
  expect(site.data.todos).toMatchObject([
    {},
    { title: 'Refused at first' },
    {},
    { title: 'New', done: true },
  ]);
});
