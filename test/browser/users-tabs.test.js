// Two tabs, each with its own user's token.
import { bearer, created, deviceOf, expect, jwt, test } from '../support/users-fixtures.js';

const [A, B] = [bearer(jwt('A')), bearer(jwt('B'))];

const recordEvents = (tab) =>
  tab.evaluate(() => {
    window.heard = [];
    for (const type of ['queued', 'synced', 'failed', 'updated', 'status'])
      larder.on(type, (detail) => window.heard.push({ type, detail }));
  });
const heardBy = (tab) => tab.evaluate(() => window.heard);

async function twoTabs(startShared, open) {
  const { site, tab: anns, device: ann } = await startShared();
  const bobs = await open(site);
  const bob = deviceOf(site, bobs);
  await bob.read(B, '/api/private/bob');
  await ann.read(A, '/api/private/ann');
  await Promise.all([anns, bobs].map(recordEvents));
  return { site, anns, bobs, ann, bob };
}

test("a tab is shown its own user's writes, and nobody else's", async ({ startShared, open }) => {
  const { site, anns, bobs, ann, bob } = await twoTabs(startShared, open);
  await bob.queue('His own', B);
  await ann.queue('Her secret', A);

  expect(await ann.outbox()).toMatchObject([{ body: { title: 'Her secret' }, state: 'pending' }]);
  expect(await bob.outbox()).toMatchObject([{ body: { title: 'His own' }, state: 'pending' }]);
  expect(await bob.status()).toMatchObject({ pending: 1, others: 1 });
  const statuses = async () => (await heardBy(bobs)).filter(({ type }) => type === 'status');
  await expect
    .poll(async () => (await statuses()).at(-1)?.detail)
    .toMatchObject({ pending: 1, others: 1 });
  expect(await bobs.evaluate(() => larder.outbox.export())).not.toContain('Her secret');
  expect(JSON.stringify(await bob.everyones())).not.toContain('Her secret');
  const [{ id }] = await ann.outbox();
  await expect(bob.retry(id)).rejects.toThrow(/another user's/);

  site.up();
  await bob.flush();
  await expect.poll(() => created(site).slice(-2).sort()).toEqual(['A: Her secret', 'B: His own']);
  const synced = async (tab) =>
    (await heardBy(tab)).filter(({ type }) => type === 'synced').map(({ detail }) => detail.name);
  await expect.poll(() => synced(anns)).toEqual(['Her secret']);
  await expect.poll(() => synced(bobs)).toEqual(['His own']);
  expect(JSON.stringify(await heardBy(bobs))).not.toContain('Her secret');
});

test("the inspector's lists and the repository go by the tab's user", async ({
  startShared,
  open,
}) => {
  const { site, bobs } = await twoTabs(startShared, open);
  const inspected = await bobs.evaluate(
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data }) => resolve(JSON.stringify(data));
        navigator.serviceWorker.controller.postMessage({ larder: 'inspect', args: [] }, [port2]);
      }),
  );
  expect(inspected).toContain('/api/private/bob');
  expect(inspected).not.toContain('/api/private/ann');
  await bobs.evaluate(() => larder.repository('todos').list());
  expect(site.requests('GET /api/todos').at(-1).headers.authorization).toBe(
    B.headers.Authorization,
  );
});

test("a guest's tab is shown nothing of the user in the next", async ({ startShared, open }) => {
  const { site, device } = await startShared();
  const guests = await open(site);
  await guests.fetch('/api/private');
  await device.queue('Her secret', A);
  expect(await deviceOf(site, guests).outbox()).toEqual([]);
  expect(await device.outbox()).toHaveLength(1);
});

test("a sign in one tab leaves the other's writes with their user", async ({
  startShared,
  open,
}) => {
  const { ann, bob } = await twoTabs(startShared, open);
  await ann.queue('Her secret', A);
  await bob.signOut();
  expect(await ann.status()).toMatchObject({ pending: 1, others: 0 });
  await bob.signIn('C');
  expect(await ann.status()).toMatchObject({ pending: 1, others: 0 });
  await ann.signOut();
  expect(await ann.status()).toMatchObject({ pending: 0, others: 1 });
});
