import { showStatus } from '../../../src/page/status/index.ts';
import { expect, until } from '../../support/fixtures.js';
import { shownIn, test, useDocument } from './dom.js';

const config = { resources: { todos: { url: '/api/todos', writes: 'queue', conflicts: 'hold' } } };

async function begin(start, { body, lang } = {}) {
  const { site, tab } = await start({ config });
  await tab.fetch('/api/todos');
  useDocument(site, body, lang);
  showStatus(tab.page.larder);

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

test('shows both sides of a conflict, and a retry keeps the user’s', async ({ start }) => {
  const { site, tab, says, shows, click, reconnect } = await begin(start);
  site.down();
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { title: 'Mine' } });
  site.data.todos[0].title = 'Theirs';
  await reconnect();

  await says('1 change not saved');
  await click('[part=summary]');
  await shows('[part=detail]', 'title: yours is “Mine”, theirs is “Theirs”');
  await click('[part~=retry]');
  await says('All changes saved');
  expect(site.data.todos[0].title).toBe('Mine');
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
