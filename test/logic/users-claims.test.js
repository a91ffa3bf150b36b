// Who a token stands for, how far it reaches, and when it may be used.
import { todos } from '../support/outbox-fixtures.js';
import {
  bearer,
  created,
  expect,
  inSeconds,
  jwt,
  miss,
  test,
  whoami,
} from '../support/users-fixtures.js';

const kept = { json: 'secret of A' };
const lastSent = (site) => site.requests('POST /api/todos').at(-1).headers;
const sentTitles = (site) => created(site).map((line) => line.split(': ')[1]);

test.for([
  ['with no subject', (n) => jwt(undefined, { user_id: 7, jti: n, iat: n })],
  ['whose issuer is a URL', (n) => jwt('A', { iss: `http://a.test/${n ? 'refresh' : 'login'}` })],
  ['with a new session', (n) => jwt('A', { sid: n, aal: n, fva: [n], uti: n, o: { id: 1 } })],
])('a refresh of a JWT %s keeps reads and writes', async ([, token], { startShared }) => {
  const { site, tab, device } = await startShared();
  site.handle('/api/private', (_, response) => response.json('secret of A'));
  await device.read(bearer(token(0)));
  const outage = site.refuse('/api/todos*');
  await device.post('/api/todos', { title: 'First' }, bearer(token(0)).headers);
  expect(await device.readOffline(bearer(token(1)))).toMatchObject(kept);
  outage.release();
  await device.flush();
  expect(sentTitles(site)).toEqual(['First']);
  expect(lastSent(site).authorization).toBe(`Bearer ${token(1)}`);
  expect(await tab.console('whoami')).toEqual([]);
});

test.for([
  [{ o: { id: 1 } }, { o: { id: 2 } }],
  [{ scope: 'read' }, { scope: 'read write' }],
])(
  '%j shares no reads with another reach, and its writes wait',
  async (claims, { startShared }) => {
    const { site, device } = await startShared();
    const [one, other] = claims.map((reach) => bearer(jwt('A', reach)));
    await device.read(one);
    await device.queue('First', one);
    await device.queue('Second', one);
    expect(await device.readOffline(other)).toMatchObject(miss);
    site.up();
    await device.flush();
    expect(created(site)).toEqual([]);
    expect(await device.states()).toEqual(['held: access', 'held: access']);
    expect(await device.status()).toMatchObject({ held: 2, others: 0 });

    await device.retry((await device.outbox())[0].id);
    await expect.poll(() => created(site)).toEqual(['A: First']);
    expect(lastSent(site).authorization).toBe(other.headers.Authorization);
    expect(await device.readOffline(one)).toMatchObject(kept);
    await expect.poll(() => created(site)).toEqual(['A: First', 'A: Second']);
  },
);

test.for([
  ['X-Auth-Token', (user) => `key-of-${user}`, {}],
  ['X-Anything', (user) => jwt(user), {}],
  ['X-Access-Token', (user) => `key-of-${user}`, { Authorization: 'Basic c3RhZ2luZw==' }],
])('a token in %s tells users apart', async ([name, tokenOf, shared], { startShared }) => {
  const { site, device } = await startShared();
  const as = (user) => ({ headers: { ...shared, [name]: tokenOf(user) } });
  await device.read(as('A'));
  const outage = await device.queue('First', as('A'));
  await device.signIn('B');
  expect(await device.readOffline(as('B'))).toMatchObject(miss);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  expect(await device.disk()).not.toContain(tokenOf('A'));

  await device.signIn('A');
  await device.read(as('A'));
  await expect.poll(() => sentTitles(site)).toEqual(['First']);
  expect(lastSent(site)[name.toLowerCase()]).toBe(tokenOf('A'));
});

test.for([{ 'X-Api-Key': 'public' }, { Authorization: 'Basic c3RhZ2luZw==' }])(
  '%j beside a cookie does not make all users one',
  async (headers, { startShared }) => {
    const { site, device } = await startShared();
    await device.signIn('A');
    await device.read({ headers });
    const outage = await device.queue('First', { headers });
    await device.signIn('B');
    expect(await device.readOffline({ headers })).toMatchObject(miss);
    outage.release();
    await device.flush();
    expect(created(site)).toEqual([]);
  },
);

test('a token that is new with each request costs no reads', async ({ startShared }) => {
  const { device } = await startShared();
  const init = (n) => bearer(jwt('A'), { 'X-CSRF-Token': n, 'Idempotency-Key': n, DPoP: jwt(n) });
  await device.read(init('1'));
  expect(await device.readOffline(init('2'))).toMatchObject(kept);
});

test('whoami carries reads and writes across changing opaque tokens', async ({ startShared }) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.read(bearer('opaque-A-1'));
  await expect.poll(device.disk).toMatch(/"n[\da-f]{32}"/);
  const outage = await device.queue('First', bearer('opaque-A-1'));
  await tab.fetch('/api/config', bearer('opaque-A-2'));
  await expect.poll(() => device.readOffline(bearer('opaque-A-2'))).toMatchObject(kept);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
});

test('a token that has expired is not sent, and a fresh one is', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const outage = await device.queue('First', bearer(jwt('A', { exp: inSeconds(-60) })));
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  expect(await device.states()).toEqual(['pending: credentials']);
  await tab.fetch('/api/config', bearer(jwt('A', { exp: inSeconds(600) })));
  await expect.poll(() => created(site)).toEqual(['A: First']);
});

test("expiry goes by the server's clock, when the device's is wrong", async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const dateIn = (seconds) => ({ date: new Date(inSeconds(seconds) * 1000).toUTCString() });
  const behind = await device.queue('Behind', bearer(jwt('A', { exp: inSeconds(600) })));
  site.reply('POST', { status: 403, headers: dateIn(3600), json: {} }, { times: 1 });
  behind.release();
  await device.flush();
  expect(await device.states()).toEqual(['pending: credentials']);

  site.reply('/api/config', { headers: dateIn(-3600), json: {} });
  await tab.fetch('/api/config', bearer(jwt('A', { exp: inSeconds(-600) })));
  await expect.poll(() => created(site)).toEqual(['A: Behind']);
});

test('a token that the app has forgotten is not used for priming', async ({ startShared }) => {
  const { site, tab } = await startShared({ resources: { todos: { ...todos, prime: true } } });
  const carriers = () => site.requests(({ headers }) => headers.authorization).length;
  await tab.fetch('/api/config', bearer(jwt('A')));
  await expect.poll(carriers).toBe(2);
  const before = site.requests('/api/todos').length;
  await tab.reload();
  await tab.fetch('/api/config');
  await expect.poll(() => site.requests('/api/todos').length).toBeGreaterThan(before);
  expect(carriers()).toBe(2);

  await tab.fetch('/api/private', bearer(jwt('A')));
  await tab.fetch('/api/private');
  await tab.evaluate(() => larder.prime(['/api/private/last']));
  expect(site.requests('/api/private/last')[0].headers).not.toHaveProperty('authorization');
});

test.for([
  [401, kept],
  [403, miss],
  [404, miss],
])(
  'after priming meets a %i, the stored reply is %j',
  async ([status, outcome], { startShared }) => {
    const { site, tab, device } = await startShared();
    const token = bearer('opaque-A-1');
    await device.read(token);
    const refusal = site.reply('/api/private', { status });
    expect(await tab.evaluate(() => larder.prime(['/api/private']))).toEqual({
      done: 0,
      failed: 1,
    });
    refusal.release();
    expect(await device.readOffline(token)).toMatchObject(outcome);
  },
);

const withKey = (key) => (token) => bearer(token ?? key, { apikey: key });

test.for([jwt(undefined, { role: 'anon' }), 'sb_publishable_1'])(
  'the public key stands in for a token that could not be refreshed',
  async (key, { startShared }) => {
    const { site, tab, device } = await startShared();
    const as = withKey(key);
    await device.read(as(jwt('A', { exp: inSeconds(-1) })));
    site.down();
    expect(await tab.fetch('/api/private', as())).toMatchObject(kept);
    expect(await device.post('/api/todos', { title: 'First' }, as().headers)).toMatchObject({
      source: 'queued',
    });
    await device.post('/auth/v1/token?grant_type=refresh_token', {}, as().headers);
    expect(await device.status()).toMatchObject({ pending: 1 });
    site.up();
    await device.flush();
    expect(created(site)).toEqual([]);
    await tab.fetch('/api/config', as(jwt('A', { exp: inSeconds(600) })));
    await expect.poll(() => created(site)).toEqual(['A: First']);
  },
);

test('the public key alone is a guest while the token is good, online, or after a sign-out', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const as = withKey('sb_publishable_1');
  const expired = as(jwt('A', { exp: inSeconds(-1) }));
  await device.read(as(jwt('A', { exp: inSeconds(3600) })));
  site.down();
  expect(await tab.fetch('/api/private', as())).toMatchObject(miss);
  expect(await device.post('/api/todos', { title: 'First' }, as().headers)).toMatchObject(miss);
  site.up();

  await device.read(expired);
  expect(await tab.fetch('/api/private', as())).toMatchObject({ json: 'secret of nobody' });
  expect(await device.readOffline(as())).not.toMatchObject(kept);
  expect(await device.readOffline(expired)).toMatchObject(kept);

  await device.signOut();
  await device.queue('Guest', as());
  site.up();
  await device.flush();
  expect(created(site)).toEqual(['nobody: Guest']);
});

test('a token that comes with a sign-in may be the same for everyone', async ({ startShared }) => {
  const { site, device } = await startShared();
  const init = { headers: { 'X-App-Token': 'public' } };
  await device.read(init);
  const outage = await device.queue('First', init);
  await device.post('/api/login?as=B', {}, init.headers);
  expect(await device.readOffline(init)).toMatchObject(miss);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
});
