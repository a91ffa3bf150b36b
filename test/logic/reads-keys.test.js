import { expect, test } from '../support/fixtures.js';

const handlers = { '/api/echo': (request, response) => response.json({ url: request.url }) };

test('spellings of one query share an entry', async ({ start }) => {
  const { site, tab } = await start({ handlers });
  const { json } = await tab.fetch('/api/echo?b=2&a=1&_=1700000000000');
  expect(json.url, 'the server sees what the app wrote').toBe('/api/echo?b=2&a=1&_=1700000000000');

  site.down();
  for (const query of [
    'a=1&b=2',
    'b=2&a=1',
    'a=1&&b=2',
    'a=1&b=2&_=1700000099999',
    'a=1&b=2#top',
  ]) {
    expect(await tab.fetch(`/api/echo?${query}`), query).toMatchObject({ source: 'cache', json });
  }
});

test('queries that may mean different things do not', async ({ start }) => {
  const { site, tab } = await start({ handlers });
  const pairs = [
    ['sort=a&sort=b', 'sort=b&sort=a'],
    ['a=1&b=2', 'a=1%26b%3D2'],
    ['q=a%2Bb', 'q=a+b'],
    ['_=name', '_=date'],
    ['tag=x&tag=x', 'tag=x'],
  ];
  for (const [stored] of pairs) await tab.fetch(`/api/echo?${stored}`);

  site.down();
  for (const [stored, other] of pairs) {
    expect(await tab.fetch(`/api/echo?${stored}`), stored).toMatchObject({ source: 'cache' });
    expect(await tab.fetch(`/api/echo?${other}`), other).toMatchObject({ error: 'TypeError' });
  }
});

test('a reply that varies by language is stored once for each', async ({ start }) => {
  const { site, tab } = await start();
  site.handle('/api/greeting', (request, response) =>
    response.vary('Accept-Language').json({ language: request.get('Accept-Language') }),
  );
  const greet = (language) =>
    tab.fetch('/api/greeting', { headers: { 'Accept-Language': language } });
  await greet('en');
  await greet('fr');

  site.down();
  expect(await greet('en')).toMatchObject({ source: 'cache', json: { language: 'en' } });
  expect(await greet('fr')).toMatchObject({ source: 'cache', json: { language: 'fr' } });
  expect(await greet('de')).toMatchObject({ error: 'TypeError' });
});

test('a header that the reply does not vary by makes no difference', async ({ start }) => {
  const { site, tab } = await start();
  await tab.fetch('/api/todos', { headers: { 'X-Request-Id': '1' } });
  site.down();
  expect(await tab.fetch('/api/todos', { headers: { 'X-Request-Id': '2' } })).toMatchObject({
    source: 'cache',
  });
});

test('an export that is not kept leaves the JSON of its URL stored', async ({ start }) => {
  function report({ headers }, response) {
    response.vary('accept');
    if (headers.accept === 'text/csv') response.type('csv').send('id\n1');
    else response.json([{ id: 1 }]);
  }
  const { site, tab } = await start({ handlers: { 'GET /api/report': report } });
  await tab.fetch('/api/report');
  expect((await tab.fetch('/api/report', { headers: { accept: 'text/csv' } })).text).toBe('id\n1');
  site.down();
  expect((await tab.fetch('/api/report')).json).toEqual([{ id: 1 }]);
});
