// The inspector's "Suggest a configuration".
import { expect, html, test, workerScript } from '../../support/fixtures.js';
import { configurationOf } from '../../unit/tools/command.js';

const tasks = Array.from({ length: 23 }, (_, i) => ({
  id: i + 1,
  title: `private ${i}`,
  state: i % 3 ? 'open' : 'closed',
}));
const headers = { authorization: 'Bearer private-token', 'x-team': 'private-team' };

/** It wants both headers, and its `offset` is a page number. */
function list({ headers: given, query: { state, offset = 1, limit = 10 } }, response) {
  if (Object.entries(headers).some(([name, value]) => given[name] !== value))
    return response.status(401).json({});
  const kept = tasks.filter((task) => !state || task.state === state);
  response.json({ items: kept.slice((offset - 1) * limit, offset * limit), total: kept.length });
}

function inspectorIn(tab) {
  const textOf = (selector) =>
    tab.evaluate((own) => {
      const found = document.querySelector('larder-inspector').shadowRoot.querySelector(own);
      return found.getClientRects().length ? found.textContent : '';
    }, selector);
  async function press(label) {
    await tab.evaluate(() => larder.inspect());
    await tab.evaluate((own) => {
      const all = document.querySelector('larder-inspector').shadowRoot.querySelectorAll('button');
      [...all].find(({ textContent }) => textContent === own).click();
    }, label);
  }
  async function suggested() {
    await press('Suggest a configuration');
    await expect.poll(async () => (await textOf('pre')) || textOf('[role=alert]')).not.toBe('');
    expect(await textOf('[role=alert]')).toBe('');
    return textOf('pre');
  }
  return { textOf, press, suggested };
}

test('it tests the app’s traffic with its credentials, and the result works', async ({ start }) => {
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'">`;
  const { site, tab } = await start({
    handlers: { '/api/tasks': list },
    files: { 'index.html': html({ head: policy }) },
  });
  for (const query of ['?offset=2&limit=5', '?state=open'])
    await tab.fetch(`/api/tasks${query}`, { headers });
  await tab.evaluate(() => larder.inspect());
  expect(site.requests('/larder/suggestion.js')).toEqual([]);

  const script = await inspectorIn(tab).suggested();
  expect(script).not.toContain('private');
  expect(site.requests('/api/*').filter(({ method }) => method !== 'GET')).toEqual([]);

  const other = await start({
    handlers: { '/api/tasks': list },
    files: { 'larder-sw.js': script },
  });
  const progress = await other.tab.collect('progress');
  await other.tab.fetch('/api/tasks', { headers });
  await expect.poll(progress).toContainEqual(expect.objectContaining({ done: 3, total: 3 }));
  other.site.down();
  expect(
    await other.tab.fetch('/api/tasks?state=closed&offset=3&limit=2', { headers }),
  ).toMatchObject({
    source: 'derived',
    json: { items: [tasks[12], tasks[15]], total: 8 },
  });
});

test('it asks the server, whatever is configured, and stores nothing', async ({ start }) => {
  const dialect = { paging: { offset: 'offset', size: 'limit', defaultSize: 10 } };
  const config = { resources: { tasks: { url: '/api/tasks', strategy: 'cache-first', dialect } } };
  const { tab } = await start({
    handlers: { '/api/tasks': list },
    files: { 'larder-sw.js': workerScript(config) },
  });
  await tab.fetch('/api/tasks?offset=2&limit=5', { headers });
  const { suggested, press, textOf } = inspectorIn(tab);
  const { paging } = configurationOf(await suggested()).resources.tasks.dialect;
  expect(paging).toMatchObject({ page: 'offset', size: 'limit' });
  await press('Back');
  expect(await textOf('dd')).toBe('1');
});

test('it finds another origin, and gives it none of this one’s credentials', async ({
  start,
  serve,
}) => {
  const api = await serve({ dropIn: false, cors: true });
  const { site, tab } = await start({ handlers: { '/api/tasks': list } });
  await tab.fetch(api.url('/api/todos'));
  await tab.fetch('/api/tasks', { headers });
  await tab.fetch('/api/logout?check=1');
  await tab.fetch(api.url('/api/todos?done=false'));
  await tab.fetch('/api/tasks', { headers });
  const { resources } = configurationOf(await inspectorIn(tab).suggested());
  expect(
    Object.values(resources)
      .map(({ url }) => url)
      .sort(),
  ).toEqual(['/api/tasks', api.url('/api/todos')]);
  expect(JSON.stringify(api.requests().map((request) => request.headers))).not.toContain('private');
  expect(site.requests('/api/logout')).toHaveLength(1);
});

test('it says why it has nothing to suggest', async ({ start }) => {
  const { site, tab } = await start();
  const { press, textOf } = inspectorIn(tab);
  await press('Suggest a configuration');
  await expect.poll(() => textOf('[role=alert]')).toContain('read no data yet');
  await tab.fetch('/api/todos');
  site.down();
  await press('Suggest a configuration');
  await expect.poll(() => textOf('[role=alert]')).toContain('Go online');
});
