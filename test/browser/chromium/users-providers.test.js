// What sign-in systems do on origins of their own, and with proofs that are good for one request.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { releasedDropIn } from '../../support/released.js';
import { todos } from '../../support/outbox-fixtures.js';
import { deploy } from '../../support/replay-fixtures.js';
import {
  bearer,
  created,
  deviceOf,
  expect,
  guard,
  inSeconds,
  jwt,
  miss,
  serveUsers,
  test,
  whoami,
} from '../../support/users-fixtures.js';

const kept = { json: 'secret of A' };

test("a guest gets nothing after Supabase's sign-out on its own origin", async ({
  serve,
  start,
}) => {
  const api = await serve({ cors: true });
  serveUsers(api);
  api.handle('/auth/v1/logout', (_, response) => response.sendStatus(204));
  const { tab } = await start({ config: { routes: [{ match: api.url('/api/*') }] } });
  const as = (token = 'public') => bearer(token, { apikey: 'public' });
  const token = jwt('A', { exp: inSeconds(60) });
  const read = async (init) => {
    const outage = api.down();
    return tab.fetch(api.url('/api/private'), init).finally(outage.release);
  };
  await tab.fetch(api.url('/api/private'), as(token));
  await expect.poll(() => read(as())).toMatchObject(kept);
  await tab.fetch(api.url('/auth/v1/logout?scope=others'), { method: 'POST', ...as(token) });
  expect(await read(as())).toMatchObject(kept);
  await tab.fetch(api.url('/auth/v1/logout?scope=global'), { method: 'POST', ...as(token) });
  expect(await read(as())).toMatchObject(miss);
});

test.for([
  [undefined, '/v1/client/sessions?_method=DELETE'],
  [undefined, '/v1/client/sessions/sess_1/remove'],
  [{ provider: 'clerk' }, '/v1/client?_method=DELETE'],
])("with user: %j, Clerk's %s ends the session", async ([user, path], { serve, startShared }) => {
  const clerk = await serve({ cors: true });
  clerk.handle('/v1/*', (_, response) => response.json({}));
  const { tab, device } = await startShared({ user });
  const post = (to) => tab.fetch(clerk.url(to), { method: 'POST', credentials: 'include' });
  await device.signIn('A');
  await device.read();
  await post('/v1/client/sessions/sess_1/tokens');
  await post('/v1/client/sessions/sess_1/touch');
  expect(await device.readOffline()).toMatchObject(kept);
  await post(path);
  expect(await device.readOffline()).toMatchObject(miss);
  expect(await device.disk()).not.toContain('secret of A');
});

test("a navigation to the provider's sign-out page erases", async ({
  serve,
  startShared,
  open,
}) => {
  const auth0 = await serve();
  const { site, tab, device } = await startShared({ user: { provider: 'auth0' } });
  const other = deviceOf(site, await open(site));
  await device.read(bearer(jwt('A')));
  expect(await other.disk()).toContain('secret of A');
  await tab.evaluate(
    (url) => void setTimeout(() => location.assign(url)),
    auth0.url('/v2/logout?client_id=1'),
  );
  await expect.poll(other.disk).not.toContain('secret of A');
});

test.for([{}, { resources: { todos } }])(
  "a proxy's redirect to another origin is no outage, with %j",
  async (config, { serve, start }) => {
    const provider = await serve();
    const { site, tab } = await start({ config });
    const device = deviceOf(site, tab);
    serveUsers(site);
    const expire = guard(site, (response) => response.redirect(provider.url('/authorize')));
    await device.signIn('A');
    await device.read();
    expire();
    expect(await device.post('/api/todos', { title: 'First' })).toMatchObject(miss);
    expect(await tab.fetch('/api/private')).toMatchObject(miss);
    expect(await device.everyones()).toEqual([]);
    expect(await device.readOffline()).toMatchObject(miss);
  },
);

test('a URL that always led to another origin is answered when that is down', async ({
  serve,
  start,
}) => {
  const host = await serve({ cors: true });
  const { site, tab } = await start();
  site.handle('/api/report', (_, response) => response.redirect(host.url('/api/todos')));
  await tab.fetch('/api/report');
  host.down();
  await expect.poll(() => tab.fetch('/api/report')).toMatchObject({ source: 'cache' });
});

/** A proof here is its method, URL, nonce and a count. The server takes each once, and wants its nonce. */
function demandProofs(site, nonce) {
  const spent = new Set();
  site.handle('/api/todos*', ({ method, originalUrl, headers: { dpop = '' } }, response, next) => {
    const isGood =
      !spent.has(dpop) && dpop.startsWith(`${method} ${site.url(originalUrl)} ${nonce} `);
    spent.add(dpop);
    return isGood ? next() : response.status(401).set('DPoP-Nonce', nonce).json({});
  });
}

const withProof = (site) => ({
  Authorization: `DPoP ${jwt('A')}`,
  DPoP: `POST ${site.url('/api/todos')} old 0`,
});

const giveSigner = (tab) =>
  tab.evaluate(() =>
    larder.signReplays(({ method, url, nonce }) => ({
      DPoP: `${method} ${url} ${nonce} ${Math.random()}`,
    })),
  );

test('a write with a proof is refused offline, until the page can sign it again', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  demandProofs(site, 'new');
  const outage = site.down();
  expect(await device.post('/api/todos', { title: 'Refused' }, withProof(site))).toMatchObject(
    miss,
  );
  await expect.poll(() => tab.console('signReplays')).toHaveLength(1);

  await giveSigner(tab);
  expect(await device.post('/api/todos', { title: 'First' }, withProof(site))).toMatchObject({
    source: 'queued',
  });
  await tab.reload();
  outage.release();
  await device.flush();
  expect(await device.states()).toEqual(['pending: credentials']);
  await giveSigner(tab);
  await expect.poll(device.outbox).toEqual([]);
  expect(site.data.todos.slice(3).map(({ title }) => title)).toEqual(['First']);
});

const configWith = (user) => `{ resources: { todos: ${JSON.stringify(todos)} }, user: ${user} }`;
const bySubject = `(request) => JSON.parse(atob(request.headers.get('authorization')?.split('.')[1] ?? 'e30')).sub`;

test.for([
  ['a function is added', '{}', bySubject],
  ['a function is removed', bySubject, '{}'],
  ['a function gives other ids', bySubject, `${bySubject}?.repeat(2)`],
  ['a header is named', '{}', `{ headers: ['X-Tenant'] }`],
  ['claims are listed', '{}', `{ claims: ['org'] }`],
  ['a provider is named', '{}', `{ provider: 'keycloak' }`],
])(
  'a write goes with its own user after %s, and not with another',
  async ([, before, after], { startShared }) => {
    const { site, tab, device } = await startShared(configWith(before));
    const as = (user, jti) => bearer(jwt(user, { jti, org: 1, plan: 2 }), { 'X-Tenant': '1' });
    const outage = await device.queue('First', as('A', 1));
    await device.signOut();
    await deploy(site, tab, configWith(after));
    outage.release();
    await tab.fetch('/api/private', as('B', 2));
    await device.flush();
    expect(await device.outbox()).toEqual([]);
    await tab.fetch('/api/private', as('A', 3));
    await expect.poll(() => site.data.todos.at(-1).title).toBe('First');
    expect(created(site).at(-1)).toBe('A: First');
  },
);

test("the hint's line sends a write that a claim has held", async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  const as = (visits) => bearer(jwt('A', { visits }));
  const outage = await device.queue('First', as(1));
  await tab.fetch('/api/private', as(2));
  outage.release();
  expect(await device.states()).toEqual(['held: access']);
  await deploy(site, tab, configWith('{ claims: [] }'));
  await tab.fetch('/api/private', as(3));
  await expect.poll(() => site.data.todos.at(-1).title).toBe('First');
});

test('a write goes after whoami has been given another field', async ({ startShared }) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  const outage = await device.queue('First');
  await device.signOut();
  site.handle('/api/me', ({ headers }, response) =>
    response.json(/user=A/.test(headers.cookie) ? { user: { id: 'A', email: 'a@a.test' } } : null),
  );
  await deploy(site, tab, configWith(`{ whoami: { url: '/api/me', field: 'user.email' } }`));
  outage.release();
  await device.signIn('A');
  await expect.poll(() => site.data.todos.at(-1).title).toBe('First');
});

test("what the last release stored under a token's profile opens, and outlasts the next profile", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared(undefined, { dropIn: releasedDropIn() });
  const as = (name) => bearer(jwt('A', { name, user_metadata: { name } }));
  await device.read(as('Ann'));
  const outage = await device.queue('First', as('Ann'));
  cpSync('dist/larder', join(site.dir, 'larder'), { recursive: true });
  await deploy(site, tab, { resources: { todos }, limits: { maxTries: 4 } });
  expect(await device.readOffline(as('Ann B'))).toMatchObject(kept);
  outage.release();
  await device.flush();
  await expect.poll(() => site.data.todos.at(-1).title).toBe('First');
});
