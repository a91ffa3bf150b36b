import { loadCaches } from '../fixtures/database-dump.js';
import {
  frame,
  picture,
  sendPicture,
  shown,
  storedFiles,
  untilStored,
} from '../support/files-fixtures.js';
import {
  bearer,
  deviceOf,
  expect,
  guard,
  jwt,
  miss,
  senderOf,
  serveUsers,
  test as base,
  whoami,
} from '../support/users-fixtures.js';

const test = base.extend({
  /** A site whose pictures under /media are as wide as `media.width` says. */
  gallery: ({ start }, use) =>
    use(async (config) => {
      const media = { width: 5 };
      const { site, tab } = await start({
        config,
        files: frame,
        handlers: { '/media/*': (_, response) => sendPicture(response, media.width) },
      });
      serveUsers(site);
      await shown(tab, '/frame.html');
      return { site, tab, media, device: deviceOf(site, tab) };
    }),
});

const widths = { A: 10, B: 20 };
function serveAvatars(site) {
  site.handle('/avatar.svg', (request, response) => {
    const width = widths[senderOf(request)];
    return width ? sendPicture(response, width) : response.sendStatus(401);
  });
}

test('an element, a link and fetch open the same stored file, and ranges of it', async ({
  gallery,
}) => {
  const { site, tab } = await gallery({ routes: [{ match: '/media/*' }] });
  await tab.fetch('/media/fetched.svg');
  await shown(tab, '/media/shown.svg');
  await untilStored(tab, '/media/fetched.svg');
  await untilStored(tab, '/media/shown.svg');
  site.refuse('/media/*');

  expect(await shown(tab, '/media/fetched.svg')).toBe(5);
  expect(await tab.fetch('/media/shown.svg')).toMatchObject({ source: 'cache', text: picture(5) });
  const part = (range) => tab.fetch('/media/shown.svg', { headers: { range: `bytes=${range}` } });
  expect(await part('1-3')).toMatchObject({
    status: 206,
    text: 'svg',
    headers: { 'content-range': `bytes 1-3/${picture(5).length}` },
  });
  expect(await part('-2')).toMatchObject({ status: 206, text: '/>' });
  expect(await part('999-')).toMatchObject({ status: 416 });
  expect(await part('3-1')).toMatchObject({ status: 200, text: picture(5) });
  expect(await tab.fetch('/media/never.svg')).toMatchObject(miss);
  await tab.goto(site.url('/media/fetched.svg'));
  expect(await tab.evaluate(() => document.documentElement.getAttribute('width'))).toBe('5');
});

test('what fetch has loaded from a URL with no ending shows in an image', async ({ gallery }) => {
  const { site, tab } = await gallery({ routes: [{ match: '/media/*' }] });
  await tab.fetch('/media/fetched');
  await shown(tab, '/media/shown');
  await untilStored(tab, '/media/shown');
  site.refuse('/media/*');
  await expect.poll(() => shown(tab, '/media/fetched')).toBe(5);
  expect(await tab.fetch('/media/shown')).toMatchObject({ text: picture(5) });
  expect(
    await tab.fetch('/media/shown', { headers: { accept: 'application/json' } }),
  ).toMatchObject(miss);
});

test('cache-first and ignore.query apply to an image, until it is invalidated', async ({
  gallery,
}) => {
  const route = { match: '/media/*', strategy: 'cache-first', ignore: { query: ['signature'] } };
  const { site, tab, media } = await gallery({ routes: [route] });
  await shown(tab, '/media/1.svg?size=s&signature=a');
  await untilStored(tab, '/media/1.svg?size=s');
  media.width = 6;
  expect(await shown(tab, '/media/1.svg?size=s&signature=b')).toBe(5);
  expect(site.requests('/media/*')).toHaveLength(1);
  expect(await shown(tab, '/media/1.svg?size=l&signature=b')).toBe(6);
  await tab.evaluate(() => larder.invalidate('/media/*'));
  expect(await shown(tab, '/media/1.svg?size=s&signature=c')).toBe(6);
});

test("a route's other strategies and ages apply too", async ({ gallery }) => {
  const { site, tab, media } = await gallery({
    routes: [
      { match: '/media/behind.svg', strategy: 'stale-while-revalidate' },
      { match: '/media/never.svg', strategy: 'network-only' },
      { match: '/media/old.svg', maxStale: 0 },
      { match: '/media/slow.svg', timeout: 50 },
    ],
  });
  for (const name of ['never', 'behind', 'old', 'slow']) await shown(tab, `/media/${name}.svg`);
  for (const name of ['behind', 'old', 'slow']) await untilStored(tab, `${name}.svg`);
  expect((await storedFiles(tab)).join()).not.toContain('never');
  media.width = 6;
  expect(await shown(tab, '/media/behind.svg')).toBe(5);
  await expect.poll(() => shown(tab, '/media/behind.svg')).toBe(6);
  site.hold('/media/slow.svg');
  expect(await shown(tab, '/media/slow.svg')).toBe(5);
  site.refuse('/media/old.svg');
  expect(await shown(tab, '/media/old.svg')).toBe(0);
});

test("a route keeps another origin's images, with CORS or without", async ({ serve, gallery }) => {
  const files = { 'a.svg': picture(7) };
  const [open, closed] = [
    await serve({ dropIn: false, cors: true, files }),
    await serve({ dropIn: false, files }),
  ];
  const { tab } = await gallery({
    routes: [open, closed].map(({ origin }) => ({
      match: `${origin}/*`,
      ignore: { query: ['s'] },
    })),
  });
  for (const cdn of [open, closed]) {
    expect(await shown(tab, cdn.url('/a.svg?s=1'))).toBe(7);
    await untilStored(tab, cdn.url('/a.svg'));
    cdn.down();
    expect(await shown(tab, cdn.url('/a.svg?s=2'))).toBe(7);
  }
  expect(await tab.fetch(open.url('/a.svg'))).toMatchObject({ source: 'cache', text: picture(7) });
  expect(await tab.fetch(closed.url('/a.svg'))).toMatchObject(miss);
  await expect.poll(() => tab.console('Access-Control-Allow-Origin. Only')).toHaveLength(1);
});

test('a file that is gone from the server is gone offline', async ({ gallery }) => {
  const { site, tab } = await gallery();
  await shown(tab, '/media/1.svg');
  await untilStored(tab, '1.svg');
  site.reply('/media/1.svg', { status: 404 });
  await expect.poll(() => shown(tab, '/media/1.svg')).toBe(0);
  await expect.poll(() => storedFiles(tab)).toEqual([]);
});

test('images come back with their user after a session expires, and go at a sign-out', async ({
  gallery,
}) => {
  const { site, tab, device } = await gallery({ user: { whoami } });
  const expire = guard(site);
  serveAvatars(site);
  await device.signInNamed('A');
  await device.read();
  expect(await shown(tab, '/avatar.svg')).toBe(10);
  await untilStored(tab, '/avatar.svg');
  site.refuse('/avatar.svg');

  expire();
  await tab.fetch('/api/private');
  await device.signInNamed('B');
  expect(await shown(tab, '/avatar.svg?')).toBe(0);
  expect(await tab.fetch('/avatar.svg')).toMatchObject(miss);
  await device.signIn('A');
  await expect.poll(() => shown(tab, '/avatar.svg')).toBe(10);
  await device.signOut();
  await expect.poll(() => storedFiles(tab)).toEqual([]);
});

test('what was seen before the user was named joins what they had', async ({ gallery }) => {
  const { site, tab, device } = await gallery({ user: { signIn: ['/api/login'] } });
  await device.setUser('A');
  await shown(tab, '/media/before.svg');
  await untilStored(tab, 'before.svg');
  site.refuse('/media/before.svg');
  await device.signIn('A');
  await shown(tab, '/media/after.svg');
  await untilStored(tab, 'after.svg');
  site.refuse('/media/*');
  expect(await tab.fetch('/media/before.svg')).toMatchObject(miss);

  await device.setUser('A');
  await tab.reload();
  await tab.ready();
  await tab.waitFor(
    async () => (await caches.keys()).filter((name) => name.includes(' files ')).length === 1,
  );
  expect([await shown(tab, '/media/before.svg'), await shown(tab, '/media/after.svg')]).toEqual([
    5, 5,
  ]);
});

test("a file that a token fetched shows in its user's images, and in nobody else's", async ({
  gallery,
  open,
}) => {
  const { site, tab } = await gallery();
  serveAvatars(site);
  const widthIn = (tab) =>
    tab.evaluate(
      () =>
        new Promise((resolve) => {
          const image = new Image();
          image.onload = image.onerror = () => resolve(image.naturalWidth);
          image.src = '/avatar.svg';
        }),
    );
  await tab.fetch('/avatar.svg', bearer(jwt('A')));
  await untilStored(tab, '/avatar.svg');
  // The server turns an element away, since it has no token.
  expect(await widthIn(tab)).toBe(10);
  site.refuse('/avatar.svg');
  await tab.reload();
  expect(await widthIn(tab)).toBe(10);

  const other = await open(site);
  await other.fetch('/api/private', bearer(jwt('B')));
  expect(await other.fetch('/avatar.svg', bearer(jwt('B')))).toMatchObject(miss);
  expect(await widthIn(other)).toBe(0);
});

test("a sign-out in one tab leaves the files of another tab's user", async ({ gallery, open }) => {
  const { site, tab } = await gallery();
  const other = await open(site);
  await tab.fetch('/media/a.svg', bearer(jwt('A')));
  await other.fetch('/media/b.svg', bearer(jwt('B')));
  await untilStored(tab, 'a.svg');
  await untilStored(tab, 'b.svg');
  await tab.fetch('/api/logout?as=', { method: 'POST', ...bearer(jwt('A')) });
  await expect.poll(() => storedFiles(tab)).toEqual([site.url('/media/b.svg')]);
});

test('larder.clear() erases files', async ({ gallery }) => {
  const { tab } = await gallery();
  await shown(tab, '/media/1.svg');
  await untilStored(tab, '1.svg');
  await tab.evaluate(() => larder.clear());
  expect(await storedFiles(tab)).toEqual([]);
});

test("the images that an earlier release stored are its last user's", async ({
  serve,
  browser,
}) => {
  const site = await serve({ files: frame });
  serveUsers(site);
  const tab = await browser.newTab(site.url('/frame.html'));
  const image = {
    url: site.url('/old.svg'),
    headers: [['content-type', 'image/svg+xml']],
    text: picture(9),
  };
  await tab.evaluate(loadCaches, { 'larder:/ images': [image] });
  site.refuse('/old.svg');
  await tab.goto(site.url());
  await tab.ready();
  expect(await shown(tab, '/old.svg')).toBe(9);
  await deviceOf(site, tab).signOut();
  await expect.poll(() => storedFiles(tab)).toEqual([]);
});
