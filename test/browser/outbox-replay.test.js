import { workerScript } from '../support/fixtures.js';
import { appIn, delivered, expect, test, titles, todos } from '../support/outbox-fixtures.js';

test('tabs that start a replay together send each write once, in order', async ({
  startOffline,
  open,
}) => {
  const { site, tab, outage } = await startOffline();
  const tabs = [tab, await open(site), await open(site)];
  for (const [i, each] of tabs.entries()) await appIn(each).post('/api/todos', { title: `${i}` });
  const sending = site.hold('POST');
  outage.release();
  for (const each of tabs) {
    await each.evaluate(() => {
      dispatchEvent(new Event('online'));
      larder.outbox.flush();
    });
  }
  await sending.reached();
  const locks = await tab.evaluate(async () => (await navigator.locks.query()).held);
  expect(locks).toMatchObject([{ name: 'larder:/', mode: 'exclusive' }]);

  // The large body takes longest to reach the disk.
  await tab.evaluate(() => {
    const headers = { 'Content-Type': 'application/json' };
    const post = (todo) =>
      fetch('/api/todos', { method: 'POST', headers, body: JSON.stringify(todo) });
    return Promise.all([{ title: '3', note: 'x'.repeat(5e4) }, { title: '4' }].map(post));
  });
  sending.release();
  await appIn(tab).flush();
  expect(titles(delivered(site).map(({ json }) => json))).toEqual(['0', '1', '2', '3', '4']);
});

const withoutSync = (register) => ({
  'larder-sw.js': `Object.defineProperty(registration, 'sync', { value: { register: ${register} } });
    ${workerScript({ resources: { todos } })}`,
});

test('an open page is enough to start a replay within seconds, however long the outage', async ({
  startOffline,
}) => {
  const { site, app, outage } = await startOffline({
    files: withoutSync('() => new Promise(() => {})'),
  });
  await app.post('/api/todos', { title: 'New' });
  // More failures than a write has tries, which also take the worker's timer to its longest.
  for (let i = 0; i < 12; i++) await app.flush();
  expect(await app.outbox()).toMatchObject([{ state: 'pending', tries: 0 }]);
  outage.release();
  await expect.poll(() => site.data.todos, { timeout: 10_000 }).toHaveLength(4);
});

test('a page load, going online, visibility and a successful request each start a replay', async ({
  startOffline,
}) => {
  // With the timers of the page and the worker out of the way, only the trigger is left.
  const noLongTimers = `{
    const set = setTimeout;
    self.setTimeout = (run, ms, ...rest) => (ms >= 400 ? 0 : set(run, ms, ...rest));
  }`;
  const { site, tab, app, outage } = await startOffline({
    page: { head: `<script>${noLongTimers}</script>` },
    files: { 'larder-sw.js': noLongTimers + withoutSync('() => Promise.reject()')['larder-sw.js'] },
  });
  outage.release();
  for (const [title, trigger] of Object.entries({
    online: () => tab.evaluate(() => dispatchEvent(new Event('online'))),
    visible: () => tab.evaluate(() => document.dispatchEvent(new Event('visibilitychange'))),
    request: () => tab.fetch('/api/config'),
    load: () => tab.reload(),
  })) {
    const refusal = site.refuse('POST');
    await app.post('/api/todos', { title });
    await app.flush();
    refusal.release();
    await trigger();
    await expect.poll(() => titles(site.data.todos)).toContain(title);
    await expect.poll(app.outbox).toEqual([]);
  }
});
