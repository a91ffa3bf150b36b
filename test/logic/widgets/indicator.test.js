import { showStatus } from '../../../src/page/status/index.ts';
import { expect, until } from '../../support/fixtures.js';
import { shownIn, test, useDocument } from './dom.js';

const todos = { url: '/api/todos', writes: 'queue', conflicts: 'hold' };

async function begin(start, { body, lang, ...options } = {}) {
  const { site, tab } = await start({ config: { resources: { todos: { ...todos, ...options } } } });
  await tab.fetch('/api/todos');
  useDocument(site, body, lang);
  showStatus(tab.page.larder, (started) => started());

  const all = (selector) => shownIn('larder-status', selector);
  const shows = (selector, ...texts) =>
    expect.poll(() => all(selector).map((each) => each.textContent)).toEqual(texts);
  const says = (...texts) => shows('[part=label]', ...texts);
  const create = (title) => tab.fetch('/api/todos', { method: 'POST', json: { title } });
  const flush = () => tab.evaluate(() => larder.outbox.flush());

  return {
    site,
    tab,
    shows,
    says,
    create,
    click: async (selector) => (await until(() => all(selector)[0])).click(),
    reconnect: () => (site.up(), flush()),
    /** Queues a create that the server then refuses, once. */
    async createRefused(title) {
      const outage = site.down();
      await create(title);
      site.reply('POST /api/todos', { status: 422, json: {} }, { times: 1 });
      outage.release();
      await flush();
      await says('1 change not saved');
    },
  };
}

test('says so when a retry fails, and keeps the write', async ({ start }) => {
  const { tab, says, shows, click, createRefused } = await begin(start);
  await createRefused('Kept');
  await tab.evaluate(() => {
    larder.outbox.retry = () => Promise.reject(new Error('No worker'));
  });
  await click('[part=summary]');
  await click('[part~=retry]');
  await shows('[role=alert]', 'That did not work. Try again.');
  await says('1 change not saved');
});

test('calls a refusal a refusal, though somebody changed another field', async ({ start }) => {
  const { site, tab, says, shows, click, reconnect } = await begin(start);
  site.handle('PUT /api/todos/1', (_, response) => response.status(422).json({}));
  site.down();
  await tab.fetch('/api/todos/1', { method: 'PUT', json: { ...site.data.todos[0], title: '' } });
  site.data.todos[0].done = !site.data.todos[0].done;
  await reconnect();

  await says('1 change not saved');
  expect(await tab.evaluate(() => larder.outbox.list())).toMatchObject([{ reason: 'conflict' }]);
  await click('[part=summary]');
  await shows('[part=reason]', 'The server refused this.');
});

test('takes its words from attributes, with the language’s plurals', async ({ start }) => {
  const body = `<larder-status data-offline="Brak sieci" data-waiting="{n} zmian czeka"
    data-waiting-one="{n} zmiana czeka" data-waiting-few="{n} zmiany czekają"></larder-status>`;
  const { site, says, create } = await begin(start, { body, lang: 'pl' });
  site.down();

  await create('1');
  await says('Brak sieci · 1 zmiana czeka');
  await create('2');
  await says('Brak sieci · 2 zmiany czekają');
  for (const title of ['3', '4', '5']) await create(title);
  await says('Brak sieci · 5 zmian czeka');

  document.querySelector('larder-status').dataset.offline = 'Bez sieci';
  await says('Bez sieci · 5 zmian czeka');
});

async function clash(start, request) {
  const page = await begin(start);
  page.site.down();
  await page.tab.fetch('/api/todos/1', request);
  Object.assign(page.site.data.todos[0], { title: 'Theirs', done: null });
  await page.reconnect();
  await page.says('1 change not saved');
  await page.click('[part=summary]');
  return page;
}

test('has each field of a conflict chosen by itself, and sends the rest', async ({ start }) => {
  const json = { title: 'Mine', done: true, note: 'Kept' };
  const { site, says, shows, click } = await clash(start, { method: 'PATCH', json });
  await shows(
    '[part=difference] [part=detail]',
    'title: yours is “Mine”, theirs is “Theirs”',
    'done: yours is “true”, theirs is “null”',
  );
  await shows('[part~=retry], [part~=discard]');
  await click('[part=difference] [part~=keep-theirs]');
  await shows('[aria-pressed=true]', 'Keep theirs');
  await click('[part=difference] + [part=difference] [part~=keep-mine]');
  await says('All changes saved');
  expect(site.data.todos[0]).toEqual({ id: 1, title: 'Theirs', done: true, note: 'Kept' });
});

test('says that the user deleted a record that somebody has changed', async ({ start }) => {
  const { site, says, shows, click } = await clash(start, { method: 'DELETE' });
  await shows('[part=name]', 'Delete “Buy milk”');
  await shows(
    '[part=difference] [part=detail]',
    'You deleted this. Its title is now “Theirs”\nYou deleted this. Its done is now “null”',
  );
  await click('[part~=keep-mine]');
  await says('All changes saved');
  expect(site.data.todos).toHaveLength(2);
});

test('names a tick and a delete by their record, though that was made offline', async ({
  start,
}) => {
  const { site, tab, create, shows, click } = await begin(start);
  site.down();
  const url = `/api/todos/${(await create('Buy tea')).json.id}`;
  await tab.fetch(url, { method: 'PATCH', json: { done: true } });
  await tab.fetch(url, { method: 'DELETE' });
  await click('[part=summary]');
  await shows('[part=name]', 'Add “Buy tea”', 'Change “Buy tea”', 'Delete “Buy tea”');
});

test('lets the user say that an unsure write was saved', async ({ start }) => {
  const { site, create, says, click } = await begin(start, { onUnsure: 'hold' });
  site.dropReply('POST /api/todos', { times: 1 });
  await create('Once');
  await says('1 change not saved');
  await click('[part=summary]');
  await click('[part~=arrived]');
  await says('All changes saved');
  expect(site.data.todos).toHaveLength(4);
});
