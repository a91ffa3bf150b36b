// The tag beside a site's security policy, its forms and its files.
import { engine, expect, html, test } from '../support/fixtures.js';

const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';
const WASM = Buffer.from([0, 97, 115, 109, 1, 0, 0, 0]);

const withPolicy = (policy) => (_, response, next) => {
  response.set('Content-Security-Policy', policy);
  next();
};

const widthOf = (tab, src) =>
  tab.evaluate(
    (src) =>
      new Promise((resolve) => {
        const image = Object.assign(new Image(), { src });
        image.onload = image.onerror = () => resolve(image.naturalWidth);
      }),
    src,
  );

const isStored = (tab, url) =>
  tab.waitFor(async (url) => !!(await caches.match(url, { ignoreVary: true })), url);
const heading = (tab) => tab.evaluate(() => document.querySelector('h1')?.textContent);

/** A tenth of a second of silence. */
function wave() {
  const file = Buffer.alloc(844, 128);
  file.write('RIFF____WAVEfmt ');
  Buffer.from('1000000001000100401f0000401f000001000800', 'hex').copy(file, 16);
  file.write('data', 36);
  file.writeUInt32LE(836, 4);
  file.writeUInt32LE(800, 40);
  return file;
}

test('an image that redirects to where only img-src allows still shows', async ({
  start,
  serve,
}) => {
  const cdn = await serve({ dropIn: false, files: { 'face.svg': svg } });
  const { tab } = await start({
    handlers: {
      '/*': withPolicy(`connect-src 'self'; img-src 'self' ${cdn.origin}`),
      '/avatars/1': (_, response) => response.redirect(cdn.url('/face.svg')),
    },
  });
  expect(await widthOf(tab, '/avatars/1')).toBe(7);
});

test('a first visit makes no request of its own in the user’s session', async ({ serve, open }) => {
  const fresh = (type, body) => (_, response) =>
    response.set('Cache-Control', 'no-store').cookie('session', '1').type(type).send(body);
  const site = await serve({
    files: {
      'app.js': `var xhr = new XMLHttpRequest(); xhr.open('GET', '/token'); xhr.responseType = 'json'; xhr.send();`,
    },
    handlers: {
      '/form': fresh(
        'html',
        html({ body: '<h1>Form</h1><img src="/captcha.svg"><script src="/app.js"></script>' }),
      ),
      '/captcha.svg': fresh('svg', svg),
      '/token': fresh('json', '{"token":1}'),
    },
  });
  const tab = await open(site, '/form');
  await isStored(tab, '/form');
  const inSession = (path) => site.requests(path).filter(({ headers }) => headers.cookie).length;
  expect(['/form', '/captcha.svg', '/token', '/app.js'].map(inSession)).toEqual([0, 1, 1, 1]);

  site.down();
  await tab.reload();
  expect(await heading(tab)).toBe('Form');
});

test('the server is asked for each page once, also one that is bypassed', async ({ start }) => {
  for (const config of [undefined, { bypass: ['/callback'] }]) {
    const { site, tab } = await start({ config });
    await tab.evaluate(() => void (document.cookie = 'session=1'));
    await tab.goto(site.url('/callback?code=1'));
    await tab.ready();
    expect(site.requests('/callback?code=1')).toHaveLength(1);
  }
});

test('offline, a link to a file that was never loaded is not the app', async ({ start }) => {
  const { site, tab } = await start({ files: { 'read.txt': 'Read before' } });
  const frameText = (src) =>
    tab.evaluate(async (src) => {
      const frame = Object.assign(document.createElement('iframe'), { src });
      const loaded = new Promise((resolve) => (frame.onload = resolve));
      document.body.append(frame);
      // Not every browser says that a frame has failed.
      await Promise.race([
        loaded,
        new Promise((resolve) => setTimeout(resolve, src.includes('never') ? 500 : 9000)),
      ]);
      return frame.contentDocument?.body?.textContent ?? '';
    }, src);
  await frameText('/read.txt');
  await isStored(tab, '/read.txt');
  site.down();
  for (const path of ['/never.pdf', '/never/2026.XLSX', '/never.zip?download=1'])
    expect(await frameText(path), path).not.toContain('Test app');
  for (const [path, text] of [
    ['/users/j.doe', 'Test app'],
    ['/docs/v1.2', 'Test app'],
    ['/read.txt', 'Read before'],
  ]) {
    await tab.goto(site.url(path));
    expect(await tab.evaluate(() => document.body.textContent), path).toContain(text);
  }
});

test('files that the app fetches for itself are there offline', async ({ start }) => {
  const files = { 'engine.wasm': WASM, 'icons.svg': svg, 'help.md': '# Help' };
  const { site, tab } = await start({ files });
  const load = () =>
    tab.evaluate(async () => [
      Object.keys(await WebAssembly.instantiateStreaming(fetch('/engine.wasm'))).length,
      await (await fetch('/icons.svg')).text(),
      await (await fetch('/help.md')).text(),
    ]);
  await load();
  await isStored(tab, '/engine.wasm');
  site.down();
  expect(await load()).toEqual([2, svg, '# Help']);
});

test('a precached file is served in ranges', async ({ start }) => {
  const { site, tab } = await start({
    files: { 'digits.mp3': '0123456789' },
    config: { shell: { precache: ['/digits.mp3'] } },
  });
  site.down();
  const part = (range) => tab.fetch('/digits.mp3', { headers: { Range: `bytes=${range}` } });
  for (const [range, text, told] of [
    ['2-4', '234', '2-4'],
    ['7-', '789', '7-9'],
    ['-2', '89', '8-9'],
    ['8-99', '89', '8-9'],
  ])
    expect(await part(range)).toMatchObject({
      status: 206,
      text,
      headers: { 'content-range': `bytes ${told}/10` },
    });
  expect(await part('10-')).toMatchObject({ status: 416 });
});

test.skipIf(engine !== 'chromium')(
  'audio plays offline, precached or heard before',
  async ({ start }) => {
    const { site, tab } = await start({
      files: { 'a.wav': wave(), 'b.wav': wave() },
      config: { shell: { precache: ['/a.wav'] } },
    });
    const lengthOf = (src) =>
      tab.evaluate(
        (src) =>
          new Promise((resolve) => {
            const audio = new Audio(src);
            audio.onloadeddata = audio.onerror = () => resolve(audio.duration);
          }),
        src,
      );
    await lengthOf('/b.wav');
    await isStored(tab, '/b.wav');
    site.down();
    await tab.reload();
    expect([await lengthOf('/a.wav'), await lengthOf('/b.wav')]).toEqual([0.1, 0.1]);
  },
);

test('a worker gets offline the fragment that it would get online', async ({ start }) => {
  const { site, tab } = await start({ files: { 'job.js': 'postMessage(location.hash)' } });
  const run = (url) =>
    tab.evaluate(
      (url) => new Promise((resolve) => (new Worker(url).onmessage = ({ data }) => resolve(data))),
      url,
    );
  const online = await run('/job.js#a');
  await isStored(tab, '/job.js');
  site.down();
  expect(await run('/job.js#b')).toBe(online.replace('a', 'b'));
});

test('it installs on a page that requires Trusted Types', async ({ start }) => {
  const { site, tab } = await start({
    page: { tag: 'data-status' },
    handlers: { '/': withPolicy("require-trusted-types-for 'script'") },
  });
  await tab.fetch('/api/todos');
  site.down();
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache' });
});

test('in a sandboxed frame it says that it has no control, and throws nothing', async ({
  serve,
  browser,
}) => {
  const report = `<script>larder.ready.then((ready) => parent.postMessage({ ready, errors }, '*'))</script>`;
  const site = await serve({
    files: {
      'outer.html': `<script>onmessage = ({ data }) => (window.heard = data)</script><iframe sandbox="allow-scripts" src="/inner.html"></iframe>`,
      'inner.html': `<script>errors = []; onerror = (text) => errors.push(text)</script><script src="/larder/page.js"></script>${report}`,
    },
  });
  const tab = await browser.newTab(site.url('/outer.html'));
  expect(await tab.waitFor(() => window.heard)).toEqual({
    ready: { controlled: false },
    errors: [],
  });
});

test('the limit on images holds while the tab stays open', async ({ start }) => {
  const { tab } = await start({ keepAlive: true, files: { 'dot.svg': svg } });
  await tab.evaluate(async () => {
    await new Promise((resolve) => setTimeout(resolve, 1000));
    const load = (src) =>
      new Promise((resolve) => Object.assign(new Image(), { onload: resolve, src }));
    await Promise.all(Array.from({ length: 319 }, (_, i) => load(`/dot.svg?${i}`)));
    await load('/dot.svg?last');
  });
  await isStored(tab, '/dot.svg?last');
  const count = () =>
    tab.evaluate(async () => {
      const name = (await caches.keys()).find((name) => name.startsWith('larder:/ files'));
      return (await (await caches.open(name)).keys()).length;
    });
  await expect.poll(count).toBe(300);
});

test('hashed and immutable files need no network, and others do', async ({ start }) => {
  const names = ['main-D4kq9ZxA.js', 'vendor.js', 'report-20260101.js', 'settings.js'];
  const { site, tab } = await start({
    page: { head: names.map((name) => `<script src="/${name}"></script>`).join('') },
    files: Object.fromEntries(names.map((name) => [name, ''])),
    handlers: {
      '/vendor.js': (_, response) =>
        response.set('Cache-Control', 'max-age=999, immutable').type('js').send(''),
    },
  });
  const before = site.requests().length;
  await tab.reload();
  const asked = site
    .requests()
    .slice(before)
    .map(({ path }) => path.slice(1));
  expect(names.filter((name) => asked.includes(name))).toEqual([
    'report-20260101.js',
    'settings.js',
  ]);
});
