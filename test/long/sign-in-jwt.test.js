// An API that signs and checks its tokens, which run out in real time.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { readFileSync } from 'node:fs';
import { expect, test } from '../support/fixtures.js';
import { createIssuer } from './sign-ins/jwt-api.js';
import { byOwner, notesIn, resources, serveNotes } from './sign-ins/notes.js';

const SHORT_SECONDS = 4;

test("tokens shaped as SimpleJWT's: a write outlasts its token, another user and another team", async ({
  start,
}) => {
  const { site, tab } = await start({ config: { resources } });
  const { sign, claimsOf } = createIssuer();
  const ownerOf = (request) => claimsOf(request).then((c) => c && `${c.user_id}@${c.team}`);
  const notes = serveNotes(site, ownerOf, { refusal: 403 });
  let token;
  const app = notesIn(site, tab, () => ({ Authorization: `Bearer ${token}` }));
  const become = async (user_id, team, seconds = 600) =>
    (token = await sign({ token_type: 'access', user_id, team }, seconds));

  await become('ann', 'north', SHORT_SECONDS);
  await app.write('Sent');
  await app.read();
  const outage = site.refuse('/api/notes');
  await app.write('Waiting');
  await sleep((SHORT_SECONDS + 1) * 1000);
  outage.release();
  await app.flush();
  expect(site.requests(({ status }) => status === 403)).toEqual([]);
  expect(await app.status()).toMatchObject({ pending: 1 });

  for (const [user, team, status] of [
    ['ben', 'north', { held: 0, others: 1 }],
    ['ann', 'south', { held: 1, others: 0 }],
  ]) {
    await become(user, team);
    expect(await app.readOffline()).toBe('TypeError');
    await app.flush();
    expect(await app.status()).toMatchObject(status);
  }
  expect(byOwner(notes)).toEqual(['ann@north: Sent']);

  await become('ann', 'north');
  expect(await app.readOffline()).toEqual(['Sent', 'Waiting']);
  await expect.poll(() => byOwner(notes)).toEqual(['ann@north: Sent', 'ann@north: Waiting']);
});

// Supabase's own sign-in server is not on npm, so this one speaks its two calls.
function serveSupabase(site, { sign, claimsOf }) {
  site.handle('POST /auth/v1/token', async (_, response) => {
    const claims = { sub: 'ann', role: 'authenticated', session_id: `${Math.random()}` };
    response.json({
      access_token: await sign(claims, SHORT_SECONDS),
      token_type: 'bearer',
      refresh_token: 'refresh',
      expires_in: SHORT_SECONDS,
      user: { id: 'ann' },
    });
  });
  const ownerOf = async (request) => (await claimsOf(request))?.sub;
  return serveNotes(site, ownerOf, { path: '/rest/v1/notes' });
}

test('supabase-js cannot refresh offline and sends its public key: reads work, and the write goes as its user', async ({
  start,
}) => {
  const library = 'node_modules/@supabase/supabase-js/dist/umd/supabase.js';
  const { site, tab } = await start({
    config: { resources: { notes: { url: '/rest/v1/notes', writes: 'queue' } } },
    files: { 'supabase.js': readFileSync(fileURLToPath(new URL(library, import.meta.url))) },
    page: { head: '<script src="/supabase.js"></script>' },
  });
  const issuer = createIssuer();

  const notes = serveSupabase(site, issuer);
  const key = await issuer.sign({ role: 'anon' }, 1e8);
  await tab.evaluate(async (key) => {
    window.client = window.supabase.createClient(location.origin, key, {
      auth: { autoRefreshToken: false },
    });
    await window.client.auth.signInWithPassword({ email: 'ann@example.com', password: 'a' });
    await window.client.from('notes').insert({ text: 'Sent' });
    await window.client.from('notes').select();
  }, key);
  site.down();
  await sleep((SHORT_SECONDS + 1) * 1000);

  await tab.evaluate(() => {
    // supabase-js tries to refresh for half a minute, which passes thirty times as fast here.
    const [now, started] = [Date.now, Date.now()];
    Date.now = () => started + (now() - started) * 30;
    const notes = () => window.client.from('notes');
    Promise.all([notes().select(), notes().insert({ text: 'Waiting' })]).then((results) => {
      Date.now = now;
      window.results = results;
    });
  });
  const results = () => tab.evaluate(() => window.results);
  await expect.poll(results).toBeDefined();
  const [read, write] = await results();
  const { headers } = site.requests('POST /rest/v1/notes').at(-1);
  expect(headers.authorization).toBe(`Bearer ${key}`);
  expect(read.data[0]).toMatchObject({ text: 'Sent' });
  expect(write).toMatchObject({ status: 201 });
  expect(await tab.evaluate(() => larder.status())).toMatchObject({ pending: 1 });

  site.up();
  await tab.evaluate(async () => {
    await window.client.auth.signInWithPassword({ email: 'ann@example.com', password: 'a' });
    await window.client.from('notes').select();
  });
  await expect.poll(() => byOwner(notes)).toEqual(['ann: Sent', 'ann: Waiting']);
});
