// The app names its users by `setUser`, and sends a write that may be a sign-in of another name.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from 'vitest';
import { created, engine, expect, test } from '../support/users-fixtures.js';

async function queueAsA(startShared, config) {
  const { site, tab, device } = await startShared(config);
  await device.signIn('A');
  await device.setUser('A');
  site.handle('/track', (_, response) => response.json({}));
  return { site, tab, device, outage: await device.queue('By A') };
}

test('a replay waits for setUser, however long the app takes', async ({ startShared }) => {
  const { site, tab, device, outage } = await queueAsA(startShared);
  await device.post('/door/knock?as=B', {});
  outage.release();
  await sleep(2000);
  await device.flush();
  if (engine === 'chromium') await tab.stopWorker();
  await device.flush();
  expect(await device.states()).toEqual(['pending: credentials']);
  await expect.poll(() => tab.console('user: { signIn')).not.toEqual([]);

  await device.setUser('B');
  await device.flush();
  expect(created(site)).toEqual([]);
  expect(await device.status()).toMatchObject({ others: 1 });
});

test('none starts between the new cookie and the page’s word of it', async ({ startShared }) => {
  const { site, tab, device, outage } = await queueAsA(startShared);
  // The page reports a write once it has the whole reply, and the cookie comes with the headers.
  const reply = site.stall('/door/knock');
  await tab.evaluate(async () => {
    window.knock = await fetch('/door/knock?as=B', { method: 'POST', body: '{}' });
  });
  outage.release();
  const flushed = device.flush();
  await sleep(500);
  reply.release();
  await flushed;
  await device.setUser('B');
  await device.flush();
  expect(created(site)).toEqual([]);
});

test('the write goes once setUser names its author again', async ({ startShared }) => {
  const { site, device, outage } = await queueAsA(startShared);
  await device.post('/track', {});
  outage.release();
  await device.flush();
  expect(created(site)).toEqual([]);
  await device.setUser('A');
  await expect.poll(() => created(site)).toEqual(['A: By A']);
});

test.for([
  ['never reached the server', {}, (site) => site.refuse('/track')],
  ['was refused', {}, (site) => site.reply('/track', { status: 400 })],
  ['is bypassed', { bypass: ['/track'] }],
  ['has a route', { routes: [{ match: '/track', method: 'POST' }] }],
  ['is on a site that lists its sign-ins', { user: { signIn: ['/api/login'] } }],
])('nothing waits after one that %s', async ([, config, fault], { startShared }) => {
  const { site, device, outage } = await queueAsA(startShared, config);
  fault?.(site);
  await device.post('/track', {});
  outage.release();
  await expect.poll(() => device.flush().then(() => created(site))).toEqual(['A: By A']);
});

test('a write that is made after it does not wait', async ({ startShared }) => {
  const { site, tab, device } = await startShared();
  await device.signIn('A');
  await device.setUser('A');
  site.handle('/track', (_, response) => response.json({}));
  await device.post('/track', {});
  // This call waits until the worker has heard of the write's end.
  await tab.evaluate(() => larder.invalidate('/none'));
  (await device.queue('By A')).release();
  await expect.poll(() => device.flush().then(() => created(site))).toEqual(['A: By A']);
});

describe('a page that sends a write by itself as it loads', () => {
  async function withPage(startShared, start) {
    const { site, tab, device, outage } = await queueAsA(startShared);
    const post = `const post = (url) => fetch(url, { method: 'POST', body: '{}' });`;
    const script = `<script>${post} ${start}.then(() => fetch('/loaded'))</script>`;
    site.write('start.html', `<script src="/larder/page.js"></script>${script}`);
    let loads = 0;
    site.handle('/loaded', (_, response) => response.json(++loads));
    /** A test that runs code in the page counts as touching it. */
    async function load() {
      const before = loads;
      await tab.goto(site.url('/start.html'));
      await expect.poll(() => loads).toBe(before + 1);
      await sleep(500);
    }
    return { site, device, outage, load };
  }

  test.for([
    `Promise.all([larder.setUser('A'), post('/track')])`,
    `larder.setUser('A').then(() => post('/track'))`,
  ])('holds nothing up once it is seen to keep the user: %s', async (start, { startShared }) => {
    const { site, device, outage, load } = await withPage(startShared, start);
    await load();
    await load();
    await device.post('/track', {});
    outage.release();
    await expect.poll(() => device.flush().then(() => created(site))).toEqual(['A: By A']);
  });

  test('may have signed somebody in until then', async ({ startShared }) => {
    const start = `larder.setUser('A').then(() => post('/door/knock?as=B'))`;
    const { site, device, outage, load } = await withPage(startShared, start);
    await load();
    outage.release();
    await device.flush();
    expect(created(site)).toEqual([]);
  });
});
