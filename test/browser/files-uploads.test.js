import { frame, picture, postPicture, shown } from '../support/files-fixtures.js';
import { appIn, todos } from '../support/outbox-fixtures.js';
import { deviceOf, expect, serveUsers, test as base } from '../support/users-fixtures.js';

const TEMPORARY = expect.stringMatching(/^\/larder-files\/8\d{15}\.svg$/);
const uploads = { url: '/api/uploads', writes: 'queue', files: ['url'] };

const test = base.extend({
  /** Its API is out of reach. `answer` makes the server's record from a file's URL. */
  offlineSite: ({ start }, use) =>
    use(async ({ answer = (url) => ({ url }), routes, ...options } = {}) => {
      const { site, tab } = await start({
        config: { resources: { todos, uploads: { ...uploads, ...options } }, routes },
        files: frame,
      });
      let count = 0;
      site.handle(/^\/api\/uploads/, (request, response) => {
        if (request.method === 'GET') return response.json([]);
        site.write(`media/${++count}.svg`, /<svg.*?>/.exec(request.logged.body)[0]);
        return response.status(201).json({ id: count, ...answer(`/media/${count}.svg`) });
      });
      const app = appIn(tab);
      const outage = site.refuse('/api/*');
      async function reconnect() {
        outage.release();
        await app.flush();
      }
      return { site, tab, app, reconnect };
    }),
});

const sendBare = (tab, method, url, width) =>
  tab.fetch(url, { method, body: picture(width), headers: { 'content-type': 'image/svg+xml' } });

test('a photo shows at once and after a reload, and later writes carry its real URL', async ({
  offlineSite,
}) => {
  const { site, tab, app, reconnect } = await offlineSite();
  const { source, json } = await postPicture(tab, '/api/uploads', 11);
  expect({ source, json }).toMatchObject({
    source: 'queued',
    json: { caption: 'Roof', url: TEMPORARY },
  });
  expect(await shown(tab, json.url)).toBe(11);
  await app.post('/api/todos', { photo: json.url, notes: `See ![it](${site.url(json.url)}).` });
  await tab.reload();
  expect(await shown(tab, json.url)).toBe(11);
  expect((await tab.fetch(`/api/uploads/${json.id}`)).json).toMatchObject({ url: json.url });

  await reconnect();
  await app.post('/api/todos', { photo: json.url });
  expect(await app.outbox()).toEqual([]);
  expect(site.data.todos.slice(-2)).toMatchObject([
    { photo: '/media/1.svg', notes: `See ![it](${site.url('/media/1.svg')}).` },
    { photo: '/media/1.svg' },
  ]);
  await tab.reload();
  expect([await shown(tab, json.url), await shown(tab, '/media/1.svg')]).toEqual([11, 11]);
  expect(await tab.fetch('/media/1.svg')).toMatchObject({ text: picture(11) });
  expect(site.requests(/^\/(media|larder-files)/)).toEqual([]);

  await tab.evaluate(() => larder.clear());
  await tab.reload();
  expect(await shown(tab, json.url)).toBe(11);
  expect(site.requests('/media/1.svg')).not.toEqual([]);
});

test('a bare file, posted or put, and an edit with a file show too', async ({ offlineSite }) => {
  const { site, tab, app, reconnect } = await offlineSite();
  const replies = [
    await sendBare(tab, 'POST', '/api/uploads', 12),
    await sendBare(tab, 'PUT', '/api/uploads/roof.svg', 13),
    await postPicture(tab, '/api/uploads/7', 14, { method: 'PATCH' }),
  ];
  const urls = replies.map(({ json }) => json.url);
  expect(urls).toEqual([TEMPORARY, TEMPORARY, TEMPORARY]);
  for (const [i, url] of urls.entries()) expect(await shown(tab, url)).toBe(12 + i);
  await app.post('/api/todos', { urls });
  await reconnect();
  expect(site.data.todos.at(-1).urls).toEqual(['/media/1.svg', '/media/2.svg', '/media/3.svg']);
});

test('a file that is put at its own URL shows there', async ({ offlineSite }) => {
  const { site, tab, app } = await offlineSite({
    routes: [{ match: '/media/*', writes: 'queue' }],
  });
  site.handle('PUT /media/*', (_, response) => response.sendStatus(204));
  const outage = site.refuse('/media/*');
  await sendBare(tab, 'PUT', '/media/roof.svg', 15);
  await sendBare(tab, 'PUT', '/media/roof.svg', 16);
  await tab.reload();
  expect(await shown(tab, '/media/roof.svg')).toBe(16);
  const before = site.requests().length;
  outage.release();
  await app.flush();
  expect(await app.outbox()).toEqual([]);
  expect(await tab.fetch('/media/roof.svg')).toMatchObject({ text: picture(16) });
  expect(
    site
      .requests()
      .slice(before)
      .filter(
        ({ method, passed, path }) => method === 'GET' && passed && path.startsWith('/media'),
      ),
  ).toEqual([]);
});

test('a write that names a photo never goes without its real URL', async ({ offlineSite }) => {
  const { site, tab, app, reconnect } = await offlineSite({ answer: (href) => ({ href }) });
  const { json } = await postPicture(tab, '/api/uploads', 11);
  await app.post('/api/todos', { photo: json.url });
  const refusal = site.reply('POST /api/uploads', { status: 413 });
  await reconnect();
  expect(await app.states()).toEqual(['failed: refused', 'held: dependency']);
  expect(await shown(tab, json.url)).toBe(11);

  refusal.release();
  await app.retry((await app.outbox())[0].id);
  await expect.poll(app.states).toEqual(['failed: dependency']);
  expect(site.data.todos).toHaveLength(3);
  await expect.poll(() => tab.console('has no URL in "url"')).toHaveLength(1);
});

test("a waiting photo is its user's alone", async ({ offlineSite }) => {
  const { site, tab } = await offlineSite();
  serveUsers(site);
  const { json } = await postPicture(tab, '/api/uploads', 11);
  expect(await tab.fetch(json.url)).toMatchObject({ status: 200 });
  await deviceOf(site, tab).signIn('B', '/login');
  expect(await tab.fetch(json.url)).toMatchObject({ status: 404 });
});
