// The manual's recipes for uploads: with a real S3 server, and with the unchanged supabase-js.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll } from 'vitest';
import { frame, picture, shown, untilStored } from '../support/files-fixtures.js';
import { expect, test } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';
import { jwt } from '../support/tokens.js';
import { presign, startS3 } from './s3-server.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

function codeUnder(heading) {
  const section = read('../../docs/guides/files.md')
    .split(/^## /m)
    .find((text) => text.startsWith(heading));
  return [...section.matchAll(/^```js\n([^]*?)^```/gm)].map(([, code]) => code);
}

const workerWith = (code) => `importScripts('larder/worker.js');\n${code}`;

let s3;
beforeAll(async () => void (s3 = await startS3()), 120_000);
afterAll(() => s3?.close());

test('a photo that was taken offline reaches S3 in two steps, past an expired signature', async ({
  start,
}) => {
  const [steps, worker, page] = codeUnder('S3, in two steps');
  const { site, tab } = await start({
    data: { reports: [] },
    files: {
      ...frame,
      'two-steps.js': steps,
      'app.js': page,
      'larder-sw.js': workerWith(worker.replace('https://photos.s3.example.com', s3.bucket)),
    },
    page: { head: '<script src="/two-steps.js"></script><script src="/app.js"></script>' },
  });
  const expired = [{ now: new Date(Date.now() - 120_000) }];
  site.handle('POST /api/sign', ({ headers }, response) => {
    const key = `${headers['idempotency-key'].replace(/\W/g, '')}.svg`;
    const url = `${s3.bucket}/${key}`;
    response.json({ key, url, uploadUrl: presign('PUT', url, expired.pop()) });
  });
  const app = appIn(tab);
  const headers = { Authorization: `Bearer ${jwt('A')}` };
  await tab.fetch('/api/reports', { headers });
  const outage = site.refuse('/api/*');
  const url = await tab.evaluate(
    (text, headers) => window.upload(new Blob([text], { type: 'image/svg+xml' }), headers),
    picture(21),
    headers,
  );
  await app.post('/api/reports', { photo: url }, headers);
  await tab.reload();
  expect(await shown(tab, url)).toBe(21);

  outage.release();
  await expect.poll(() => app.flush().then(app.states)).toEqual([]);
  const signings = site.requests(({ path, passed }) => passed && path === '/api/sign');
  expect(signings.map((request) => request.headers.authorization)).toEqual(
    Array(2).fill(headers.Authorization),
  );
  const [{ photo }] = site.data.reports;
  const object = await fetch(photo);
  expect([object.headers.get('content-type'), await object.text()]).toEqual([
    'image/svg+xml',
    picture(21),
  ]);
  // It shows although the bucket no longer has it, so it was not downloaded.
  await fetch(presign('DELETE', photo), { method: 'DELETE' });
  expect((await fetch(photo)).status).toBe(404);
  expect(await shown(tab, photo)).toBe(21);
});

test("S3's signed URLs of one object are one file", async ({ start }) => {
  const url = `${s3.bucket}/plan.svg`;
  await fetch(presign('PUT', url), {
    method: 'PUT',
    body: new Blob([picture(22)], { type: 'image/svg+xml' }),
  });
  const query = [...new URL(presign('GET', url)).searchParams.keys()];
  const { tab } = await start({
    files: frame,
    config: { routes: [{ match: `${s3.bucket}/*`, strategy: 'cache-first', ignore: { query } }] },
  });
  expect(await shown(tab, presign('GET', url))).toBe(22);
  await untilStored(tab, url);
  const expired = presign('GET', url, { now: new Date(Date.now() - 120_000) });
  expect((await fetch(expired)).status).toBe(403);
  expect(await shown(tab, expired)).toBe(22);
});

test("supabase-js's uploads succeed offline, show at once, and are sent", async ({
  serve,
  start,
}) => {
  const project = await serve({ dropIn: false, cors: true });
  project.handle(/^\/storage\//, ({ method }, response) =>
    method === 'GET' ? response.sendStatus(404) : response.json({ Id: 'id', Key: 'key' }),
  );
  const [worker] = codeUnder('Supabase Storage');
  const { tab } = await start({
    files: {
      ...frame,
      'supabase.js': read('node_modules/@supabase/supabase-js/dist/umd/supabase.js'),
      'app.js': `window.photos = supabase
        .createClient('${project.origin}', 'key', { accessToken: async () => '${jwt('A')}' })
        .storage.from('photos');`,
      'larder-sw.js': workerWith(worker.replace('https://abc.supabase.co', project.origin)),
    },
    page: { head: '<script src="/supabase.js"></script><script src="/app.js"></script>' },
  });
  project.down();
  const results = await tab.evaluate(
    async (first, second, type) => [
      await window.photos.upload('a/my roof.svg', new Blob([first], { type })),
      await window.photos.update('a/bare.svg', new TextEncoder().encode(second), {
        contentType: type,
      }),
    ],
    picture(23),
    picture(24),
    'image/svg+xml',
  );
  expect(results).toEqual(
    ['a/my roof.svg', 'a/bare.svg'].map((path) => ({
      data: { path, fullPath: `photos/${path}` },
      error: null,
    })),
  );
  async function seen() {
    await tab.reload();
    const url = await tab.evaluate(
      () => window.photos.getPublicUrl('a/my roof.svg').data.publicUrl,
    );
    return [
      await shown(tab, url),
      await tab.evaluate(async () => (await window.photos.download('a/bare.svg')).data.text()),
    ];
  }
  expect(await seen()).toEqual([23, picture(24)]);

  project.up();
  const app = appIn(tab);
  await expect.poll(() => app.flush().then(app.states)).toEqual([]);
  expect(await seen()).toEqual([23, picture(24)]);
  const sent = project.requests(({ passed, method }) => passed && method !== 'OPTIONS');
  expect(sent.map(({ method, body }) => `${method} ${/<svg.*?>/.exec(body)}`)).toEqual([
    `POST ${picture(23)}`,
    `PUT ${picture(24)}`,
  ]);
});
