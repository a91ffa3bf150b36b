// What holds for every framework that renders its pages on the server.
import { expect, test, workerScript } from '../../support/fixtures.js';
import { checkout, read } from '../../unit/tools/command.js';
import { siteBefore } from './projects.js';
import { click, hydrated, shows, signIn, stored, submit, updated } from './reader.js';

export const OFFLINE = 'You are offline';
export const note = (id, user, release = 'one') => `Note ${id} of ${user}, release ${release}`;

/** A new site, on which `user` has clicked their way to two notes. */
export async function visited(open, port, user) {
  const site = await siteBefore(port);
  const tab = await open(site, '/');
  await signIn(tab, user);
  for (const id of [1, 2]) {
    await click(tab, `/notes/${id}`, note(id, user));
    await stored(tab, `/notes/${id}`, user);
  }
  return { site, tab };
}

/** `ports.one` and `ports.two` serve two deploys, once the tests run. The second has an offline page. */
export function testRenderedPages(ports) {
  test('pages that were reached by a click open offline, by click and by reload', async ({
    open,
  }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    site.down();
    await tab.reload();
    await shows(tab, note(2, 'ann'));
    await click(tab, '/notes/1', note(1, 'ann'));
    await click(tab, '/', 'Home, release one');
    await click(tab, '/notes/2', note(2, 'ann'));
    await tab.goto(site.url('/notes/1'));
    await shows(tab, note(1, 'ann'));
    expect(await hydrated(tab)).toBe('one');
  });

  test('a click that was made before needs no page load offline', async ({ open }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    await click(tab, '/notes/1', note(1, 'ann'));
    await tab.evaluate(() => void (window.isSameLoad = true));
    site.down();
    await click(tab, '/notes/2', note(2, 'ann'));
    expect(await tab.evaluate(() => window.isSameLoad)).toBe(true);
  });

  test('they open when the network only hangs', async ({ open }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    site.hang();
    await click(tab, '/notes/1', note(1, 'ann'));
  });

  test('a page that was not visited gives the list of those that work', async ({ open }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    site.down();
    await click(tab, '/notes/3', OFFLINE);
    expect(await tab.evaluate(() => location.pathname)).toBe('/notes/3');
    const links = await tab.evaluate(() => [...document.links].map(({ pathname }) => pathname));
    expect(links).toEqual(expect.arrayContaining(['/notes/1', '/notes/2', '/terms']));
    for (const path of ['/notes/4', '/notes/1?tab=history', '/nowhere']) {
      await tab.goto(site.url(path));
      await shows(tab, OFFLINE);
    }
  });

  test('prerendered pages open offline without a visit', async ({ open }) => {
    const site = await siteBefore(ports.one);
    site.refuse(({ url }) => url.includes('_rsc'));
    const tab = await open(site, '/login');
    site.down();
    await tab.goto(site.url('/about'));
    await shows(tab, 'About, release one');
    await click(tab, '/terms', 'Terms, release one');
    expect(await hydrated(tab)).toBe('one');
  });

  test('a page that was the first load is stored as its user got it', async ({ browser }) => {
    const site = await siteBefore(ports.one);
    const tab = await browser.newTab(site.url('/larder/page.js'));
    await tab.evaluate(() => void (document.cookie = 'user=eve; path=/'));
    await tab.goto(site.url('/notes/1'));
    await tab.ready();
    site.down();
    await tab.reload();
    await shows(tab, note(1, 'eve'));
  });

  test.for([
    ['another user signs in', (tab) => signIn(tab, 'bob')],
    [
      'the user signs out',
      async (tab) => {
        await click(tab, '/account', 'Account');
        await submit(tab, 'leave');
        await shows(tab, 'Sign in');
      },
    ],
    [
      'the session runs out',
      async (tab) => {
        await tab.page.deleteCookie({ name: 'user' });
        await click(tab, '/notes/1', 'Sign in');
        await tab.waitFor(async () => !(await caches.match('/notes/2', { ignoreVary: true })));
      },
    ],
  ])('no page of the last user opens once %s', async ([, leave], { open }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    await leave(tab);
    site.down();
    await click(tab, '/notes/2', OFFLINE);
    await tab.goto(site.url('/notes/1'));
    await shows(tab, OFFLINE);
  });

  test('a deploy whose files are not all stored yet leaves the last one in use', async ({
    open,
  }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    site.deploy(ports.two);
    const asked = site.hold(({ path, headers }) => path === '/about' && !headers.cookie);
    await tab.reload();
    await shows(tab, note(2, 'ann', 'two'));
    await tab.evaluate(async () => void (await navigator.serviceWorker.ready).update());
    await asked.reached();
    await click(tab, '/notes/1', note(1, 'ann', 'two'));
    site.down();
    await tab.goto(site.url('/terms'));
    await shows(tab, 'Terms, release one');
  });

  test('without the option, a click makes no request that the app did not', async ({ open }) => {
    const site = await siteBefore(ports.one);
    const headers = { 'content-type': 'text/javascript' };
    site.reply('/larder-sw.js', { headers, body: workerScript() });
    site.reply('/larder/worker.js', { headers, body: read(checkout, 'dist/larder/worker.js') });
    const tab = await open(site, '/');
    await signIn(tab, 'ann');
    for (const id of [1, 2]) await click(tab, `/notes/${id}`, note(id, 'ann'));
    await click(tab, '/about', 'About, release one');
    const asPage = ({ url, headers }) => /^\/notes\/\d$/.test(url) && headers.cookie;
    expect(site.requests(asPage)).toEqual([]);
    site.down();
    await tab.goto(site.url('/notes/3'));
    await shows(tab, OFFLINE);
  });
}

/** For a router that has the server render each click. */
export function testPayloads(ports) {
  test('what an action changed is there offline', async ({ open }) => {
    const { site, tab } = await visited(open, ports.one, 'dan');
    await submit(tab, 'rename', { title: 'Shopping' });
    await shows(tab, 'Shopping of dan, release one');
    await stored(tab, '/notes/2', 'Shopping');
    site.down();
    await click(tab, '/notes/1', note(1, 'dan'));
    await click(tab, '/notes/2', 'Shopping of dan, release one');
    await tab.reload();
    await shows(tab, 'Shopping of dan, release one');
  });

  test.for([
    ['a reload', (tab) => tab.reload()],
    ['a click in a tab that stayed open', (tab) => click(tab, '/notes/1', note(1, 'ann', 'two'))],
  ])('after a deploy and %s, no page of the old one opens', async ([, act], { open }) => {
    const { site, tab } = await visited(open, ports.one, 'ann');
    site.deploy(ports.two);
    await act(tab);
    const path = await tab.evaluate(() => location.pathname);
    await updated(tab);
    await stored(tab, path, 'two');
    site.down();
    await tab.goto(site.url('/about'));
    await shows(tab, 'About, release two');
    await click(tab, path, note(path.at(-1), 'ann', 'two'));
    await tab.reload();
    await shows(tab, note(path.at(-1), 'ann', 'two'));
    expect(await hydrated(tab)).toBe('two');
    await click(tab, path === '/notes/1' ? '/notes/2' : '/notes/1', 'Back soon');
  });
}
