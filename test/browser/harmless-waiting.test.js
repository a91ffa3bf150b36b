// One slow URL is no outage, and a request that the page gives up ends at the server too.
import { expect, test } from '../support/fixtures.js';

const route = { routes: [{ match: '/api/*' }] };

/** Answers each request with the next number, after the next of these delays. */
function servePoll(site, delays) {
  let count = 0;
  site.handle('/api/poll', (_, response) => {
    const message = ++count;
    setTimeout(() => response.json(message), delays[message - 1]);
  });
}

const poll = (tab, rounds) =>
  tab.evaluate(async (rounds) => {
    const messages = [];
    while (messages.length < rounds) messages.push(await (await fetch('/api/poll')).json());
    return messages;
  }, rounds);

/** Never ends its replies, and counts the connections that are open. */
function serveForever(site, path, first, type = 'application/json') {
  const seen = { open: 0, all: 0 };
  site.fault(path, async ({ writeHead, response }) => {
    seen.open++;
    seen.all++;
    let timer;
    if (first) {
      writeHead(200, { 'Content-Type': type });
      timer = setInterval(() => response.write(first), 50);
    }
    await new Promise((resolve) => response.on('close', resolve));
    clearInterval(timer);
    seen.open--;
  });
  return seen;
}

test('a long poll gets each message once, and other reads stay fresh', async ({ start }) => {
  const { site, tab } = await start();
  await tab.fetch('/api/config');
  servePoll(site, [0, 3600, 0]);
  expect(await poll(tab, 3)).toEqual([1, 2, 3]);

  site.data.config = { theme: 'dark' };
  site.delay('/api/config', 300);
  expect(await tab.fetch('/api/config')).toMatchObject({ source: null, json: { theme: 'dark' } });
  const [probe, ...more] = site.requests('HEAD');
  expect(probe).toMatchObject({ path: '/api/larder-probe' });
  expect(probe.headers.cookie).toBeUndefined();
  expect(more).toEqual([]);
});

test('a long poll fails offline, and does not repeat its last message', async ({ start }) => {
  const { site, tab } = await start();
  servePoll(site, [1600, 1600, 1600]);
  await poll(tab, 3);
  site.down();
  await expect.poll(() => tab.fetch('/api/poll')).toMatchObject({ error: 'TypeError' });
});

test('a poll that has had one message does not get it again when the server goes', async ({
  start,
}) => {
  const { site, tab } = await start();
  servePoll(site, [1600]);
  await tab.evaluate(() => {
    window.outcomes = [];
    const pause = () => new Promise((resolve) => setTimeout(resolve, 300));
    void (async () => {
      while (window.outcomes.length < 4)
        await fetch('/api/poll').then(
          async (response) => window.outcomes.push(await response.json()),
          () => pause(window.outcomes.push('failed')),
        );
    })();
  });
  await expect.poll(() => site.requests('/api/poll')).toHaveLength(1);
  const second = site.hang('/api/poll');
  await expect.poll(() => tab.evaluate(() => window.outcomes)).toEqual([1]);
  await second.reached();
  site.down();
  second.release();
  await expect
    .poll(() => tab.evaluate(() => window.outcomes))
    .toEqual([1, 'failed', 'failed', 'failed']);
});

test('a gateway’s timeout at the end of a long poll reaches the app', async ({ start }) => {
  const { site, tab } = await start();
  servePoll(site, [0]);
  await poll(tab, 1);
  site.handle('/api/poll', (_, response) => setTimeout(() => response.sendStatus(504), 3500));
  expect(await tab.fetch('/api/poll')).toMatchObject({ status: 504, source: null });
});

test('a slow read that the app once made twice in a row still works offline', async ({ start }) => {
  const { site, tab } = await start();
  servePoll(site, [1600, 1600]);
  await poll(tab, 2);
  await tab.reload();
  await tab.evaluate(() => new Promise((resolve) => setTimeout(resolve, 300)));
  site.down();
  expect(await poll(tab, 3)).toEqual([2, 2, 2]);
});

test('one route’s timeout does not make other reads stale', async ({ start }) => {
  const { site, tab } = await start({
    config: { routes: [{ match: '/api/todos', timeout: 200 }] },
  });
  for (const url of ['/api/todos', '/api/config']) await tab.fetch(url);
  site.hang('/api/todos');
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache' });
  site.delay('/api/config', 300);
  expect(await tab.fetch('/api/config')).toMatchObject({ source: null });
});

test('when the server hangs, a route and a resource answer from the store', async ({ start }) => {
  const { site, tab } = await start({
    config: { routes: [{ match: '/api/config' }], resources: { todos: { url: '/api/todos' } } },
  });
  for (const url of ['/api/config', '/api/todos']) await tab.fetch(url);
  site.hang('/api/*');
  const sources = await tab.evaluate(() =>
    Promise.all(
      ['/api/config', '/api/todos/1'].map(async (url) =>
        (await fetch(url)).headers.get('larder-source'),
      ),
    ),
  );
  expect(sources).toEqual(['cache', 'derived']);
});

test('a slow page on a healthy site is waited for', async ({ start }) => {
  const { site, tab } = await start();
  site.handle('/report', (_, response) => response.send('<h1>Report</h1>'));
  site.delay('/report', 1800);
  await tab.goto(site.url('/report'));
  expect(await tab.evaluate(() => document.querySelector('h1').textContent)).toBe('Report');
});

test.for([
  ['the tag alone', undefined],
  ['a route', route],
])('with %s, aborted reads close their connections', async ([, config], { start }) => {
  const { site, tab } = await start({ config });
  const seen = serveForever(site, '/api/search');
  await tab.evaluate(() => {
    const byFetch = (url) => {
      const controller = new AbortController();
      fetch(url, { signal: controller.signal }).catch(() => {});
      return controller;
    };
    const byXhr = (url) => {
      const xhr = new XMLHttpRequest();
      xhr.open('GET', url);
      xhr.send();
      return xhr;
    };
    window.searches = [1, 2, 3, 4].map((n) => (n % 2 ? byFetch : byXhr)(`/api/search?q=${n}`));
  });
  await expect.poll(() => seen.open).toBe(4);
  await tab.evaluate(() => window.searches.forEach((search) => search.abort()));
  await expect.poll(() => seen.open).toBe(0);
  expect(await tab.evaluate(() => larder.status())).toMatchObject({ online: true });
});

test('a read that is aborted and made again at once gets its answer', async ({ start }) => {
  const { site, tab } = await start();
  site.delay('/api/config', 700);
  const outcomes = await tab.evaluate(() => {
    const reads = [0, 1, 2].map((turn) => {
      const controller = new AbortController();
      const read = fetch('/api/config', { signal: controller.signal });
      if (turn !== 1) controller.abort();
      return read.then(
        ({ status }) => status,
        ({ name }) => name,
      );
    });
    return Promise.all(reads);
  });
  expect(outcomes).toEqual(['AbortError', 200, 'AbortError']);
});

test('leaving a page ends its long poll', async ({ start }) => {
  const { site, tab } = await start();
  const seen = serveForever(site, '/api/poll');
  await tab.evaluate(() => void fetch('/api/poll').catch(() => {}));
  await expect.poll(() => seen.open).toBe(1);
  await tab.reload();
  await expect.poll(() => seen.open).toBe(0);
});

test.for([
  ['an endless JSON body', 'application/json', undefined],
  ['an endless JSON body on a route', 'application/json', route],
  ['a stream of events', 'text/event-stream', undefined],
])('cancelling %s closes its connection', async ([, type, config], { start }) => {
  const { site, tab } = await start({ config });
  const seen = serveForever(site, '/api/feed', '[1],'.repeat(300), type);
  await tab.evaluate(async () => {
    const reader = (await fetch('/api/feed')).body.getReader();
    await reader.read();
    await reader.cancel();
  });
  expect(seen.all).toBe(1);
  await expect.poll(() => seen.open).toBe(0);
});

test.for([
  ['the tag alone', undefined],
  ['a resource', { resources: { feed: { url: '/api/feed' } } }],
])(
  'cancelling the endless reply to a POST closes its connection, with %s',
  async ([, config], { start }) => {
    const { site, tab } = await start({ config });
    const seen = serveForever(site, '/api/feed', '[1],'.repeat(300));
    await tab.evaluate(() => {
      const headers = { 'Content-Type': 'application/json' };
      const post = () => fetch('/api/feed', { method: 'POST', headers, body: '{}' });
      const cancelSoon = (reader) => reader.read().then(() => reader.cancel());
      void post().then(({ body }) => body.cancel());
      void post().then(({ body }) => cancelSoon(body.getReader()));
      void post().then(({ body }) =>
        cancelSoon(body.pipeThrough(new TextDecoderStream()).getReader()),
      );
      const xhr = new XMLHttpRequest();
      xhr.open('POST', '/api/feed');
      xhr.setRequestHeader('Content-Type', 'application/json');
      xhr.onprogress = () => xhr.abort();
      xhr.send('{}');
    });
    await expect.poll(() => seen).toEqual({ all: 4, open: 0 });
  },
);

test('a read that was cancelled is not stored in part', async ({ start }) => {
  const { site, tab } = await start();
  const seen = serveForever(site, '/api/feed', '[1],'.repeat(300));
  await tab.evaluate(async () => {
    const reader = (await fetch('/api/feed')).body.getReader();
    await reader.read();
    await reader.cancel();
  });
  await expect.poll(() => seen.open).toBe(0);
  site.down();
  expect(await tab.fetch('/api/feed')).toMatchObject({ error: 'TypeError' });
});
