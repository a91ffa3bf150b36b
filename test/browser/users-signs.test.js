// What counts as a sign-in or a sign-out, and what each costs.
import { todos } from '../support/outbox-fixtures.js';
import { created, expect, miss, navigate, test, until, whoami } from '../support/users-fixtures.js';

const kept = { json: 'secret of A' };
const mutation = (query) => ({ query: `mutation { ${query} }` });
const heading = (tab) => tab.evaluate(() => document.querySelector('h1')?.textContent);

test('a sign-in that fails or never arrives changes nothing', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.read();
  await device.queue('First');
  site.reply('POST /api/login', { status: 401, json: {} }, { times: 1 });
  await device.signIn('B');
  site.down();
  expect(await device.signIn('B')).toMatchObject(miss);
  expect(await device.post('/api/enter', { password: 'b' })).toMatchObject(miss);
  await tab.reload();
  expect(await heading(tab)).toBe('Test app');
  expect(await tab.fetch('/api/private')).toMatchObject(kept);
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
});

test("after a sign-out offline the app opens, without the user's page or reads", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await tab.goto(site.url('/account'));
  await device.read();
  await expect.poll(device.disk).toContain('<h1>secret of A');
  site.down();
  await device.signOut();
  await tab.reload();
  expect(await heading(tab)).toMatch(/Test app|secret of nobody/);
  expect(await tab.fetch('/api/private')).toMatchObject(miss);
  expect(await device.disk()).not.toContain('secret of A');
});

test('a sign is read in the path, the query, a procedure, an operation or a password', async ({
  startShared,
}) => {
  const { tab, device } = await startShared();
  const ways = {
    'a form action': () => device.post('/account?/logout&as=', {}),
    'a form action, by a form': () => navigate(tab, 'POST', '/account?/logout&as='),
    tRPC: () => device.post('/api/trpc/todo.add,auth.logout?batch=1&as=', {}),
    GraphQL: () => device.post('/graphql?as=', mutation('signOut')),
    'the middle of a path': () => device.signIn('B', '/api/auth/sign-in/email'),
    'a sign-up': () => device.signIn('B', '/register'),
    'a password': () => device.post('/api/anmelden?as=B', { password: 'b' }),
    'a password, by XHR': () =>
      tab.xhr('/api/anmelden?as=B', { method: 'POST', json: { password: 'b' } }),
  };
  const leaks = [];
  for (const [way, sign] of Object.entries(ways)) {
    await device.signIn('A');
    await device.read();
    await sign();
    if (!(await device.readOffline()).error) leaks.push(way);
  }
  expect(leaks).toEqual([]);
});

test('the read that follows a sign-in at once is not the last user’s', async ({ startShared }) => {
  const routes = [{ match: '/api/private', strategy: 'cache-first' }];
  const { tab, device } = await startShared({ routes });
  await device.signIn('A');
  await device.read();
  const read = await tab.evaluate(async () => {
    const headers = { 'Content-Type': 'application/json' };
    await fetch('/api/anmelden?as=B', { method: 'POST', headers, body: '{"password":"b"}' });
    return (await fetch('/api/private')).json();
  });
  expect(read).toBe('secret of B');
});

test.for([{}, { whoami }])(
  'ordinary requests cost no reads or writes, with user: %j',
  async (user, { startShared }) => {
    const { site, tab, device } = await startShared({
      user: { ...user, signOut: ['/account?/leave'] },
    });
    site.handle(/^\/(api\/(?!todos|private|me|login)|graphql)/, (_, response) => response.json({}));
    await device.signIn('A');
    await device.read();
    const outage = await device.queue('First');
    for (const url of [
      '/api/timesheets/1/sign-off',
      '/api/visitors/7/sign-out',
      '/api/authors',
      '/api/analytics?event=logout',
      '/api/analytics/session',
      '/api/devices/register',
      '/api/auth/refresh',
    ])
      await device.post(url, { event: 'login' });
    await device.post('/graphql', mutation('addPost { author { login } }'));
    await tab.fetch('/account');
    expect(await device.readOffline()).toMatchObject(kept);
    outage.release();
    await device.flush();
    expect(created(site)).toEqual(['A: First']);

    await device.post('/account?/leave', {});
    expect(await device.readOffline()).toMatchObject(miss);
  },
);

test('whoami is asked after a write that says nothing, and holds nothing up', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  await device.read();
  const asking = site.hold('/api/me');
  await device.post('/account?as=', {});
  await asking.reached();
  expect(await tab.fetch('/api/config')).toMatchObject({ status: 200 });
  asking.release();
  await expect.poll(() => device.readOffline()).toMatchObject(miss);

  await device.signIn('A', '/anmelden');
  await expect.poll(() => device.readOffline()).toMatchObject(kept);
});

test('a page action that whoami cannot account for sets the reads aside', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  await tab.goto(site.url('/account'));
  await device.read();
  const outage = site.refuse('/api/me');
  await tab.fetch('/account', { method: 'POST', body: '[]' });
  await expect.poll(() => device.readOffline()).toMatchObject(miss);
  outage.release();
  await tab.fetch('/api/config');
  await expect.poll(() => device.readOffline()).toMatchObject(kept);
});

test('a stream of writes brings few questions, and the last write is followed by one', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  site.handle(/^\/api\/track\/\d/, (_, response) => response.json({}));
  await device.signInNamed('A');
  await device.read();
  const before = site.requests('/api/me').length;
  const started = Date.now();
  await tab.evaluate(async () => {
    for (let n = 0; n < 40; n++) await fetch(`/api/track/${n}`, { method: 'POST' });
  });
  await device.post('/api/track/last?as=', {});
  await until(async () => (await device.readOffline()).error);
  const seconds = (Date.now() - started) / 1000;
  expect(site.requests('/api/me').length - before).toBeLessThan(6 + seconds);
});

test('a sign-in is never queued, however it travels', async ({ startShared }) => {
  const routes = ['/graphql', '/rpc/*'].map((match) => ({
    match,
    method: 'POST',
    writes: 'queue',
  }));
  const { site, device } = await startShared({ routes, resources: { todos } });
  site.down();
  for (const [url, body] of [
    ['/graphql', mutation('login(password: "hunter2") { token }')],
    ['/graphql', { ...mutation('enter(input: $input)'), variables: { password: 'hunter2' } }],
    ['/rpc/auth.login', { json: { code: 'hunter2' } }],
    ['/rpc/enter', { password: 'hunter2' }],
  ])
    expect(await device.post(url, body), JSON.stringify(body)).toMatchObject(miss);
  expect(await device.post('/graphql', mutation('like'))).toMatchObject({ source: 'queued' });
  expect(await device.disk()).not.toContain('hunter2');
});
