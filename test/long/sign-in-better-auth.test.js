// better-auth's own server: its paths, its cookies, and a get-session that answers null.
import { expect, test as base } from '../support/fixtures.js';
import { byOwner, notesIn, resources, serveNotes } from './sign-ins/notes.js';
import { serveBetterAuth } from './sign-ins/providers/better-auth.js';

const whoami = { url: '/api/auth/get-session', field: 'user.id' };

const test = base.extend({
  startAuth: async ({ serve, open }, use) => {
    await use(async (user) => {
      const site = await serve({ config: { resources, user } });
      const { userOf, expire } = serveBetterAuth(site);
      const notes = serveNotes(site, async ({ headers }) => (await userOf(headers))?.name);
      const tab = await open(site);
      const post = (path, json) => tab.fetch(`/api/auth/${path}`, { method: 'POST', json });
      const enter = (path) => (name, password) =>
        post(path, {
          name,
          email: `${name}@example.com`,
          password: password ?? `${name}-12345678`,
        });
      return {
        site,
        tab,
        app: notesIn(site, tab),
        saved: () => byOwner(notes),
        signUp: enter('sign-up/email'),
        signIn: enter('sign-in/email'),
        signOut: () => post('sign-out', {}),
        expire,
      };
    });
  },
});

/** Ann has a note on the server and one in the outbox. Resolves to the outage that holds it. */
async function leaveAnnsWrite({ site, signUp, app }) {
  expect(await signUp('ann')).toMatchObject({ status: 200 });
  await app.write('Sent');
  await app.read();
  await expect.poll(app.readOffline).toEqual(['Sent']);
  const outage = site.refuse('/api/notes');
  expect(await app.write('Waiting')).toMatchObject({ source: 'queued' });
  return outage;
}

test.for([{}, { whoami }])(
  "Ben signs up after Ann's session has run out, and gets nothing of hers, with user: %j",
  async (user, { startAuth }) => {
    const world = await startAuth(user);
    const { app, saved, signUp, expire } = world;
    const outage = await leaveAnnsWrite(world);
    expire();
    outage.release();
    await app.flush();
    await signUp('ben');
    await app.flush();
    expect(await app.readOffline()).toBe('TypeError');
    expect(saved()).toEqual(['ann: Sent']);
    expect(await app.status()).toMatchObject({ pending: 0, others: 1 });
  },
);

test("Ann's reads and writes are back with her, after Ben has come and gone", async ({
  startAuth,
}) => {
  const world = await startAuth({ whoami });
  const { app, saved, signUp, signIn, signOut } = world;
  const outage = await leaveAnnsWrite(world);
  await signUp('ben');
  outage.release();
  await app.write('His own');
  await app.flush();
  await signOut();
  expect(saved()).toEqual(['ann: Sent', 'ben: His own']);

  await signIn('ann');
  await expect.poll(saved).toEqual(['ann: Sent', 'ben: His own', 'ann: Waiting']);
  await expect.poll(app.readOffline).toEqual(['Sent', 'Waiting']);
});

test('a wrong password changes nothing', async ({ startAuth }) => {
  const world = await startAuth();
  const { app, saved, signIn } = world;
  const outage = await leaveAnnsWrite(world);
  expect(await signIn('ann', 'not her password')).toMatchObject({ status: 401 });
  expect(await app.read()).toEqual(['Sent', 'Waiting']);
  outage.release();
  await app.flush();
  expect(saved()).toEqual(['ann: Sent', 'ann: Waiting']);
});

test('the hint gives the line that the other tests use', async ({ startAuth }) => {
  const { site, tab, app, signUp } = await startAuth();
  await signUp('ann');
  await tab.fetch(whoami.url);
  await app.read();
  site.down();
  await app.write('Waiting');
  const line = `whoami: { url: '${whoami.url}', field: '${whoami.field}' }`;
  await expect.poll(() => tab.console(line)).toHaveLength(1);
});
