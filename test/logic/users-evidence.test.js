// A request belongs to all of its evidence together: cookies, tokens, sign-ins and sign-outs.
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
const appCheck = { iss: 'https://firebaseappcheck.googleapis.com/1', aud: ['projects/1'] };

/** The server goes by the cookie, whatever the tokens say. */
const byCookie = ({ headers }) => /user=(\w)/.exec(headers.cookie)?.[1] ?? 'nobody';
const createdByCookie = (site) =>
  site
    .requests(({ method, path, status }) => `${method} ${path} ${status}` === 'POST /api/todos 201')
    .map((request) => `${byCookie(request)}: ${request.json.title}`);

let issued = 0;
const appTokens = [
  ['App Check', () => ({ 'X-Firebase-AppCheck': jwt('app', { ...appCheck, jti: issued++ }) })],
  ['a constant JWT', () => ({ 'X-Client': jwt('app') })],
  ['a JWT that is new with each request', () => ({ 'X-Client': jwt('app', { jti: issued++ }) })],
  ['a JWT in Authorization', () => bearer(jwt('app')).headers],
  ["a client's own token", () => bearer(jwt('app', { client_id: 'app', jti: issued++ })).headers],
  ['a missing token', () => bearer('null').headers],
];

for (const signsOut of [true, false])
  test.for(appTokens)(
    `beside %s, the cookie tells users apart${signsOut ? '' : ', with no sign-out'}`,
    async ([, headers], { startShared }) => {
      const { site, device } = await startShared();
      site.handle('/api/private', (request, response) =>
        response.json(`secret of ${byCookie(request)}`),
      );
      const signIn = (user) => device.post(`/api/login?as=${user}`, { password: 'x' }, headers());
      await signIn('A');
      expect(await device.read({ headers: headers() })).toBe('secret of A');
      const outage = await device.queue('First', { headers: headers() });
      if (signsOut) await device.post('/api/logout?as=', {}, headers());
      await signIn('B');
      expect(await device.readOffline({ headers: headers() })).toMatchObject(miss);
      outage.release();
      await device.post('/api/todos', { title: 'Own' }, headers());
      await device.flush();
      expect(createdByCookie(site)).toEqual(['B: Own']);
      expect(await device.outbox()).toEqual([]);
    },
  );

test.for(appTokens.slice(0, 3))(
  'beside %s, whoami brings a user back',
  async ([, headers], { startShared }) => {
    const { site, tab, device } = await startShared({ user: { whoami } });
    const enter = async (user) => {
      await device.post(`/api/login?as=${user}`, { password: 'x' }, headers());
      const asked = site.requests('/api/me').length;
      await tab.fetch('/api/private', { headers: headers() });
      await expect.poll(() => site.requests('/api/me').length).toBeGreaterThan(asked);
    };
    await enter('A');
    await expect.poll(device.disk).toMatch(/"n[\da-f]{32}"/);
    const outage = await device.queue('First', { headers: headers() });
    await enter('B');
    outage.release();
    await device.flush();
    expect(createdByCookie(site)).toEqual([]);
    await enter('A');
    await expect.poll(() => createdByCookie(site)).toEqual(['A: First']);
  },
);

test("a JWT that names the app does not make two opaque tokens one person's", async ({
  startShared,
}) => {
  const { tab, device } = await startShared();
  const as = (user) => bearer(`opaque-${user}-1`, { 'X-Client': jwt('app', { jti: issued++ }) });
  await device.read(as('A'));
  await device.queue('First', as('A'));
  await tab.fetch('/api/private', as('B'));
  expect(await device.outbox()).toEqual([]);
  expect(await device.readOffline(as('A'))).toMatchObject(kept);
});

test.for([
  ['signs in to its own server with it', '/api/login', {}],
  ['changes a password', '/api/auth/change-password', { password: 'new' }],
  ['makes another user', '/api/users', { email: 'b@a.test', password: 'new' }],
])("a JWT stays the user's when the app %s", async ([, path, body], { startShared }) => {
  const { site, tab, device } = await startShared();
  const token = bearer(jwt('A'));
  site.handle(path, (_, response) => response.json({}));
  await device.read(token);
  const outage = await device.queue('First', token);
  await device.post(path, body, token.headers);
  expect(await device.readOffline(token)).toMatchObject(kept);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
  expect(await tab.console('outlived')).toEqual([]);
});

test('a token in doubt gets a hint, whose line sends the held write', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const token = { headers: { 'X-Access-Token': jwt('A') } };
  site.handle('/api/password', (_, response) => response.json({}));
  const outage = await device.queue('First', token);
  await device.post('/api/password', { password: 'new' }, token.headers);
  await tab.fetch('/api/private', token);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  await expect.poll(() => tab.console("headers: ['x-access-token']")).toHaveLength(1);
  await device.retry((await device.everyones())[0].id);
  await expect.poll(() => created(site)).toHaveLength(1);
});

test.for([
  ['Supabase', { user_metadata: {} }, { user_metadata: { display_name: 'Ann' } }],
  ['Entra', { pwd_exp: '900', name: 'Ann' }, { pwd_exp: '300', name: 'Ann B' }],
  ['OpenID Connect', { email: 'a@a.test' }, { email: 'b@a.test', picture: 'https://a.test/1.png' }],
])('a new profile in a token of %s carries on', async ([, before, after], { startShared }) => {
  const { site, device } = await startShared();
  await device.read(bearer(jwt('A', before)));
  const outage = await device.queue('First', bearer(jwt('A', before)));
  expect(await device.readOffline(bearer(jwt('A', after)))).toMatchObject(kept);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
});

const refresh = (tab) =>
  tab.fetch('/oauth/token', {
    method: 'POST',
    headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    body: 'grant_type=refresh_token&refresh_token=1',
  });

async function startWithTokens(startShared, config) {
  const world = await startShared(config);
  world.site.handle(/^\/(oauth\/token|api\/(switch|session|equipment))/, (_, response) =>
    response.json({}),
  );
  return world;
}

test('a token from a refresh carries on, whatever its own claims count', async ({
  startShared,
}) => {
  const { site, tab, device } = await startWithTokens(startShared);
  const token = (credits) => bearer(jwt('A', { credits }));
  await device.read(token(9));
  const outage = await device.queue('First', token(9));
  for (const credits of [8, 7, 6, 5, 4, 3, 2, 1]) {
    await refresh(tab);
    expect(await device.readOffline(token(credits))).toMatchObject(kept);
  }
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
});

test.for([
  ['a tenant', 'org_id', refresh],
  ['a role', 'role', refresh],
  ['any claim, with no refresh', 'clinic', () => {}],
  [
    'any claim, just after a write that may have changed it',
    'clinic',
    (tab) => tab.fetch('/api/switch', { method: 'POST', json: {} }).then(() => refresh(tab)),
  ],
])(
  "a change of %s holds the write in its user's sight",
  async ([, claim, change], { startShared }) => {
    const { site, tab, device } = await startWithTokens(startShared);
    const token = (value) => bearer(jwt('A', { [claim]: value }));
    await device.read(token(1));
    const outage = await device.queue('First', token(1));
    await change(tab);
    expect(await device.readOffline(token(2))).toMatchObject(miss);
    outage.release();
    await device.flush();
    expect(created(site)).toEqual([]);
    expect(await device.states()).toEqual(['held: access']);
    await expect
      .poll(() => tab.console('user: { claims:'))
      .toHaveLength(claim === 'clinic' ? 1 : 0);
  },
);

test('with user.claims, only those divide a person’s data', async ({ startShared }) => {
  const { device } = await startShared({ user: { claims: ['app.clinic'] } });
  const token = (clinic, visits) => bearer(jwt('A', { app: { clinic, visits } }));
  await device.read(token(1, 1));
  expect(await device.readOffline(token(1, 2))).toMatchObject(kept);
  expect(await device.readOffline(token(2, 2))).toMatchObject(miss);
});

test.for([
  ['a refresh', refresh],
  [
    'a PATCH of the session',
    (tab) => tab.fetch('/api/session', { method: 'PATCH', json: { theme: 1 } }),
  ],
])('%s changes nothing for a cookie user', async ([, act], { startShared }) => {
  const { site, tab, device } = await startWithTokens(startShared);
  await device.signIn('A');
  await device.read();
  const outage = await device.queue('First');
  await act(tab);
  expect(await device.readOffline()).toMatchObject(kept);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual(['A: First']);
});

test('a path that only may be a sign-out erases nothing', async ({ startShared }) => {
  const { device } = await startWithTokens(startShared, { user: { whoami } });
  await device.signInNamed('A');
  await device.read();
  await device.post('/api/equipment/sign-out', {});
  await expect.poll(() => device.readOffline()).toMatchObject(kept);
});

test('writes that got a 403 for their token go with a fresh one, in order', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const [old, fresh] = [1, 2].map((jti) => bearer(jwt('A', { jti, exp: inSeconds(600) })));
  await device.queue('First', old);
  await device.queue('Second', old);
  site.up();
  site.reply(({ headers }) => headers.authorization === old.headers.Authorization, {
    status: 403,
    json: {},
  });
  await device.flush();
  expect(await device.states()).toEqual(['failed: refused', 'failed: refused']);
  await tab.fetch('/api/private', fresh);
  await expect.poll(device.outbox).toEqual([]);
  expect(site.data.todos.slice(-2).map(({ title }) => title)).toEqual(['First', 'Second']);
});

test.for([
  [undefined, miss, []],
  [{ provider: 'clerk' }, { source: 'queued' }, ['A: First']],
])(
  'with user: %j, a write with "Bearer null" is hers and sent, or refused',
  async ([user, reply, sent], { startShared }) => {
    const { site, tab, device } = await startShared({ user });
    await device.read(bearer(jwt('A', { exp: inSeconds(60) })));
    site.down();
    expect(
      await device.post('/api/todos', { title: 'First' }, bearer('null').headers),
    ).toMatchObject(reply);
    expect(await device.outbox()).toHaveLength(sent.length);
    site.up();
    await tab.fetch('/api/private', bearer(jwt('A', { exp: inSeconds(120) })));
    await device.flush();
    expect(site.data.todos.filter(({ title }) => title === 'First')).toHaveLength(sent.length);
    expect(created(site).filter((line) => line.startsWith('A'))).toEqual(sent);
  },
);

test("whoami's tenant keeps one user's tenants apart", async ({ startShared }) => {
  const { site, device } = await startShared({ user: { whoami: { ...whoami, tenant: 'org' } } });
  let org = 1;
  site.handle('/api/me', (_, response) => response.json({ user: { id: 'A' }, org }));
  site.handle('/api/switch', (request, response) => response.json((org = +request.query.to)));
  await device.signIn('A');
  await expect.poll(device.disk).toMatch(/"n[\da-f]{32}"/);
  await device.read();
  const outage = await device.queue('First');
  await device.post('/api/switch?to=2', {});
  await expect.poll(() => device.readOffline()).toMatchObject(miss);
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  await device.post('/api/switch?to=1', {});
  await expect.poll(() => created(site)).toEqual(['A: First']);
});
