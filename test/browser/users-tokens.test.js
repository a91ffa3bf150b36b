import { bearer, created, expect, jwt, miss, test } from '../support/users-fixtures.js';

const [A, B] = [bearer(jwt('A')), bearer(jwt('B'))];

test("an entry answers only its token's owner, tenant, audience and scope", async ({
  startShared,
}) => {
  const { tab, site, device } = await startShared();
  await device.read(A);
  await device.read(bearer('opaque-A-1'), '/api/private/opaque');

  const claims = [{ iss: 'other' }, { tenant: 2 }, { aud: 'admin' }, { scope: 'read' }];
  for (const other of [B, {}, ...claims.map((claim) => bearer(jwt('A', claim)))])
    expect(await device.readOffline(other)).toMatchObject(miss);
  expect(await device.readOffline(bearer('opaque-B-1'), '/api/private/opaque')).toMatchObject(miss);
  const otherScheme = { headers: { Authorization: `JWT ${jwt('A', { exp: 2 })}` } };
  expect(await device.readOffline(otherScheme)).toMatchObject({ json: 'secret of A' });
  expect(await device.disk()).not.toMatch(/signature|opaque-A/);

  await tab.fetch('/api/todos', A);
  site.down();
  await expect.poll(() => tab.fetch('/api/todos/1', A)).toMatchObject({ source: 'derived' });
  expect(await tab.fetch('/api/todos/1', B)).toMatchObject(miss);
});

test('a sign-out leaves nothing, not even replies that arrive after it', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ resources: { todos: { url: '/api/todos' } } });
  await tab.fetch('/api/todos', A);
  await device.read(A);
  const late = site.holdReply(/private\/late|todos/);
  await tab.evaluate(({ headers }) => {
    const write = { method: 'POST', body: '{"title":"written by A"}' };
    window.late = Promise.all([
      fetch('/api/private/late', { headers }),
      fetch('/api/todos', {
        ...write,
        headers: { ...headers, 'Content-Type': 'application/json' },
      }),
    ]).then((replies) => Promise.all(replies.map((reply) => reply.text())));
  }, A);
  await late.reached(2);
  await device.signOut();
  late.release();
  await tab.evaluate(() => window.late);
  await device.read(B, '/api/private/own');

  for (const user of [A, B])
    for (const url of ['/api/private', '/api/private/late'])
      expect(await device.readOffline(user, url)).toMatchObject(miss);
  expect((await device.disk()).match(/secret of A|written by A/g)).toBeNull();
});

test("queued writes wait unseen for their owner, and go with the owner's newest token", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await tab.fetch('/api/todos', A);
  const outage = await device.queue('First', A);
  await tab.fetch('/api/private', B);
  outage.release();
  await device.flush();
  expect(await tab.fetch('/api/todos', B)).toMatchObject({ pending: 0, json: { length: 3 } });
  expect(await device.outbox()).toEqual([]);
  expect(await device.status()).toMatchObject({ pending: 0, others: 1 });
  const [held] = await tab.evaluate(() => larder.outbox.list({ everyone: true }));
  expect(held).toMatchObject({ state: 'held', reason: 'signed-out' });
  expect(held).not.toHaveProperty('body');
  await expect(device.retry(held.id)).rejects.toThrow(/another user's/);
  await device.post('/api/todos', { title: 'Own' }, B.headers);
  expect(created(site)).toEqual(['B: Own']);

  const refreshed = bearer(jwt('A', { exp: 2, jti: 'second' }));
  await tab.fetch('/api/private', refreshed);
  await expect.poll(() => created(site)).toEqual(['B: Own', 'A: First']);
  const { headers } = site.requests('POST /api/todos').at(-1);
  expect(headers.authorization).toBe(refreshed.headers.Authorization);
});

test('credentials are on disk only while a write needs them and its user is signed in', async ({
  startShared,
}) => {
  const { site, device } = await startShared();
  const outage = await device.queue('First', bearer(jwt('A'), { 'X-CSRF-Token': 'csrf-1' }));
  expect(await device.disk()).toContain('csrf-1');
  await device.signOut();
  expect((await device.disk()).match(/signature|csrf-1|First/g)).toContain('First');
  expect(await device.disk()).not.toMatch(/signature|csrf-1/);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);

  await device.setHeaders(bearer(jwt('A', { exp: 2 }), { 'X-CSRF-Token': 'csrf-2' }).headers);
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
  expect(site.requests('POST /api/todos').at(-1).headers['x-csrf-token']).toBe('csrf-2');
  expect(await device.disk()).not.toMatch(/signature|csrf-2/);
});

test('replay takes credentials to no other origin, by a redirect either', async ({
  startShared,
  serve,
}) => {
  const [api, third] = await Promise.all([0, 1].map(() => serve({ cors: true, dropIn: false })));
  const routes = ['/api/todos', api.url('/api/todos')].map((match) => ({ match, writes: 'queue' }));
  const { site, device } = await startShared({ resources: {}, routes });
  const location = third.url('/api/todos');
  for (const [server, token] of new Map([
    [site, 'for-the-site'],
    [api, 'for-the-api'],
  ])) {
    const outage = server.refuse('POST');
    await device.post(server.url('/api/todos'), { title: token }, { 'X-Auth-Token': token });
    const redirect = server.reply('POST', { status: 307, headers: { location } });
    await device.flush();
    await redirect.reached();
    expect(redirect.hits[0].headers['x-auth-token']).toBe(token);
    redirect.release();
    outage.release();
    await device.flush();
  }
  expect(third.requests('POST').map(({ headers }) => headers['x-auth-token'])).toEqual([]);
});

test('named headers and a function tell users apart', async ({ startShared }) => {
  const { tab, device } = await startShared(`{ user: {
    headers: ['X-Api-Key', 'X-Tenant'],
    identify: ({ headers }) => headers.has('X-Who') ? JSON.parse(headers.get('X-Who')).id : null,
  } }`);
  const key = (key, tenant) => ({ headers: { 'X-Api-Key': key, 'X-Tenant': tenant } });
  await device.read(key('key-1', '1'));
  expect(await device.readOffline(key('key-2', '1'))).toMatchObject(miss);
  expect(await device.readOffline(key('key-1', '2'))).toMatchObject(miss);

  const who = (id, token) => bearer(token, { 'X-Who': JSON.stringify({ id }) });
  await device.read(who(0, 'opaque-A-1'));
  expect(await device.readOffline(who(0, 'opaque-A-2'))).toMatchObject({ json: 'secret of A' });
  expect(await device.readOffline(who(1, 'opaque-A-1'))).toMatchObject(miss);

  const throwing = { headers: { 'X-Who': 'not JSON' } };
  expect(await tab.fetch('/api/private', throwing)).toMatchObject({ status: 200, source: null });
});

test("setUser carries a user's entries and writes across changing opaque tokens", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.setUser('A');
  await device.read(bearer('opaque-A-1'));
  const outage = await device.queue('First', bearer('opaque-A-1'));
  expect(await device.readOffline(bearer('opaque-A-2'))).toMatchObject({ json: 'secret of A' });

  await device.setUser('B');
  outage.release();
  expect(await device.readOffline(bearer('opaque-B-1'))).toMatchObject(miss);
  await device.flush();
  expect(created(site)).toEqual([]);

  await device.setUser(null);
  await device.setUser('A');
  await tab.fetch('/api/private', bearer('opaque-A-3'));
  await expect.poll(() => created(site)).toEqual(['A: First']);
  expect(site.requests('POST /api/todos').at(-1).headers.authorization).toBe('Bearer opaque-A-3');
});
