// A read that a waiting write may change, and that cannot show it, says so.
import { engine } from '../support/fixtures.js';
import { appIn, expect, test } from '../support/outbox-fixtures.js';

const unappliedIn = ({ headers }) => headers['larder-unapplied'];

test('by `invalidates`, after a restart, and until it has been sent', async ({ start }) => {
  const { site, tab } = await start({
    config: {
      routes: [{ match: '/api/likes/*', writes: 'queue', invalidates: ['/api/payments/*'] }],
    },
    data: { payments: [{ id: 1 }], notes: [] },
    handlers: { 'POST /api/likes/1': (_, response) => response.json({}) },
  });
  const app = appIn(tab);
  for (const url of ['/api/payments/1', '/api/notes']) await tab.fetch(url);
  const outage = site.refuse('/api/likes/*');
  await app.post('/api/likes/1', {});
  await app.post('/api/likes/1', {});
  expect(await tab.fetch('/api/payments/1')).toMatchObject({
    json: { id: 1 },
    headers: { 'larder-unapplied': '2' },
  });

  const down = site.down();
  if (engine === 'chromium') await tab.stopWorker();
  expect(await tab.fetch('/api/payments/1')).toMatchObject({
    source: 'cache',
    headers: { 'larder-unapplied': '2' },
  });
  expect(unappliedIn(await tab.fetch('/api/notes'))).toBeUndefined();

  down.release();
  outage.release();
  await app.flush();
  expect(unappliedIn(await tab.fetch('/api/payments/1'))).toBeUndefined();
});

test('from another origin too', async ({ serve, start }) => {
  const api = await serve({ dropIn: false, cors: true });
  const { tab } = await start({
    config: { routes: [{ match: `${api.origin}/api/*`, writes: 'queue' }] },
  });
  const url = api.url('/api/todos');
  await tab.fetch(url);
  api.refuse('POST /api/*');
  await appIn(tab).post(url, { title: 'New' });
  expect(unappliedIn(await tab.fetch(url))).toBe('1');
  api.down();
  expect(unappliedIn(await tab.fetch(url))).toBe('1');
});
