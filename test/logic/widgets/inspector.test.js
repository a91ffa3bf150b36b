import { onTestFinished } from 'vitest';
import { callerOf } from '../../../src/page/connection/calls.ts';
import { createPanel } from '../../../src/page/inspector/panel.ts';
import { expect, until } from '../../support/fixtures.js';
import { shownIn, test, useDocument } from './dom.js';

const config = { resources: { todos: { url: '/api/todos', writes: 'queue' } } };

async function begin(start) {
  const { site, tab } = await start({ config });
  const window = useDocument(site);
  const { larder, navigator } = tab.page;
  const call = callerOf(navigator.serviceWorker.controller);
  const shown = (selector) => shownIn('larder-inspector', selector);
  const all = async (selector) => shown(selector).map((each) => each.textContent);
  const button = (label) =>
    shown('button').find(({ textContent }) => textContent.startsWith(label));

  return {
    site,
    tab,
    all,
    inspect() {
      createPanel(larder, () => call('inspect'), [])();
      // An open panel goes on asking the worker.
      const close = button('Close');
      onTestFinished(() => close.click());
    },
    press: async (label) => (await until(() => button(label))).click(),
    filter(text) {
      const [input] = shown('input');
      input.value = text;
      input.dispatchEvent(new window.Event('input'));
    },
    /** The newest row that has this text. */
    row: (text) => expect.poll(async () => (await all('li')).find((row) => row.includes(text))),
    figure: (name) => expect.poll(async () => (await all('dd'))[(await all('dt')).indexOf(name)]),
  };
}

test('shows entries with size and age, and the hit rate', async ({ start }) => {
  const { site, tab, all, inspect, press, filter, row, figure } = await begin(start);
  const { text } = await tab.fetch('/api/config');
  await tab.fetch('/api/todos');
  await inspect();
  await figure('Entries').toBe('2');
  await figure('Hit rate').toBe('0%');

  site.down();
  await tab.fetch('/api/config');
  await tab.fetch('/api/todos/1');
  await figure('Hit rate').toBe('50%');

  await press('Entries');
  await row('/api/config').toMatch(new RegExp(`${text.length} B · stored \\d+ s ago`));
  await filter('TODOS');
  await expect.poll(() => all('[part=name]')).toEqual(['/api/todos']);
  await press('Mark all stale');
  await row('/api/todos').toContain('stale');
  await press('Clear cache');
  await figure('Entries').toBe('0');
  await figure('Size').toBe('0 B');
});

test('shows the outbox as text, with the server’s refusal, and retries', async ({ start }) => {
  const { site, tab, inspect, press, row, figure } = await begin(start);
  await inspect();
  const outage = site.down();
  await tab.fetch('/api/todos', { method: 'POST', json: { title: '<b>Bold</b>' } });
  await press('Outbox');
  await figure('Outbox').toBe('1');
  await row('POST /api/todos').toContain('{"title":"<b>Bold</b>"}');

  site.reply('POST /api/todos', { status: 422, body: '<h1>No</h1>' }, { times: 1 });
  outage.release();
  await press('Send outbox');
  await row('POST /api/todos').toContain('Reply: 422 <h1>No</h1>');

  await press('Retry');
  await figure('Outbox').toBe('0');
  expect(site.data.todos.at(-1).title).toBe('<b>Bold</b>');
});

test('counts no hit when a waiting write is applied to the server’s reply', async ({ start }) => {
  const { site, tab, inspect, row, figure } = await begin(start);
  await tab.fetch('/api/todos');
  site.refuse('PATCH /api/todos/1');
  await tab.fetch('/api/todos/1', { method: 'PATCH', json: { done: true } });
  expect((await tab.fetch('/api/todos')).pending).toBe(1);
  await inspect();
  await row('GET /api/todos').toContain('The response was stored');
  await figure('Hit rate').toBe('0%');
});

test('lists a failure that the worker let pass, with why it may', async ({ start }) => {
  const { site, tab, row, press, inspect } = await begin(start);
  site.refuse('/api/todos');
  await tab.evaluate(() => larder.prime(['/api/todos']));
  await inspect();
  await press('Failures');
  await row('could not be primed').toMatch(/TypeError.*tried at the next page load/s);
});

test('lists what a resource’s server has been seen to do', async ({ start }) => {
  const { tab, inspect, press, row } = await begin(start);
  await tab.fetch('/api/todos');
  await inspect();
  await press('Observed');
  await row('The key is').toContain('A new record goes last.');
});
