// Sign-ins and sign-outs that no name gives away.
import {
  accepted,
  bearer,
  expect,
  guard,
  jwt,
  miss,
  test,
  whoami,
} from '../support/users-fixtures.js';

const titles = ({ json }) => json.map(({ title }) => title);

test('a name with a PIN is a sign-in, and a name alone is not', async ({ startShared }) => {
  const { device } = await startShared();
  await device.signIn('A');
  await device.read();
  await device.post('/follow', { username: 'B', zipcode: '1' });
  expect(await device.readOffline()).toMatchObject({ json: 'secret of A' });
  await device.post('/door/knock?as=B', { username: 'B', pin: '1234' });
  await expect.poll(() => device.readOffline()).toMatchObject(miss);
});

test('the next user’s first list does not show the last one’s queued write', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  await tab.fetch('/api/todos');
  site.refuse('POST /api/todos');
  await device.post('/api/todos', { title: 'By A' });
  site.delay('/api/me', 200);
  await device.post('/door/knock?as=B', {});
  expect(titles(await tab.fetch('/api/todos'))).not.toContain('By A');
});

test('whoami that is led to a page of the site names nobody', async ({ startShared }) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  site.handle('/door', (_, response) => response.send('<h1>Who is there?</h1>'));
  const expire = guard(site, (response) => response.redirect('/door'));
  await device.signInNamed('A');
  await device.read();
  expire();
  await tab.reload();
  await expect.poll(() => device.readOffline()).toMatchObject(miss);
  expect(await tab.console('Check its url')).toEqual([]);
});

test('after a named user signs out offline, a stranger’s write is not queued as theirs', async ({
  startShared,
}) => {
  const { site, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  site.down();
  await device.signOut();
  expect(await device.post('/api/todos', { title: 'By nobody' })).toMatchObject(miss);
  site.up();
  await device.signInNamed('B');
  (await device.queue('By B')).release();
  await device.flush();
  expect(accepted(site)).toEqual(['B: By B']);
});

test('a guest of an app that calls setUser can queue', async ({ startShared }) => {
  const { site, device } = await startShared();
  await device.setUser(null);
  (await device.queue('By a guest')).release();
  await device.flush();
  expect(accepted(site)).toEqual(['nobody: By a guest']);
});

test('a write that is taken as the app changes organisation shows in its own', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const [first, second] = ['one', 'two'].map((org) => bearer(jwt('A', { org })));
  await device.read(first);
  await tab.fetch('/api/todos', first);
  const outage = await device.queue('For one', first);
  const reply = site.holdReply('POST /api/todos');
  outage.release();
  const flushed = device.flush();
  await reply.reached();
  await tab.fetch('/api/config', second);
  reply.release();
  await flushed;
  site.down();
  expect(titles(await tab.fetch('/api/todos', first))).toContain('For one');
});

test('a read that began just before its user was named is stored under that name', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared(`{
    routes: [{ match: '/api/private', repository: (inner) => ({
      write: (query) => inner.write(query),
      read: (query) => fetch('/api/config').then(() => inner.read(query)),
    }) }],
  }`);
  await device.signIn('A');
  const gate = site.hold('/api/config');
  const read = tab.fetch('/api/private');
  await expect.poll(() => site.requests('GET /api/config')).toHaveLength(1);
  await device.setUser('A');
  gate.release();
  const { json } = await read;
  await expect.poll(async () => (await device.readOffline()).json).toBe(json);
});
