// The rails dialect, and Rails' sessions, against Rails itself.
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { expect, test as base } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';
import { har, harEntry, learnFrom } from '../support/recording.js';
import { configurationOf } from '../unit/tools/command.js';
import { forwardTo } from './backends/compare.js';
import { startRails } from './backends/one-file-apps.js';

const user = { provider: 'rails', whoami: { url: '/me', field: 'id' } };
const annsPosts = ['One', 'Two', 'Three'].map((title) => ({
  owner: 'ann',
  title,
  status: 'draft',
}));

let rails;
beforeAll(async () => void (rails = await startRails()));
afterAll(() => rails?.close());
beforeEach(() => rails.reset(annsPosts));

const saved = async () =>
  (await rails.posts()).map(({ owner, title, status }) => `${owner}: ${title}, ${status}`);

const test = base.extend({
  /** `signedIn(options)` gives an app in which Ann has signed in and read her posts. */
  signedIn: async ({ serve, open }, use) => {
    await use(async ({ url = '/posts.json', ...options } = {}) => {
      const dialect = { extends: 'rails', filters: { status: 'eq' } };
      const posts = { url, dialect, writes: 'queue', ...options };
      const site = await serve({ config: { resources: { posts }, user } });
      site.handle(/^\/($|me|users\/|posts|api\/)/, forwardTo(rails.origin));
      const tab = await open(site);

      async function send(method, path, json) {
        const token = await tab.evaluate(() => document.querySelector('[name=csrf-token]').content);
        const headers = {
          Accept: 'application/json',
          ...(method !== 'GET' && { 'X-CSRF-Token': token }),
        };
        return tab.fetch(path, { method, json, headers });
      }
      const get = (path) => send('GET', path);
      /** Submits one of the page's forms, and waits for the page that follows. */
      async function submit(action, fields = {}) {
        await tab.evaluate(
          (action, fields) => {
            const form = document.querySelector(`form[action$=${action}]`);
            for (const [name, value] of Object.entries(fields)) form[name].value = value;
            window.isLeaving = true;
            setTimeout(() => form.submit());
          },
          action,
          fields,
        );
        await tab.waitFor(
          () => !window.isLeaving && document.readyState === 'complete' && larder.ready,
        );
      }
      const signIn = (name) => submit('sign_in', { user: name, password: `password of ${name}` });
      function getOffline(path) {
        const outage = site.refuse(`GET ${path}`);
        return get(path).finally(outage.release);
      }

      await signIn('ann');
      // What was read is there offline once it has been stored.
      await expect.poll(() => get(url).then(() => getOffline(url))).toMatchObject({ status: 200 });
      const app = appIn(tab);
      const outage = site.refuse(/\/posts/);
      const states = () => app.flush().then(app.states);
      return { site, tab, app, send, get, getOffline, submit, signIn, outage, states };
    });
  },
});

const withoutTimes = ({ created_at, updated_at, lock_version, ...fields }) => fields;

test.for([
  ['wrapped, at a scaffold’s URLs', '/posts', '.json', (post) => ({ post })],
  ['flat, at an API’s URLs', '/api/posts', '', (post) => post],
])(
  'several offline edits of one record all arrive, %s',
  async ([, path, ending, bodyOf], { signedIn }) => {
    const [url, urlOf] = [path + ending, (id) => `${path}/${id}${ending}`];
    const { site, tab, send, get, outage, states } = await signedIn({ url });
    async function edit(id, method, fields) {
      const { lock_version } = (await get(urlOf(id))).json;
      const reply = await send(method, urlOf(id), bodyOf({ ...fields, lock_version }));
      expect(reply).toMatchObject({ status: 200, source: 'queued', json: { id, ...fields } });
    }
    const made = await send('POST', url, bodyOf({ title: 'New', status: 'draft' }));
    expect(made).toMatchObject({ status: 201, json: { title: 'New' } });
    await edit(made.json.id, 'PATCH', { status: 'live' });
    await edit(1, 'PATCH', { title: 'First' });
    await edit(1, 'PUT', { status: 'live' });
    await edit(1, 'PATCH', { title: 'Last' });
    expect(await send('DELETE', urlOf(2))).toMatchObject({ status: 204 });
    await tab.evaluate(() => larder.repository('posts').update(3, { title: 'Third' }));

    const reads = async () => {
      const replies = await Promise.all([url, `${url}?status=live`, urlOf(1)].map(get));
      return replies.map(({ json }) => [json].flat().map(withoutTimes));
    };
    const offline = JSON.stringify(await reads()).replaceAll(made.json.id, '4');
    outage.release();
    await expect.poll(states).toEqual([]);
    expect(await saved()).toEqual(['ann: Last, live', 'ann: Third, draft', 'ann: New, live']);
    expect((await rails.posts())[0].lock_version).toBe(3);
    expect(site.requests(({ status }) => status === 409)).toEqual([]);
    expect(JSON.parse(offline)).toEqual(await reads());
  },
);

test('a colleague’s edit is not overwritten, until the user chooses their own', async ({
  signedIn,
}) => {
  const { site, app, send, outage, states } = await signedIn();
  await send('PATCH', '/posts/1.json', { post: { title: 'Mine', lock_version: 0 } });
  await rails.edit({ id: 1, title: 'Theirs', status: 'live' });
  outage.release();
  await expect.poll(states).toEqual(['held: conflict']);
  expect(site.requests('PATCH').flatMap(({ status }) => status || [])).toEqual([409]);
  expect((await saved())[0]).toBe('ann: Theirs, live');

  await app.retry((await app.outbox())[0].id);
  await expect.poll(states).toEqual([]);
  expect((await saved())[0]).toBe('ann: Mine, live');
});

test('an action shows at once, and a 422 is reported and undone', async ({ signedIn }) => {
  const { app, send, get, getOffline, outage, states } = await signedIn({
    actions: { 'POST publish': { status: 'live' } },
  });
  await send('POST', '/posts/1/publish.json', {});
  await send('PATCH', '/posts/2.json', { post: { title: '' } });
  // Its 422 gives no reason, as one for a CSRF token does not.
  await send('POST', '/posts/3/publish.json', { title: '' });
  expect((await get('/posts.json')).json).toMatchObject([
    { status: 'live' },
    { title: '' },
    { status: 'live' },
  ]);
  outage.release();
  await expect.poll(states).toEqual(['failed: refused', 'failed: refused']);
  expect(JSON.stringify(await app.outbox())).toContain('be blank');
  expect(await saved()).toEqual(['ann: One, live', 'ann: Two, draft', 'ann: Three, draft']);
  expect((await getOffline('/posts.json')).json).toEqual((await get('/posts.json')).json);
});

test('whoami waits for the page after a sign-in, whose cookie it would set back', async ({
  signedIn,
}) => {
  const { site, send, signIn, outage } = await signedIn();
  outage.release();
  const isOwnPage = ({ url, headers }) => url === '/' && headers.cookie;
  const page = site.holdReply(isOwnPage);
  const signing = signIn('ben');
  await page.reached();
  const { cookie } = site.requests(isOwnPage).at(-1).headers;
  page.release();
  await signing;
  expect(site.requests('/me').filter(({ headers }) => headers.cookie === cookie)).toEqual([]);
  expect(await send('POST', '/posts.json', { post: { title: 'His' } })).toMatchObject({
    status: 201,
    source: null,
  });
});

test('learn names the dialect from a scaffold’s replies', async ({ signedIn }) => {
  const { site, get, outage } = await signedIn();
  outage.release();
  const entries = [];
  for (const path of ['/posts.json', '/posts/1.json']) {
    const { json, headers } = await get(path);
    entries.push(harEntry(site.url(path), { json, replyHeaders: headers }));
  }
  const { resources } = configurationOf((await learnFrom(har(entries))).stdout);
  expect(resources).toMatchObject({ posts: { url: '/posts.json', dialect: 'rails' } });
});

test('a path without .json is a page, and is never answered with a record', async ({
  signedIn,
}) => {
  const { tab, get } = await signedIn();
  expect(await get('/posts/1.json')).toMatchObject({ json: { title: 'One' } });
  for (const path of ['/posts', '/posts/1']) expect(await tab.fetch(path)).toHaveProperty('error');
  expect(await tab.fetch('/posts', { method: 'POST', json: {} })).toHaveProperty('error');
});

test.for(['signs out', 'is timed out'])(
  'Ann %s, and her write waits for her and her next page’s token',
  async (ending, { signedIn }) => {
    const { tab, app, send, getOffline, submit, signIn, outage, states } = await signedIn();
    const post = (title) => send('POST', '/posts.json', { post: { title, status: 'live' } });
    const newPosts = async () => (await saved()).slice(3);
    expect(await post('Hers')).toMatchObject({ source: 'queued' });
    await (ending === 'signs out' ? submit('sign_out') : rails.expire());
    outage.release();
    await app.flush();
    await signIn('ben');
    expect(await getOffline('/posts.json')).toHaveProperty('error');
    await post('His');
    await expect.poll(states).toEqual([]);
    expect(await newPosts()).toEqual(['ben: His, live']);

    await signIn('ann');
    await expect
      .poll(() => app.flush().then(newPosts))
      .toEqual(['ben: His, live', 'ann: Hers, live']);
    await expect
      .poll(() => tab.evaluate(() => larder.status()))
      .toMatchObject({ pending: 0, failed: 0, others: 0 });
  },
);

test('a write that failed with an old token goes when a page brings a new one', async ({
  signedIn,
}) => {
  const { tab, send, outage, states } = await signedIn();
  await send('POST', '/posts.json', { post: { title: 'Hers', status: 'live' } });
  await rails.rotate();
  outage.release();
  await expect.poll(states).toEqual(['failed: refused']);
  await tab.reload();
  await expect.poll(saved).toContain('ann: Hers, live');
});
