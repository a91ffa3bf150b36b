import { expect, settle, test } from '../support/replay-fixtures.js';

const busy = { status: 429, headers: { 'retry-after': '600' }, json: {} };

// A 401 would end a cookie session, and leave its writes waiting for their user.
const token = { authorization: 'Bearer a' };

for (const [what, spoil, headers] of [
  ['there is no connection', (site) => site.refuse('/api/*')],
  ['a proxy gives 502', (site) => site.reply('/api/*', { status: 502 })],
  ['a portal answers', (site) => site.portal('/api/*')],
  ['the token is refused', (site) => site.reply('/api/*', { status: 401, json: {} }), token],
  ['the first backs off after a 500', (site) => site.reply('POST', { status: 500, json: {} })],
  ['the server has asked for a pause', (site) => site.reply('POST', busy)],
]) {
  test(`each waiting write has a reason, and is counted, while ${what}`, async ({
    startOffline,
  }) => {
    const { site, tab, app, reconnect } = await startOffline();
    await app.post('/api/todos', { title: 'First' }, headers);
    await app.post('/api/todos', { title: 'Second' }, headers);
    const trouble = spoil(site);
    await reconnect();
    await trouble.reached();
    await expect
      .poll(app.states, { timeout: 3000 })
      .toEqual(Array(2).fill(expect.stringMatching(/^pending: \w/)));
    expect(await tab.evaluate(() => larder.status())).toMatchObject({ pending: 2, failed: 0 });
  });
}

test('each write that has stopped has a reason, and is counted', async ({ startOffline }) => {
  const { site, tab, app, reconnect } = await startOffline();
  const { id } = (await app.post('/api/todos', { title: '' })).json;
  await app.patch(`/api/todos/${id}`, { done: true });
  await app.patch('/api/todos/1', { done: true });
  site.reply('POST', { status: 422, json: {} });
  site.data.todos.shift();
  await reconnect();
  await expect.poll(app.states).toEqual(['failed: refused', 'held: dependency', 'failed: deleted']);
  const counts = { pending: 0, held: 1, failed: 2 };
  expect(await tab.evaluate(() => larder.status())).toMatchObject(counts);
});

test('the console says once that writes have stopped, and where to see them', async ({
  startOffline,
}) => {
  const { site, tab, app, reconnect } = await startOffline();
  site.handle('POST /api/todos', (_, response) => response.status(422).json({}));
  for (const title of ['One', 'Two']) await app.post('/api/todos', { title });
  await reconnect();
  await settle(app, ['failed: refused', 'failed: refused']);
  await expect
    .poll(() => tab.console('larder.outbox.list()'))
    .toMatchObject([
      { text: expect.stringMatching(/POST to \/api\/todos is failed.*data-status/) },
    ]);
});
