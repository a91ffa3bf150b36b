// The laravel dialect, and Laravel's sessions, against Laravel itself.
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { expect, test as base } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';
import { learnFrom, record } from '../support/recording.js';
import { configurationOf } from '../unit/tools/command.js';
import { comparison, forwardTo, summed } from './backends/compare.js';
import { startLaravel } from './backends/one-file-apps.js';

const PAGINATORS = ['paginate', 'simplePaginate', 'cursorPaginate'];
const LISTS = [...PAGINATORS, 'get'].flatMap((method) => [`${method}/resource`, `${method}/bare`]);

const described = (list) => ({
  extends: 'laravel',
  filters: { status: 'eq' },
  sort: { param: 'sort', fields: ['views'] },
  paging: { size: 'per_page', links: list.endsWith('bare') ? 'alone' : 'appended' },
});

const annsPosts = (length) =>
  Array.from({ length }, (_, i) => ({
    user_id: 1,
    title: `Post ${i + 1}`,
    status: i % 3 ? 'live' : 'draft',
    views: (i * 7) % 41,
    created_at: `2024-01-01 10:${10 + i}:00`,
  }));

const draft = { title: 'New', status: 'live', views: 99 };
const rowsIn = (body) => body.data ?? body;
const recordIn = rowsIn;
const linkIn = (body, way) => body[`${way}_page_url`] ?? body.links?.[way];
const searchOf = (link) => link && new URL(link).search;

let laravel;
beforeAll(async () => void (laravel = await startLaravel()));
afterAll(() => laravel?.close());
beforeEach(() => laravel.reset(annsPosts(10)));

/** A request as axios makes it, with the token from the cookie. */
async function axiosFetch(tab, method, url, json) {
  const cookie = await tab.evaluate(() => /XSRF-TOKEN=([^;]+)/.exec(document.cookie)?.[1]);
  const token = cookie && { 'X-XSRF-TOKEN': decodeURIComponent(cookie) };
  return tab.fetch(url, { method, json, headers: { Accept: 'application/json', ...token } });
}

const test = base.extend({
  /** `signedIn(resources)` gives an app in which Ann has signed in. */
  signedIn: async ({ start }, use) => {
    await use(async (resources) => {
      const { site, tab } = await start({ config: { resources, user: { provider: 'laravel' } } });
      site.handle(/^\/(api\/|sanctum\/|login|logout)/, forwardTo(laravel.origin));
      const send = (...args) => axiosFetch(tab, ...args);
      const get = (url) => send('GET', url);
      async function signIn(name) {
        await get('/sanctum/csrf-cookie');
        const reply = await send('POST', '/login', { name, password: `password of ${name}` });
        expect(reply.status).toBe(204);
      }
      /** Reads the list online until it is there offline too, as it is once Larder knows the user. */
      const store = (url) =>
        expect
          .poll(async () => {
            await get(url);
            const outage = site.refuse(`GET ${url}`);
            return (await get(url).finally(outage.release)).status;
          })
          .toBe(200);
      const app = appIn(tab);
      const states = () => app.flush().then(app.states);
      await signIn('ann');
      return { site, tab, app, send, get, signIn, store, states };
    });
  },
});

/** The queries of a list's pages, each as the page before it links to it. */
async function follow(query, way, visit) {
  for (let at = query; typeof at === 'string';) {
    const link = searchOf(linkIn(await visit(at), way));
    if (!link) return at;
    const params = [...new URLSearchParams(query), ...new URLSearchParams(link)];
    at = `?${new URLSearchParams(Object.fromEntries(params))}`;
  }
}

test.for(LISTS)('queries of %s that were never made get the server’s answer', async (list) => {
  await laravel.reset(annsPosts(17));
  const { store, check, tallies } = comparison(`${laravel.origin}/open/${list}/posts`, {
    dialect: described(list),
  });
  await follow('', 'next', store);
  // These show the type of `per_page`, and the columns of a sorted list's cursor.
  for (const query of ['?per_page=3', '?sort=-views']) await store(query);
  for (const query of ['?status=draft', '?sort=-views&status=live', '?per_page=1'])
    await follow(await follow(query, 'next', check), 'prev', check);
  if (/^(simpleP|p)aginate/.test(list)) await check('?page=40');
  const { asked, answered, wrong, refused } = summed([tallies.dialect]);
  expect({ wrong, refused }).toEqual({ wrong: [], refused: [] });
  expect(answered).toBe(asked);
});

test('with the name alone, other pages are answered, and filters are not', async () => {
  const url = `${laravel.origin}/open/paginate/resource/posts`;
  const { store, check, tallies } = comparison(url, {
    alone: 'laravel',
    unlinked: { extends: 'laravel', filters: { status: 'eq' } },
  });
  await follow('', 'next', store);
  for (const query of ['?page=1', '?page=4', '?status=live']) await check(query);
  await store('?status=draft');
  await check('?status=live&page=2');
  expect(tallies.alone).toMatchObject({ answered: 2, wrong: [] });
  expect(tallies.unlinked).toMatchObject({ answered: 3, wrong: [], refused: ['?status=live'] });
});

test('an app writes offline, and reads what the server then gives', async ({ signedIn }) => {
  const urlOf = (list) => `/api/${list}/posts`;
  const resources = Object.fromEntries(
    LISTS.map((list) => [
      list,
      {
        url: urlOf(list),
        dialect: described(list),
        writes: 'queue',
        envelope: list.endsWith('bare') ? { item: null } : {},
      },
    ]),
  );
  const { site, send, get, store, states } = await signedIn(resources);

  for (const list of LISTS.slice(0, 6)) {
    const url = urlOf(list);
    const [newest, second] = (await laravel.posts()).reverse();
    await follow(
      '',
      'next',
      async (query) => (await store(url + query), (await get(url + query)).json),
    );
    const outage = site.refuse('/api/*');
    const made = await send('POST', url, draft);
    expect(made).toMatchObject({ status: 201, source: 'queued' });
    expect('data' in made.json, list).toBe(list.endsWith('resource'));
    const { id } = recordIn(made.json);
    await send('PATCH', `${url}/${id}`, { title: list });
    await send('PUT', `${url}/${second.id}`, { views: 77 });
    expect(await send('DELETE', `${url}/${newest.id}`)).toMatchObject({ status: 204 });

    async function everyPage() {
      const bodies = [];
      for (const query of ['', '?status=live'])
        await follow(query, 'next', async (at) => {
          const { status, json } = await get(url + at);
          expect(status, url + at).toBe(200);
          return bodies[bodies.push(json) - 1];
        });
      return bodies;
    }
    const offline = await everyPage();
    outage.release();
    await expect.poll(states).toEqual([]);
    const saved = (await laravel.posts()).reverse();
    expect(saved.slice(0, 2)).toMatchObject([
      { title: list },
      { ...second, views: 77, updated_at: expect.any(String) },
    ]);
    expect(saved).toHaveLength(10);
    // The server alone knows the new id, and the times of the writes.
    const comparable = (bodies) =>
      JSON.parse(JSON.stringify(bodies), (key, value) =>
        key.endsWith('ed_at') ? undefined : value === id ? saved[0].id : value,
      );
    expect(comparable(offline), list).toEqual(comparable(await everyPage()));
  }
});

test('a pin keeps its filter though the links drop it, and answers its pages', async ({
  signedIn,
}) => {
  const lists = ['paginate/bare', 'cursorPaginate/bare'];
  const urls = lists.map((list) => `/api/${list}/posts`);
  const { site, tab, get, store } = await signedIn(
    Object.fromEntries(lists.map((list, i) => [list, { url: urls[i], dialect: described(list) }])),
  );
  await store('/api/user');
  const pinned = urls.map((url) => `${url}?status=live`);
  const pin = await tab.evaluate((urls) => larder.pins.add('live', urls), pinned);
  expect(pin).toMatchObject({ complete: true, rows: 12 });
  const pages = async () => {
    const bodies = [];
    for (const url of urls)
      await follow(
        '?status=live',
        'next',
        async (at) => bodies[bodies.push((await get(url + at)).json) - 1],
      );
    return bodies;
  };
  const outage = site.refuse('/api/*');
  const offline = await pages();
  outage.release();
  expect(offline).toHaveLength(4);
  expect(offline).toEqual(await pages());
});

test('priming follows a simple paginator to its end', async ({ signedIn }) => {
  const url = '/api/simplePaginate/resource/posts';
  const posts = { url, dialect: described(url) };
  const { site, tab, get, store } = await signedIn({ posts });
  await store('/api/user');
  await tab.evaluate((url) => larder.prime([url]), url);
  const outage = site.refuse('/api/*');
  const { json } = await get(`${url}?status=draft`);
  outage.release();
  expect(json.data).toHaveLength(4);
  expect(json).toEqual((await get(`${url}?status=draft`)).json);
});

describe('a session', () => {
  const url = '/api/paginate/resource/posts';
  const resources = { posts: { url, dialect: 'laravel', writes: 'queue' } };
  const newPosts = async () =>
    (await laravel.posts()).slice(10).map(({ user_id, title }) => `${user_id}: ${title}`);
  const statuses = (site) => site.requests(`POST ${url}`).flatMap(({ status }) => status || []);

  async function withWaitingWrite(signedIn) {
    const world = await signedIn(resources);
    await world.store(url);
    const outage = world.site.refuse(`POST ${url}`);
    expect(await world.send('POST', url, draft)).toMatchObject({ source: 'queued' });
    return { ...world, outage };
  }

  test('a write that meets a 419 goes again with the new token, and a 422 is reported', async ({
    signedIn,
  }) => {
    const { site, app, send, states, outage } = await withWaitingWrite(signedIn);
    await send('POST', url, { ...draft, status: 'nope' });
    // The token changes while the write is on its way.
    const held = site.hold(`POST ${url}`, { times: 1 });
    const flushing = app.flush();
    await held.reached();
    await send('POST', '/api/rotate');
    outage.release();
    held.release();
    await flushing;
    await expect.poll(states).toEqual(['failed: refused']);
    expect([...new Set(statuses(site))]).toEqual([419, 201, 422]);
    expect(await newPosts()).toEqual(['1: New']);
    expect(JSON.stringify(await app.outbox())).toContain('validation.in');
  });

  test.for(['signs out', 'is timed out'])(
    'Ann %s, and her write waits for her while Ben is there',
    async (ending, { signedIn }) => {
      const { site, app, send, get, signIn, states, outage } = await withWaitingWrite(signedIn);
      await (ending === 'signs out' ? send('POST', '/logout') : laravel.expire());
      outage.release();
      await app.flush();
      await signIn('ben');
      const offline = site.refuse(`GET ${url}`);
      expect(await get(url)).toHaveProperty('error');
      offline.release();
      await send('POST', url, { ...draft, title: 'His' });
      await expect.poll(states).toEqual([]);
      expect(await newPosts()).toEqual(['2: His']);

      await send('POST', '/logout');
      await signIn('ann');
      await expect.poll(() => app.flush().then(newPosts)).toEqual(['2: His', '1: New']);
    },
  );
});

test('learn names the dialect, and finds what the app has added to it', async () => {
  const url = `${laravel.origin}/open/paginate/resource/posts`;
  const visit = await record(
    ['', '?status=live', '?page=2&per_page=3'].map((query) => url + query),
  );
  const { dialect } = configurationOf((await learnFrom(visit, '--server', laravel.origin)).stdout)
    .resources.posts;
  expect(dialect).toMatchObject({
    extends: 'laravel',
    filters: { status: 'eq' },
    paging: { size: 'per_page', links: 'appended' },
  });
});
