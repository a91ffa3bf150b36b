// A cookie session that ends on the server, and who comes next.
import {
  accepted,
  expect,
  guard,
  miss,
  navigate,
  test,
  whoami,
} from '../../support/users-fixtures.js';

const kept = { json: 'secret of A' };

test.for(['/api/auth/sign-in/email', '/register', '/x7'])(
  'a write that met a 401 is not sent as whoever signs in at %s',
  async (path, { startShared }) => {
    const { site, device } = await startShared();
    const expire = guard(site);
    await device.signIn('A');
    await device.read();
    const outage = await device.queue('First');
    expire();
    outage.release();
    await device.flush();
    await device.signIn('B', path);
    await device.flush();
    expect(await device.readOffline()).toMatchObject(miss);
    expect(accepted(site)).toEqual([]);
    expect(await device.status()).toMatchObject({ pending: 0, others: 1 });
  },
);

test.for([
  ['a 401', undefined],
  ['a redirect to sign in', (response) => response.redirect('/login?next=/')],
])('%s, where a read used to succeed, ends the session', async ([, refuse], { startShared }) => {
  const { site, tab, device } = await startShared();
  site.handle('GET /login', (_, response) => response.send('<h1>Sign in</h1>'));
  const expire = guard(site, refuse);
  await device.signIn('A');
  await device.read();
  await device.read({}, '/api/private/other');
  expire();
  await tab.fetch('/api/private/other');
  expect(await device.readOffline()).toMatchObject(miss);
});

test('a stored page that now leads to the sign-in page ends the session', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const expire = guard(site, (response) => response.redirect('/login'));
  await device.signIn('A');
  await tab.goto(site.url('/account'));
  await expect.poll(device.disk).toContain('<h1>secret of A');
  await device.read();
  expire();
  await navigate(tab, 'GET', '/account');
  expect(await device.readOffline()).toMatchObject(miss);
});

test('a 401 at a new URL, which later succeeds, shows that somebody has signed in', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const expire = guard(site);
  await device.signIn('A');
  await device.read();
  expire();
  await tab.fetch('/api/private/new');
  await device.signIn('B', '/x7');
  await tab.fetch('/api/private/new');
  expect(await device.readOffline()).toMatchObject(miss);
  expect(await device.disk()).not.toContain('secret of A');
});

test('a guest who gets a 401 at every load keeps their reads', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  site.reply(/^\/api\/(auth\/refresh|private\?mine)/, { status: 401, json: {} });
  site.handle('/api/events', (_, response) => response.json({}));
  await device.read();
  for (let load = 0; load < 2; load++) {
    for (const url of ['/api/me', '/api/private?mine=1']) await tab.fetch(url);
    for (const url of ['/api/auth/refresh', '/api/events']) await device.post(url, {});
    await tab.reload();
  }
  expect(await device.readOffline()).toMatchObject({ json: 'secret of nobody' });
});

test('one write that alone gets a 401 ends no session', async ({ startShared }) => {
  const { site, device } = await startShared();
  await device.signIn('A');
  await device.read();
  const outage = site.refuse('/api/todos*');
  await device.delete('/api/todos/1');
  await device.post('/api/todos', { title: 'Second' });
  outage.release();
  site.reply('DELETE', { status: 401, json: {} });
  await device.flush();
  expect(accepted(site)).toEqual(['A: Second']);
  expect(await device.states()).toEqual(['failed: refused']);
  expect(await device.readOffline()).toMatchObject(kept);
});

test.for(['whoami', 'setUser'])(
  'reads, pages and writes are back when %s shows that their user is',
  async (way, { startShared }) => {
    const { site, tab, device } = await startShared({ user: way === 'whoami' ? { whoami } : {} });
    const expire = guard(site);
    async function signIn(user) {
      if (way === 'whoami') return device.signInNamed(user);
      await device.signIn(user);
      await device.setUser(user);
    }
    await signIn('A');
    await tab.goto(site.url('/account'));
    await expect.poll(device.disk).toContain('<h1>secret of A');
    await tab.goto(site.url());
    await device.read();
    const outage = await device.queue('First');
    expire();
    outage.release();
    await device.flush();

    await signIn('B');
    expect(await device.readOffline()).toMatchObject(miss);
    await device.read();
    await device.signOut();
    expect(await device.disk()).not.toContain('secret of B');
    expect(accepted(site)).toEqual([]);

    await signIn('A');
    await expect.poll(() => accepted(site)).toEqual(['A: First']);
    await expect.poll(() => device.readOffline()).toMatchObject(kept);
    await expect.poll(device.disk).toContain('<h1>secret of A');
    await device.signOut();
    expect(await device.disk()).not.toContain('secret of A');
  },
);

test.for([
  ['X-XSRF-TOKEN', 'XSRF-TOKEN', 'new=='],
  ['X-CSRFToken', 'shop_guard', 'new'],
  ['X-CSRFToken', 'csrftoken', 'old'],
  ['X-CSRF-Token', 'unrelated', 'old'],
])(
  'after a new sign-in %s, with the cookie %s, goes as "%s"',
  async ([header, cookie, fresh], { startShared }) => {
    const { site, tab, device } = await startShared({ user: { whoami } });
    const expire = guard(site);
    const setCookie = (value) =>
      tab.evaluate(
        (text) => void (document.cookie = text),
        `${cookie}=${cookie === 'unrelated' ? 1 : encodeURIComponent(value)}`,
      );
    await device.signInNamed('A');
    await setCookie('old');
    const outage = await device.queue('First', { headers: { [header]: 'old' } });
    expire();
    outage.release();
    await device.flush();
    await setCookie(fresh);
    await device.signIn('A');
    await expect.poll(() => accepted(site)).toEqual(['A: First']);
    expect(site.requests('POST /api/todos').at(-1).headers[header.toLowerCase()]).toBe(fresh);
    await tab.evaluate((name) => void (document.cookie = `${name}=; max-age=0`), cookie);
  },
);

test("one hint names the app's own request as the whoami to add", async ({ startShared }) => {
  const { tab, device } = await startShared();
  await device.signIn('A');
  await device.read({}, '/api/private');
  await tab.fetch('/api/me');
  await device.queue('First');
  await device.queue('Second');
  await expect
    .poll(() => tab.console('whoami'))
    .toMatchObject([{ text: expect.stringContaining(`{ url: '/api/me', field: 'user.id' }`) }]);
});

test('the indicator counts the writes that wait for their user, and shows none', async ({
  startShared,
}) => {
  const { tab, device } = await startShared({}, { page: { tag: 'data-status' } });
  const shown = () =>
    tab.evaluate(() => document.querySelector('larder-status')?.shadowRoot?.textContent ?? '');
  await device.signIn('A');
  await device.queue('Private matter');
  await device.signOut();
  await expect.poll(shown).toContain('1 change waiting for its author to sign in');
  expect(await shown()).not.toContain('Private matter');
});

test('after an expiry no write is queued, until somebody has signed in', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  const expire = guard(site);
  await device.signIn('A');
  await device.read();
  expire();
  await tab.fetch('/api/private');
  const outage = site.refuse('/api/todos*');
  expect(await device.post('/api/todos', { title: 'Whose?' })).toMatchObject(miss);
  outage.release();

  await device.signIn('B', '/x7');
  expect(await device.post('/api/todos', { title: 'Own' })).toMatchObject({ status: 201 });
  await device.queue('Waiting');
  expect(await device.status()).toMatchObject({ pending: 1, others: 0 });
});

test('where anybody may read, a write that met a 401 waits for its own user', async ({
  startShared,
}) => {
  const { site, device } = await startShared();
  await device.signIn('A');
  await device.setUser('A');
  await device.read();
  const outage = await device.queue('First');
  outage.release();
  const expired = site.reply('POST /api/todos', { status: 401, json: {} });
  await device.flush();
  expired.release();
  await device.signIn('B', '/x7');
  await device.flush();
  expect(accepted(site)).toEqual([]);

  await device.signIn('A');
  await device.setUser('A');
  await expect.poll(() => accepted(site)).toEqual(['A: First']);
});

test("what was read after a cookie changed unseen is not kept as the last user's", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signInNamed('A');
  await tab.fetch('/elsewhere?as=B');
  const asking = site.hold('/api/me');
  await tab.goto(site.url('/account'));
  expect(await device.read()).toBe('secret of B');
  await expect.poll(device.disk).toContain('<h1>secret of B');
  await asking.reached();
  asking.release();
  await expect.poll(() => device.readOffline()).toMatchObject(miss);

  await tab.goto(site.url());
  await device.signIn('A');
  await device.read({}, '/api/private/own');
  await device.flush();
  expect(await device.readOffline()).toMatchObject(miss);
  site.down();
  await tab.goto(site.url('/account'));
  expect(await tab.evaluate(() => document.body.textContent)).not.toContain('of B');
});

test.for([
  ['waits once somebody has signed in unseen', true, []],
  ["goes if it is still a guest's", false, ['nobody: First']],
])('after a 401 at a new URL, a write %s', async ([, signsIn, expected], { startShared }) => {
  const { site, tab, device } = await startShared();
  const outage = await device.queue('First');
  await tab.fetch('/api/me');
  if (signsIn) await device.signIn('B', '/x7');
  await device.flush();
  outage.release();
  await device.flush();
  expect(accepted(site)).toEqual(expected);
});
