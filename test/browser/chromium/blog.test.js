/** Each journey is made online without Larder, and offline with it. Screens and databases must be equal. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readOutbox, waitForLarder, waitForSync } from 'larder-sw/testing';
import { onTestFinished } from 'vitest';
import { startBlog } from '../../../demo/blog/server/main.js';
import { networkSwitch } from '../../../src/testing/network-switch.js';
import { outOfReach, PATIENT, useSmallPhone, watchReadsOf } from '../../support/demo-pages.js';
import { expect, test } from '../../support/fixtures.js';

const source = fileURLToPath(new URL('../../../demo/blog', import.meta.url));

const write = (Title, Tags = '') => ['Write', { Title, Text: 'Some words.', Tags }, 'Publish'];
const everyPage = ['All posts', 'Page 2', 'Page 3'];
const RELOAD = Symbol('reload');

/** A text is a link or a button to click, and an object has values to type. */
const JOURNEYS = {
  'writing posts': [
    ...write('Soda bread', 'bread quick'),
    ...everyPage,
    ...write('Oatcakes', 'quick'),
    ...write('Flatbread'),
    RELOAD,
    ...everyPage,
    'Page 4',
    'All posts',
    '#quick',
    '#bread',
    'Page 2',
    'All posts',
    'Soda bread',
  ],
  'editing and deleting': [
    'Uses for stale bread',
    'Edit',
    { Title: 'Stale bread' },
    'Save',
    'All posts',
    '#storing',
    'Stale bread',
    'Delete',
    'Page 2',
    RELOAD,
    '#bread',
  ],
  likes: [
    'Like',
    'Leeks in winter',
    'Unlike',
    'Like',
    RELOAD,
    '#garden',
    'Unlike',
    'Unlike',
    ...everyPage,
  ],
  comments: [
    'Leeks in winter',
    { Comment: 'I will try it.' },
    'Add',
    'Remove',
    { Comment: 'It worked.' },
    'Add',
    RELOAD,
    'Remove',
    'All posts',
    'Drying thyme',
    { Comment: 'And sage?' },
    'Add',
    RELOAD,
  ],
  following: [
    'Feed',
    'All posts',
    'The gardener',
    'Follow',
    'Page 2',
    'Feed',
    'Page 2',
    'Like',
    RELOAD,
    'The gardener',
    'Unfollow',
    'Feed',
    'All posts',
    'The gardener',
    'Follow',
    'Feed',
  ],
  'a new name': [
    'The baker',
    { Name: 'The miller' },
    'Save',
    ...everyPage,
    'All posts',
    'Leeks in winter',
    RELOAD,
    ...write('Milling'),
    'All posts',
  ],
  'all that can happen to a new post': [
    ...write('Crumpets', 'bread'),
    'Like',
    { Comment: 'With butter.' },
    'Add',
    'Edit',
    { Text: 'Cook one side only.' },
    'Save',
    RELOAD,
    '#bread',
    ...write('A mistake'),
    'Delete',
  ],
};
/** What is looked at once the writes have been sent, with the server stopped again. */
const AFTERWARDS = [RELOAD, 'All posts', 'Page 2', 'Feed'];

function act(step) {
  if (typeof step === 'object')
    return Object.entries(step).forEach(
      ([name, value]) => (document.querySelector(`[name=${name}]`).value = value),
    );
  const target = [...document.querySelectorAll('a, button')].find(
    (one) => one.textContent === step,
  );
  if (!target) throw new Error(`There is no "${step}" in: ${document.body.innerText}`);
  target.click();
}

async function screensOf(tab, steps) {
  const screens = [];
  for (const step of steps) {
    await (step === RELOAD ? tab.reload() : tab.evaluate(act, step));
    const text = await tab.waitFor(
      () => document.querySelector('#app[aria-busy=false]')?.innerText,
    );
    screens.push({ step: step === RELOAD ? 'reload' : step, text });
  }
  return screens;
}

/** A new blog, and a tab in which the baker has signed in. */
async function visit(browser, { withLarder = true } = {}) {
  const network = networkSwitch();
  const blog = await startBlog({ source, port: 0, withLarder, through: network.through });
  onTestFinished(blog.stop);
  const seed = structuredClone(blog.database);
  const tab = await browser.newTab(blog.url);
  await tab.waitFor(() => document.querySelector('button'));
  if (withLarder) await waitForLarder(tab, PATIENT);
  await screensOf(tab, ['Sign in as the baker']);

  /** Priming follows each page load. One that met a change of the network would be cut off between two pages. */
  async function setNetwork(condition) {
    await waitForLarder(tab, PATIENT);
    network.set(condition);
  }
  return { tab, setNetwork, database: blog.database, seed };
}

test.for(Object.entries(JOURNEYS))('%s', async ([, steps], { browser }) => {
  const online = await visit(browser, { withLarder: false });
  const expected = await screensOf(online.tab, [...steps, ...AFTERWARDS]);
  expect(online.database).not.toEqual(online.seed);

  const { tab, setNetwork, database } = await visit(browser);
  await setNetwork('down');
  const screens = await screensOf(tab, steps);
  await setNetwork('online');
  await waitForSync(tab, PATIENT);
  await setNetwork('down');
  screens.push(...(await screensOf(tab, AFTERWARDS)));
  for (const [i, screen] of expected.entries()) expect(screens[i], `step ${i + 1}`).toEqual(screen);
  expect(database).toEqual(online.database);
});

test('on a flaky network, one Publish makes one post', async ({ browser }) => {
  const { tab, setNetwork, database, seed } = await visit(browser);
  await screensOf(tab, ['Write', { Title: 'Scones', Text: 'Some words.' }]);
  // The first request to meet it reaches the server, and loses its reply.
  await setNetwork('flaky');
  await screensOf(tab, ['Publish']);
  await waitForSync(tab, PATIENT);
  expect(database.posts.slice(seed.posts.length)).toMatchObject([{ slug: 'scones' }]);
});

test('offline, it takes no blank title and no second click, and signs out', async ({ browser }) => {
  const { tab, setNetwork } = await visit(browser);
  const reads = await watchReadsOf(tab);
  const queued = async () =>
    (await readOutbox(tab, PATIENT)).map(({ method, url }) => `${method} ${new URL(url).pathname}`);
  const indicator = () =>
    tab.page.$eval('larder-status >>> [part=label]', (label) => label.textContent);
  const isIdle = () => document.querySelector('#app[aria-busy=false]') !== null;
  await setNetwork('down');

  // The second click of a slow double one finds the button that the answer has drawn.
  await screensOf(tab, ['Like']);
  await tab.evaluate(() =>
    document
      .querySelector('article button')
      .dispatchEvent(new MouseEvent('click', { bubbles: true, detail: 2 })),
  );
  await tab.waitFor(isIdle);
  await tab.evaluate(() => {
    const like = document.querySelector('article + article button');
    like.click();
    like.click();
  });
  await tab.waitFor(isIdle);
  const likes = ['leeks-in-winter', 'uses-for-stale-bread'].map(
    (slug) => `POST /api/posts/${slug}/like`,
  );
  expect(await queued()).toEqual(likes);

  for (const Title of ['', '  ']) {
    await screensOf(tab, [
      ...(Title ? [] : ['Write']),
      { Title, Text: 'Hard-won words.' },
      'Publish',
    ]);
    expect(
      await tab.evaluate(() => ({
        focus: document.activeElement.name,
        isTold: !!document.activeElement.validationMessage,
        text: document.querySelector('[name=Text]').value,
      })),
    ).toEqual({ focus: 'Title', isTold: true, text: 'Hard-won words.' });
  }
  await useSmallPhone(tab);
  await expect.poll(indicator).toBe('Offline · 2 changes waiting');
  await expect.poll(() => tab.evaluate(outOfReach)).toEqual([]);

  await screensOf(tab, [{ Title: 'Scones' }]);
  await tab.evaluate(() => {
    const publish = document.querySelector('form button');
    publish.click();
    publish.click();
  });
  await tab.waitFor(isIdle);
  expect(await queued()).toEqual([...likes, 'POST /api/posts']);
  await reads.assertNoneRefused();

  const [, ...signedOut] = await screensOf(tab, ['The baker', 'Sign out', RELOAD]);
  for (const { text } of signedOut) expect(text).toMatch(/^Kitchen notes\s+Sign in as the baker/);
  await expect.poll(indicator).toContain('3 changes waiting for their author');
});

test('its configuration is at most 50 lines, and all of them declare', () => {
  const config = readFileSync(`${source}/public/larder-sw.js`, 'utf8');
  expect(config.trimEnd().split('\n').length).toBeLessThanOrEqual(50);
  expect(config).not.toMatch(/\bsource|repository|queuedReply/);
});
