// Generated histories over two tabs. LARDER_HISTORIES and LARDER_SEED choose which.
import fc from 'fast-check';
import { watch, watching } from '../../support/live-fixtures.js';
import { appIn, expect, test, todos } from '../../support/outbox-fixtures.js';

const resources = { todos: { ...todos, dialect: 'json-server' } };
const URLS = ['', '?done=true', '?done=false&_sort=title', '?_page=1&_limit=2', '/1', '/2']
  .map((rest) => `/api/todos${rest}`)
  .concat('/api/config');

const pick = (...values) => fc.constantFrom(...values);
const step = fc.record({
  do: pick(
    'create',
    'edit',
    'edit',
    'delete',
    'read',
    'read',
    'watch',
    'theirs',
    'configure',
    'down',
    'up',
    'stop',
  ),
  tab: fc.nat(1),
  n: fc.nat(6),
});
const histories = fc.sample(
  fc.record({ instant: fc.boolean(), steps: fc.array(step, { minLength: 15, maxLength: 30 }) }),
  {
    numRuns: Math.ceil(Number(process.env.LARDER_HISTORIES ?? 1000) / 80),
    seed: Number(process.env.LARDER_SEED ?? 1),
  },
);

test.for(histories)(
  "history %#: once things are quiet, each watcher's last value is a fresh fetch's",
  async ({ instant, steps }, { start, open }) => {
    const { site, tab: first } = await start({ config: { resources, instant } });
    const tabs = [first, await open(site)];
    await first.fetch('/api/todos');
    const watchers = [];
    for (const [i, url] of URLS.entries())
      watchers.push({ url, tab: tabs[i % 2], ...(await watching(tabs[i % 2], url)) });

    let isDown = false;
    for (const [count, { do: action, tab: index, n }] of steps.entries()) {
      const tab = tabs[index];
      const [app, url, record] = [appIn(tab), URLS[n], `/api/todos/${(n % 4) + 1}`];
      const fields = { title: `Title ${n} ${count}`, done: n % 2 === 0 };
      const actions = {
        create: () => app.post('/api/todos', fields),
        edit: () => app.patch(record, fields),
        delete: () => tab.fetch(record, { method: 'DELETE' }),
        configure: () => app.patch('/api/config', { theme: `${count}` }),
        read: () => tab.fetch(url),
        watch: async () => watchers.push({ url, tab, ...(await watch(tab, url)) }),
        // A colleague's edit, which the app then comes across.
        theirs: () =>
          isDown ||
          (Object.assign(site.data.todos.at(-1) ?? {}, fields),
          tab.fetch('/api/todos', { cache: 'no-cache' })),
        down: () => ((isDown = true), site.down()),
        up: () => ((isDown = false), site.up(), app.flush()),
        stop: () => tab.stopWorker(),
      };
      await actions[action]();
    }

    /** With the network down, so that the fetch cannot itself bring a watcher up to date. */
    async function expectAllCurrent() {
      for (const { url, tab, last } of watchers) {
        const { json, status, error } = await tab.fetch(url);
        if (!error)
          await expect.poll(last, { message: url }).toEqual(status === 200 ? json : status);
      }
    }
    if (isDown) await expectAllCurrent();
    site.up();
    await expect
      .poll(() => appIn(first).flush().then(appIn(first).states))
      .not.toContainEqual(expect.stringMatching(/^pending/));
    await first.fetch('/api/todos/1', { cache: 'no-cache' });
    for (const { url, last } of watchers) {
      const reply = await fetch(site.url(url));
      await expect
        .poll(last, { message: url })
        .toEqual(reply.ok ? await reply.json() : reply.status);
    }
  },
);

test('a replay of 1,000 writes causes few calls', { timeout: 120_000 }, async ({ start }) => {
  const { site, tab } = await start({ config: { resources } });
  const list = await watching(tab, '/api/todos');
  site.down();
  await tab.evaluate(() =>
    Promise.all(
      Array.from({ length: 1000 }, (_, n) => larder.repository('todos').create({ title: `${n}` })),
    ).then(() => {}),
  );
  await expect.poll(list.last).toHaveLength(1003);
  const [began, before] = [Date.now(), (await list.values()).length];
  site.up();
  await appIn(tab).flush();
  await expect.poll(async () => (await list.last()).at(-1).id, { interval: 500 }).toBe(1003);
  expect((await list.values()).length - before).toBeLessThanOrEqual(
    8 + (Date.now() - began) / 1000,
  );
});
