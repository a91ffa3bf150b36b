import { expect, test, titles } from '../../support/replay-fixtures.js';

test('a stop in a long replay repeats no create that was answered, and hides none', async ({
  startOffline,
}) => {
  const { site, tab, app, outage } = await startOffline();
  const wanted = Array.from({ length: 40 }, (_, i) => `Task ${i}`);
  for (const title of wanted) await app.post('/api/todos', { title });
  const stuck = site.refuse(({ json }) => json?.title === 'Task 10');
  outage.release();
  await app.flush();
  await stuck.reached();
  const again = site.refuse('/api/*');
  await tab.stopWorker();
  expect(titles((await tab.fetch('/api/todos')).json).slice(3)).toEqual(wanted);

  for (const fault of [stuck, again]) fault.release();
  await expect.poll(() => app.flush().then(app.outbox)).toEqual([]);
  expect(titles(site.data.todos).slice(3)).toEqual(wanted);
});
