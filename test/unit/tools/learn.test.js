import { describe, expect, test } from 'vitest';
import { checkOf, har, harEntry, learnFrom, record } from '../../support/recording.js';
import { notebook } from '../views/notebook.js';
import { configurationOf } from './command.js';
import { misleadingServer } from './misleading-server.js';

const APP = 'https://app.test';
const script = (config) =>
  `importScripts('larder/worker.js');\nlarder.start(${JSON.stringify(config)});`;

function queryOf({ habits, pick }) {
  const filter = pick([
    { state: pick(['open', 'closed']) },
    { min_views: pick([1, 2, 3, 4]) },
    { q: pick(['ap', 'Tree']) },
  ]);
  return `?${new URLSearchParams({ ...filter, sort: pick(['views', '-views', '-id']), [habits.start]: pick([1, 2]), limit: pick([2, 4, 20]) })}`;
}

const visitTo = ({ origin, habits }) =>
  record(
    ['', '?state=open', '?min_views=3', '?q=plum&sort=-views', `?${habits.start}=2&limit=4`].map(
      (query) => `${origin}/api/tasks${query}`,
    ),
  );

describe('with a server', () => {
  test.for([1, 2, 3, 4, 5, 6])(
    'misleading names lead to no wrong answer: seed %i',
    async (seed) => {
      const site = await misleadingServer(seed * 7919);
      const { stdout } = await learnFrom(await visitTo(site), '--server', site.origin);
      const { dialect, envelope } = configurationOf(stdout).resources.tasks;
      const context = `${JSON.stringify(site.habits)}\n${stdout}`;
      expect('state' in dialect.filters, context).toBe(!site.habits.ignoresState);

      const base = `${site.origin}/api/tasks`;
      const read = async (query) => (await fetch(base + query)).json();
      const book = notebook({ dialect, envelope, base });
      const first = site.habits.counts === 'pages from 1' ? 1 : 0;
      for (let page = 0; page < 7; page++) {
        const query = `?${site.habits.start}=${site.habits.counts === 'rows' ? page * 5 : page + first}`;
        book.storeList(query, await read(query));
      }
      const queries = Array.from({ length: 60 }, () => queryOf(site)).filter(
        (query) => !site.habits.ignoresState || !query.includes('state'),
      );
      const answered = queries.filter((query) => book.list(query));
      for (const query of answered)
        expect(book.list(query).body, `${query} ${context}`).toEqual(await read(query));
      expect(answered.length / queries.length, context).toBeGreaterThanOrEqual(0.9);
      expect(await checkOf(stdout, '--server', site.origin)).toMatchObject({ code: 0, ok: true });
    },
  );

  test('it sends only GETs, with the given headers, and waits when told to', async () => {
    const site = await misleadingServer(1);
    const visit = await visitTo(site);
    const times = [];
    site.requests.length = 0;
    site.intercept = (_, response) =>
      times.push(Date.now()) === 1 && response.writeHead(429, { 'retry-after': '1' }).end();
    const { stdout } = await learnFrom(visit, '--server', site.origin, '--header', 'X-Key: secret');
    expect(times[1] - times[0]).toBeGreaterThan(950);
    const kinds = site.requests.map(
      ({ method, url, headers }) => `${method} ${url.split('?')[0]} ${headers['x-key']}`,
    );
    expect([...new Set(kinds)]).toEqual(['GET /api/tasks secret']);
    expect(stdout).not.toContain('secret');
  });

  test('no value leaks as a choice, or as the name of a facet', async () => {
    const site = await misleadingServer(1);
    const rows = site.rows.map(({ id }) => ({ id, owner: `private${id % 3}@app.test` }));
    site.intercept = ({ url }, response) => {
      const { owner, limit = 50 } = Object.fromEntries(new URL(url, site.origin).searchParams);
      const items = rows.filter((row) => !owner || row.owner === owner).slice(0, limit);
      const body = JSON.stringify({ items, facets: { private: 30 } });
      return response
        .writeHead(items.length ? 200 : 422, { 'content-type': 'application/json' })
        .end(body);
    };
    const queries = ['?limit=2', `?owner=${rows[0].owner}`];
    const visit = await record(queries.map((query) => `${site.origin}/api/tasks${query}`));
    const { stdout } = await learnFrom(visit, '--server', site.origin);
    expect(configurationOf(stdout).resources.tasks.dialect.list.facets).toBe('$same');
    expect(stdout).not.toContain('private');
  });

  test('check names the smallest wrong query, and its mend', async () => {
    const site = await misleadingServer(1);
    Object.assign(site.habits, {
      counts: 'rows',
      cap: Infinity,
      ignoresState: true,
      isWrapped: false,
    });
    const dialect = {
      filters: { state: 'eq' },
      paging: { offset: site.habits.start, size: 'limit', defaultSize: 5 },
    };
    const { code, resources } = await checkOf(
      script({ resources: { tasks: { url: '/api/tasks', dialect } } }),
      '--server',
      site.origin,
    );
    expect(code).toBe(1);
    expect(resources.tasks.fault).toEqual({
      url: expect.stringMatching(/^\/api\/tasks\?state=\w+$/),
      problem: expect.stringContaining("the server's"),
      mend: 'set filters: { "state": null }',
    });
  });

  test('a collection that changes during a check is no wrong answer', async () => {
    const site = await misleadingServer(1);
    const { stdout } = await learnFrom(await visitTo(site), '--server', site.origin);
    const changeAt = site.requests.length + 25;
    site.intercept = () => void (site.requests.length === changeAt && site.rows.shift());
    const { code, resources } = await checkOf(stdout, '--server', site.origin);
    expect([code, site.rows.length, resources.tasks.wrong]).toEqual([0, 29, 0]);
    expect(resources.tasks.right).toBeGreaterThan(20);
  });
});

test('check reaches a nested resource through its parents’ keys', async () => {
  const site = await misleadingServer(1);
  const notes = [1, 2, 3].map((id) => ({ id, isDone: id === 2 }));
  const replies = {
    '/teams': { data: [{ slug: 'a b' }] },
    '/teams/a%20b/boards': [{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4 }],
    '/teams/a%20b/boards/4/notes': notes,
  };
  site.intercept = ({ url }, response) =>
    response.end(JSON.stringify(replies[url.split('?')[0]] ?? []));
  const checked = (dialect) =>
    checkOf(
      script({
        resources: {
          teams: { url: '/teams', id: 'slug' },
          notes: { url: '/teams/:team/boards/:board/notes', dialect },
          orphans: { url: '/people/:person/notes' },
        },
      }),
      '--server',
      site.origin,
    );
  const wrong = await checked({ filters: { isDone: 'eq' } });
  expect(wrong.code).toBe(1);
  expect(wrong.resources.notes.fault.url).toMatch('/teams/a%20b/boards/4/notes?isDone=');
  const right = await checked({});
  expect(right).toMatchObject({ code: 1, resources: { notes: { right: 2, wrong: 0 } } });
  expect(right.resources.orphans.skipped).toContain('/people gave no key for :person');
});

test('check finds a fault with no server', async () => {
  expect(await checkOf(script({ routes: [{ match: '/a', maxAge: 'soon' }] }))).toMatchObject({
    code: 1,
    error: expect.stringContaining('maxAge'),
  });
  expect(await checkOf(script({}))).toMatchObject({ code: 0, ok: true });
});

describe('from a recording alone', () => {
  const author = { id: 7, name: 'private-name' };
  const posts = [4, 3, 2, 1].map((n) => ({
    id: n,
    slug: `private-slug-${n}`,
    author,
    likes: 0,
    createdAt: `2026-01-0${n}`,
  }));
  const token = { authorization: 'Bearer private-token' };
  const visit = har([
    harEntry(`${APP}/door`, {
      method: 'POST',
      sent: { user: 'private-name', password: 'private-word' },
      json: {},
    }),
    harEntry(`${APP}/api/me`, { json: { user: author }, headers: token }),
    harEntry(`${APP}/api/posts?t=1790000000001`, {
      json: { posts, postsCount: 4 },
      headers: token,
    }),
    harEntry(`${APP}/api/posts?t=1790000000002`, {
      json: { posts, postsCount: 4 },
      headers: token,
    }),
    harEntry(`${APP}/api/posts/private-slug-2`, { json: { post: posts[2] } }),
    harEntry(`${APP}/api/posts/private-slug-2/comments`, {
      json: [{ id: 1, text: 'private-text' }],
    }),
    harEntry(`${APP}/api/posts/private-slug-2/comments`, {
      json: [{ id: 1, text: 'private-text' }],
      headers: token,
    }),
    harEntry(`${APP}/api/posts/private-slug-2/like`, {
      method: 'POST',
      json: { post: { ...posts[2], likes: 1 } },
    }),
    harEntry(`${APP}/api/posts`, {
      method: 'POST',
      status: 201,
      sent: { post: { slug: 'a' } },
      json: { post: posts[0] },
    }),
    harEntry('https://people.test/users', { json: [author] }),
    harEntry('https://people.test/settings', { json: { theme: 'dark' } }),
    harEntry('https://abc.test/rest/v1/todos?select=*', {
      json: [{ id: 1 }],
      replyHeaders: { 'content-range': '0-0/*' },
    }),
  ]);

  test('it finds resources, their habits and the user, and repeats nothing private', async () => {
    const { stdout } = await learnFrom(visit);
    expect(configurationOf(stdout)).toEqual({
      resources: {
        tables: { url: 'https://abc.test/rest/v1/:table', dialect: 'postgrest' },
        posts: {
          url: '/api/posts',
          id: 'slug',
          envelope: { list: 'posts', item: 'post' },
          order: '-createdAt',
          relations: { author: 'users' },
          ignore: { query: ['t'] },
        },
        comments: { url: '/api/posts/:post/comments', public: true },
        users: { url: 'https://people.test/users' },
      },
      routes: [{ match: '/api/me', prime: true }, { match: 'https://people.test/settings' }],
      user: { whoami: { url: '/api/me', field: 'user.id' }, signIn: ['/door'] },
    });
    expect(stdout).toContain("'POST like' (it changed likes)");
    expect(stdout).toContain('fills in id, author, likes, createdAt');
    expect(stdout).not.toContain('private');
    expect(await checkOf(stdout)).toMatchObject({ code: 0 });
    expect(configurationOf((await learnFrom(visit, '--queue')).stdout).resources.posts.writes).toBe(
      'queue',
    );
  });

  test('records that no list holds are a resource, if each has its URL’s key', async () => {
    const { stdout } = await learnFrom(
      har([
        harEntry(`${APP}/api/orders/5`, { json: { order: { id: 5, lines: [{ id: 1 }] } } }),
        harEntry(`${APP}/api/stats/5`, { json: { orderId: 5 } }),
        harEntry(`${APP}/api/years/2026`, { json: { id: 1 } }),
      ]),
    );
    expect(configurationOf(stdout).resources).toEqual({
      orders: { url: '/api/orders', envelope: { item: 'order' } },
    });
  });

  test('text from the file stays text', async () => {
    const name = "x'\n\u2028});throw 1;//";
    const { stdout } = await learnFrom(
      har([
        harEntry(`${APP}/api/it's?${encodeURIComponent(name)}=1`, {
          json: { [name]: [{ id: 1 }] },
        }),
      ]),
    );
    expect(Object.values(configurationOf(stdout).resources)).toEqual([
      { url: "/api/it's", envelope: { list: name } },
    ]);
  });

  test.for([
    [visit.slice(0, 900), 'cut short'],
    [har([harEntry(`${APP}/api/posts`)]), 'no bodies'],
    [har([]), 'no read'],
    ['{"name":"app"}', 'not a HAR'],
    ['{\n"log": {},\n}\n}', 'at line 3'],
    ['', 'empty'],
  ])('a file that cannot be used says why: %#', async ([text, cause]) => {
    expect(await learnFrom(text)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });
});
