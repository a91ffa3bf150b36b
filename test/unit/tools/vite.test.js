import { Script } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { larder } from '../../../src/tools/vite.js';
import { buildInfo, configurationOf, contents, writeFiles } from './command.js';
import { build, tryBuild, viteApp } from './vite-app.js';

const built = async (options, ...args) => contents(await build(viteApp(options), ...args));
const firstScript = (html) => /<script[^>]*>/.exec(html)[0];
const dropInStyle = "importScripts('larder/worker.js');\nlarder.start({ bypass: ['/up/*'] });";

describe('the tag', () => {
  test.each([
    ['/', '/larder/page.js', '/larder/page.js'],
    ['/app/', '/app/larder/page.js', '/app/larder/page.js'],
    ['./', 'larder/page.js', '../larder/page.js'],
  ])('comes first on every page, under the base %s', async (base, atRoot, nested) => {
    const files = await built({
      config: `base: '${base}', build: { rollupOptions: { input: ['index.html', 'a/b.html'] } }`,
      files: { 'a/b.html': '<head><script type="module" src="/src/main.js"></script></head>' },
    });
    expect(firstScript(files['index.html'])).toBe(`<script src="${atRoot}">`);
    expect(firstScript(files['a/b.html'])).toBe(`<script src="${nested}">`);
  });

  test("has the attributes asked for, and Vite's nonce", async () => {
    const files = await built({
      plugin: 'larder({ status: true, inspector: false, alwaysOnline: true })',
      config: "html: { cspNonce: 'abc' }",
    });
    expect(firstScript(files['index.html'])).toBe(
      '<script src="/larder/page.js" nonce="abc" data-status data-always-online>',
    );
  });

  test('is not added twice', async () => {
    const html = '<head><script vite-ignore src="/larder/page.js" data-status></script></head>';
    const files = await built({ files: { 'index.html': html } });
    expect(files['index.html'].match(/larder\/page\.js/g)).toHaveLength(1);
  });

  test("stays on the page's origin when the assets are on another, with a warning", async () => {
    const dir = viteApp({ config: "base: 'https://cdn.example.com/app/'" });
    expect((await tryBuild(dir)).stderr).toContain('nothing is precached');
    expect(firstScript(contents(`${dir}/dist`)['index.html'])).toContain('"/larder/page.js"');
  });
});

describe('the worker', () => {
  test('precaches what was built and what is public, but no maps', async () => {
    const files = await built({
      config: 'build: { sourcemap: true, manifest: true }',
      files: { 'public/my logo.svg': '<svg/>', 'public/_redirects': '' },
    });
    const expected = Object.keys(files).filter(
      (path) => !/\.map$|^[._]|sw\.js|worker|suggestion|inspector|status|priming/.test(path),
    );

    expect(expected).toEqual(expect.arrayContaining(['index.html', 'my logo.svg']));
    expect(buildInfo(files['larder/worker.js']).precache.files).toEqual(expected.map(encodeURI));
    expect(configurationOf(files['larder-sw.js'])).toEqual({});
  });

  test('changes when only a public file does', async () => {
    const dir = viteApp({ files: { 'public/a.txt': 'one' } });
    const worker = async () => contents(await build(dir))['larder/worker.js'];
    const first = await worker();
    expect(await worker()).toBe(first);
    writeFiles(dir, { 'public/a.txt': 'two' });
    expect(await worker()).not.toBe(first);
  });

  test("is bundled from TypeScript as a classic script, with the app's settings", async () => {
    const files = await built({
      config: `define: { SLOW: '"9s"' }, resolve: { alias: { '@': import.meta.dirname + '/src' } }`,
      files: {
        '.env': 'VITE_API=/from-env',
        'src/paths.ts': `export const upload: string = '/from-alias';`,
        'src/larder-sw.ts': `import { start } from 'larder-sw/worker';
          import { upload } from '@/paths';
          start({ bypass: [upload], routes: [{ match: import.meta.env.VITE_API, timeout: SLOW }] });`,
      },
    });
    const worker = files['larder-sw.js'];

    expect(() => new Script(worker)).not.toThrow();
    expect(buildInfo(worker).precache.files).toContain('index.html');
    for (const text of ['/from-env', '/from-alias', '9s']) expect(worker).toContain(text);
    expect(worker).not.toContain('process.env');
    expect(Object.keys(files)).not.toContain('larder/worker.js');
  });

  test.each(['public/larder-sw.js', 'larder-sw.js'])('may be a drop-in style %s', async (path) => {
    const files = await built({ files: { [path]: dropInStyle, 'public/larder/worker.js': 'old' } });
    expect(files['larder-sw.js']).toContain('/up/*');
    expect(buildInfo(files['larder/worker.js']).precache.files).toContain('index.html');
  });

  test('precaches nothing when told not to', async () => {
    const files = await built({ plugin: 'larder({ precache: false })' });
    expect(buildInfo(files['larder/worker.js'])).toBeUndefined();
  });

  test('becomes the kill switch', async () => {
    const files = await built({ plugin: 'larder({ remove: true })' });
    expect(buildInfo(files['larder/worker.js'])).toEqual({ remove: true });
    expect(files['larder/page.js']).toContain('self.__LARDER_REMOVED = true;');
  });

  test('is left out of a server build', async () => {
    const files = await built({}, '--ssr', 'src/lazy.js');
    expect(Object.keys(files)).toEqual(['lazy.js']);
  });
});

const slimWith = (dialect) => `import { jsonServer, start } from 'larder-sw/worker/slim';
  start({ resources: { todos: { url: '/api/todos', dialect: ${dialect} } } });`;

test.each([
  [{ 'larder-sw.ts': '', 'public/larder-sw.js': '' }, /larder-sw.ts and public.larder-sw.js/],
  [{ 'larder-sw.ts': 'start({' }, /larder-sw\.ts/],
  [{ 'larder-sw.ts': slimWith(`'json-server'`) }, /start\(config, \[jsonServer\]\)/],
  [{ 'larder-sw.ts': slimWith('jsonServer') }, /Write dialect: "json-server"/],
])('the build fails, naming the fault, with %j', async (files, message) => {
  const { code, stderr } = await tryBuild(viteApp({ files }));
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
});

test('an unknown or mistyped option is named', () => {
  expect(() => larder({ routes: [] })).toThrow('larder().routes: unknown option');
  expect(() => larder({ status: 'yes' })).toThrow('larder().status: "yes" is not true or false');
});

test.for([
  ['larder-sw.ts', "import { start } from 'larder-sw/worker';\nstart"],
  ['public/larder-sw.js', "importScripts('larder/worker.js');\nlarder.start"],
])('a bad option in %s fails the build', async ([path, start]) => {
  const files = { [path]: `${start}({ routes: [{ match: '/a', maxAge: '1 hour' }] });` };
  const { code, stderr } = await tryBuild(viteApp({ files }));
  expect(code).not.toBe(0);
  expect(stderr).toContain('routes[0].maxAge');
});
