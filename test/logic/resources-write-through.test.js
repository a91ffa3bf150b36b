import { expect, test } from '../support/fixtures.js';
import { defaultData } from '../support/site/app-files.js';

const { todos } = defaultData();
const ids = ({ json }) => json?.map(({ id }) => id);
const forAll = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));

/** Like `holdReply`, but tells when the server has answered, which fixes what its reply says. */
function holdAnswered(site, match, options) {
  let answered = 0;
  const act = async ({ forward, relay }, released) => {
    const reply = await forward();
    answered++;
    await released;
    await relay(reply);
  };
  return { ...site.fault(match, act, options), answered: () => answered };
}

test('accepted writes show in every stored item and list, under each strategy', async ({
  start,
}) => {
  const names = ['network-first', 'cache-first', 'stale-while-revalidate', 'race', 'cache-only'];
  const { site, tab } = await start({
    data: forAll(names, () => todos.map((todo) => ({ ...todo }))),
    config: {
      resources: forAll(names, (name) => ({
        url: `/api/${name}`,
        strategy: name,
        dialect: 'json-server',
      })),
    },
  });
  const paths = ['', '?done=false', '/1', '/2'];
  const urls = names.flatMap((name) => paths.map((path) => `/api/${name}${path}`));
  expect(await tab.evaluate((urls) => larder.prime(urls), urls)).toEqual({ done: 20, failed: 0 });
  site.refuse('GET');

  await Promise.all(
    names.map(async (name) => {
      const send = (path, method, json) => tab.fetch(`/api/${name}${path}`, { method, json });
      const created = await send('', 'POST', { title: 'New', done: false });
      expect(created).toMatchObject({ status: 201, source: null });
      await send('/1', 'PATCH', { done: true });
      await send('/3', 'PUT', { done: false });
      await send('/2', 'DELETE');
      const rows = site.data[name];
      expect((await send('')).json, name).toEqual(rows);
      expect((await send('?done=false')).json, name).toEqual(rows.slice(1));
      expect((await send('/1')).json, name).toEqual(rows[0]);
      expect((await send('/4')).json, name).toEqual(created.json);
      expect((await send('/2')).error, name).toBe('TypeError');
    }),
  );
});

test('a list that cannot be worked out is stale, and a refused write changes nothing', async ({
  start,
}) => {
  const { site, tab } = await start({
    config: { resources: { todos: { url: '/api/todos', strategy: 'cache-first' } } },
  });
  const open = () => tab.fetch('/api/todos?done=false');
  const create = () => tab.fetch('/api/todos', { method: 'POST', json: { done: false } });
  await open();
  site.reply('POST', { status: 422, json: { id: 9 } }, { times: 1 });
  expect((await create()).status).toBe(422);
  expect((await open()).source).toBe('cache');

  await create();
  const outage = site.down();
  expect(ids(await open())).toEqual([1, 3]);
  outage.release();
  expect(ids(await open())).toEqual([1, 3, 4]);
  expect((await open()).source).toBe('cache');

  site.dropReply('POST');
  expect((await create()).error).toBe('TypeError');
  expect(ids(await open())).toContain(5);
});

test('a slow read does not undo a newer write', async ({ start }) => {
  const { site, tab } = await start({ config: { resources: { todos: { url: '/api/todos' } } } });
  const slow = holdAnswered(site, 'GET /api/todos*');
  await tab.evaluate(() => {
    // Chromium's own cache would make the write wait for the read of the same URL.
    const read = async (url) => (await fetch(url, { cache: 'no-store' })).json();
    window.slow = Promise.all([read('/api/todos'), read('/api/todos/1')]);
  });
  await expect.poll(slow.answered).toBe(2);
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { title: 'Edited' } });
  await tab.fetch('/api/todos/2', { method: 'DELETE' });
  slow.release();
  const rows = site.data.todos;
  expect(await tab.evaluate(() => window.slow)).toEqual([rows, rows[0]]);
  site.down();
  expect((await tab.fetch('/api/todos')).json).toEqual(rows);
  expect((await tab.fetch('/api/todos/1')).json).toEqual(rows[0]);
});

test('the late reply to a write does not pass for newer than a later write', async ({ start }) => {
  const { site, tab } = await start({
    config: { resources: { todos: { url: '/api/todos', strategy: 'cache-first' } } },
  });
  await tab.fetch('/api/todos');
  const slow = holdAnswered(site, 'PATCH', { times: 2 });
  await tab.evaluate(() => {
    const init = { method: 'PATCH', headers: { 'Content-Type': 'application/json' } };
    const edit = (id) => fetch(`/api/todos/${id}`, { ...init, body: '{"title":"First"}' });
    window.slow = Promise.all([1, 2].map(edit));
  });
  await expect.poll(slow.answered).toBe(2);
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { title: 'Second' } });
  await tab.fetch('/api/todos/2', { method: 'DELETE' });
  slow.release();
  await tab.evaluate(() => window.slow);
  expect.soft((await tab.fetch('/api/todos/2')).status).toBe(404);
  expect.soft((await tab.fetch('/api/todos')).json).toEqual(site.data.todos);
});

test('a row deleted on the server does not come back from an older reply', async ({ start }) => {
  const names = ['plain', 'described'];
  const { site, tab } = await start({
    data: forAll(names, () => [...todos]),
    config: {
      resources: {
        plain: { url: '/api/plain' },
        described: { url: '/api/described', dialect: 'json-server' },
      },
    },
  });
  for (const name of names) {
    const get = (path) => tab.fetch(`/api/${name}${path}`);
    for (const path of ['', '?done=false', '?done=true', '/3']) await get(path);
    site.data[name].pop();
    await get('');
    site.data[name].pop();
    expect((await get('/2')).status).toBe(404);

    const outage = site.down();
    expect(ids(await get('')), name).toEqual([1]);
    expect(ids(await get('?done=false')), name).toEqual([1]);
    expect(ids(await get('?done=true')), name).toEqual([]);
    for (const path of ['/2', '/3']) expect((await get(path)).error, name).toBe('TypeError');
    outage.release();
  }
});
