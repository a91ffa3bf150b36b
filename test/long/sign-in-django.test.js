// Django's cookie sessions, its sign-in form and its CSRF check, with REST framework's 403.
import { expect, test as base } from '../support/fixtures.js';
import { serveDjango, submitSignIn } from './sign-ins/django.js';
import { byOwner, notesIn, resources } from './sign-ins/notes.js';

const whoami = { url: '/api/me', field: 'pk' };

const test = base.extend({
  startDjango: async ({ serve, open }, use) => {
    let django;
    await use(async (user) => {
      const site = await serve({ config: { resources, user } });
      django = await serveDjango(site);
      const tab = await open(site);
      const csrf = () =>
        tab.evaluate(() => ({ 'X-CSRFToken': /csrftoken=(\w+)/.exec(document.cookie)?.[1] ?? '' }));
      const signIn = (name, path = '/accounts/login/') => submitSignIn(tab, site.url(path), name);
      const saved = async () => byOwner(await django.notes());
      return { site, tab, django, signIn, saved, csrf, app: notesIn(site, tab, csrf) };
    });
    django?.close();
  },
});

/** Ann has a note on the server and one in the outbox when her session runs out. */
async function leaveAnnsWrite({ site, django, signIn, app }) {
  await signIn('ann');
  await app.write('Sent');
  await app.read();
  await expect.poll(app.readOffline).toEqual(['Sent']);
  await app.flush();
  const outage = site.refuse('/api/notes');
  expect(await app.write('Waiting')).toMatchObject({ source: 'queued' });
  await django.expire();
  outage.release();
  await app.flush();
}

test.for(['/accounts/login/', '/accounts/anmelden/'])(
  "with no whoami, Ben gets nothing of Ann's when he signs in at %s",
  async (path, { startDjango }) => {
    const world = await startDjango();
    const { signIn, saved, app } = world;
    await leaveAnnsWrite(world);
    expect(await app.status()).toMatchObject({ pending: 0, failed: 0, others: 1 });
    await signIn('ben', path);
    expect(await app.readOffline()).toBe('TypeError');
    await app.write('His own');
    await app.flush();
    expect(await saved()).toEqual(['ann: Sent', 'ben: His own']);
  },
);

test("with whoami, Ann's write goes when she is back, with the CSRF token that Django has rotated", async ({
  startDjango,
}) => {
  const world = await startDjango({ whoami });
  const { site, signIn, saved, csrf, app } = world;
  await leaveAnnsWrite(world);
  const before = await csrf();
  await signIn('ben');
  await app.flush();
  expect(await app.readOffline()).toBe('TypeError');
  expect(await saved()).toEqual(['ann: Sent']);

  await signIn('ann');
  await expect.poll(saved).toEqual(['ann: Sent', 'ann: Waiting']);
  expect(await csrf()).not.toEqual(before);
  expect(site.requests('POST /api/notes').filter(({ status }) => status === 403)).toEqual([]);
  await expect.poll(app.readOffline).toEqual(['Sent', 'Waiting']);
});

test('a form at a path that says nothing changes the user, with no expiry before it', async ({
  startDjango,
}) => {
  const { signIn, app } = await startDjango();
  await signIn('ann');
  await app.write('Hers');
  await app.read();
  await expect.poll(app.readOffline).toEqual(['Hers']);
  await signIn('ben', '/accounts/anmelden/');
  expect(await app.readOffline()).toBe('TypeError');
});

test('a sign-out offline erases the reads, and the app still opens', async ({ startDjango }) => {
  const { site, tab, signIn, app } = await startDjango({ whoami });
  await signIn('ann');
  await app.write('Hers');
  await app.read();
  await tab.waitFor(() => caches.match('/', { cacheName: 'larder:/ public' }).then(Boolean));
  site.down();
  await tab.fetch('/accounts/logout/', { method: 'POST' });
  await tab.reload();
  expect(await tab.evaluate(() => document.querySelector('h1').textContent)).toBe('Test app');
  expect(await app.read()).toBe('TypeError');
});
