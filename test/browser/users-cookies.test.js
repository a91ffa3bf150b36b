import {
  created,
  engine,
  expect,
  miss,
  navigate,
  test,
  whoami,
} from '../support/users-fixtures.js';

async function hasMarker(tab) {
  const cookies = await tab.page.browser().cookies();
  const isSubscribed = await tab.evaluate(
    async () => (await (await navigator.serviceWorker.ready).cookies.getSubscriptions()).length > 0,
  );
  return isSubscribed && cookies.some(({ name }) => name === 'larder');
}

test('each way to sign in or out purges what was read before it', async ({ startShared }) => {
  const user = { signIn: ['/api/enter'], signOut: ['/api/leave'] };
  const { site, tab, device } = await startShared({ user });
  const ways = {
    'out by fetch': () => device.signOut(),
    'in by fetch': () => device.signIn('B'),
    'out by XHR': () => tab.xhr('/api/session?as=', { method: 'DELETE' }),
    'out by a form': () => navigate(tab, 'POST', '/users/sign_out?as='),
    'in by a form': () => navigate(tab, 'POST', '/login?as=B'),
    'out by a link': () => navigate(tab, 'GET', '/logout?as='),
    'in by a callback': () => navigate(tab, 'GET', '/auth/provider/callback?as=B'),
    'out at a configured path': () => device.signOut('/api/leave'),
    'in at a configured path': () => device.signIn('B', '/api/enter'),
    "out at Django's paths": () => device.signOut('/accounts/logout/'),
    'out while offline': () => (site.down(), device.signOut().finally(site.up)),
  };
  const leaks = [];
  for (const [way, sign] of Object.entries(ways)) {
    await device.signIn('A');
    expect(await device.read()).toBe('secret of A');
    await sign();
    const { error } = await device.readOffline();
    if (!error || (await device.disk()).includes('secret of A')) leaks.push(way);
  }
  expect(leaks).toEqual([]);
});

test('Clear-Site-Data purges, on a read, a write and a page', async ({ startShared }) => {
  const { tab, device } = await startShared();
  const url = '/api/goodbye?as=&clear=cookies';
  const ways = {
    read: () => tab.fetch(url),
    write: () => device.post(url, {}),
    page: () => navigate(tab, 'GET', url),
  };
  for (const [way, clear] of Object.entries(ways)) {
    await device.signIn('A');
    await device.read();
    // Chromium hides the header, so there Larder watches a cookie of its own.
    if (engine === 'chromium') await expect.poll(() => hasMarker(tab)).toBe(true);
    await clear();
    await expect.poll(() => device.readOffline(), { message: way }).toMatchObject(miss);
  }
});

test("the next user gets none of the last one's pages, images or late replies", async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  site.handle('/avatar.svg', ({ headers }, response) =>
    /user=A/.test(headers.cookie)
      ? response.type('svg').send('<svg xmlns="http://www.w3.org/2000/svg" id="image of A"/>')
      : response.sendStatus(403),
  );
  await device.signIn('A');
  await tab.goto(site.url('/account'));
  await tab.evaluate(() => void (new Image().src = '/avatar.svg'));
  await expect.poll(device.disk).toMatch(/secret of A[^]*image of A/);
  const late = site.holdReply('/api/private', { times: 1 });
  await tab.evaluate(() => void (window.late = fetch('/api/private').then((r) => r.text())));
  await late.reached();

  await device.signOut();
  await device.signIn('B');
  late.release();
  await tab.evaluate(() => window.late);
  await expect.poll(device.disk).toContain('secret of B');
  expect(await device.disk()).not.toMatch(/of A/);
  site.down();
  expect(await tab.fetch('/api/private')).toMatchObject(miss);
  await tab.reload();
  expect(await tab.evaluate(() => document.body.textContent)).toContain('secret of B');
});

test('whoami holds writes from the next user, and sends them with a new CSRF token', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  const csrf = (token) => ({ headers: { 'X-CSRF-Token': token } });
  await device.signIn('A');
  await expect.poll(device.disk).toMatch(/"n[\da-f]{32}"/);
  const outage = await device.queue('First', csrf('of-A-1'));
  await device.signOut();
  await device.signIn('B');
  outage.release();
  expect(await tab.fetch('/api/todos', csrf('of-B'))).toMatchObject({ pending: 0 });
  await device.flush();
  expect(created(site)).toEqual([]);
  expect(await device.status()).toMatchObject({ pending: 0, others: 1 });

  await device.signOut();
  await device.signIn('A');
  await tab.fetch('/api/private', csrf('of-A-2'));
  await expect.poll(() => created(site)).toEqual(['A: First']);
  expect(site.requests('POST /api/todos').at(-1).headers['x-csrf-token']).toBe('of-A-2');
});

test('whoami notices a cookie that changed or expired unseen', async ({ startShared }) => {
  const { site, tab, device } = await startShared({ user: { whoami } });
  await device.signIn('A');
  await expect.poll(device.disk).toMatch(/"n[\da-f]{32}"/);
  await device.read();
  const outage = await device.queue('First');
  await tab.fetch('/elsewhere?as=B');
  await device.flush();
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  expect(await device.readOffline()).toMatchObject(miss);

  expect(await device.read()).toBe('secret of B');
  await tab.fetch('/elsewhere?as=');
  await tab.reload();
  await expect.poll(() => device.readOffline(), { timeout: 8000 }).toMatchObject(miss);
});

test('setUser shows that a user is back; the writes of an unnamed one wait for retry', async ({
  startShared,
}) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.queue('Unnamed');
  await device.signIn('A');
  await device.setUser('A');
  await device.queue('Named');
  await device.signIn('B');
  await device.setUser('B');
  site.up();
  await device.flush();
  expect(created(site)).toEqual([]);

  await device.signIn('A');
  await device.setUser('A');
  await device.flush();
  expect(created(site)).toEqual(['A: Named']);
  const [{ id }] = await tab.evaluate(() => larder.outbox.list({ everyone: true }));
  await device.retry(id);
  await expect.poll(() => created(site)).toEqual(['A: Named', 'A: Unnamed']);
});
