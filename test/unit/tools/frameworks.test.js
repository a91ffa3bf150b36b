import { describe, expect, test } from 'vitest';
import { buildInfo, configurationOf, folder, larderSw, read } from './command.js';

const dependingOn = (name) => ({
  'package.json': JSON.stringify({ dependencies: { [name]: '*' } }),
});

describe('init', () => {
  test.each([
    ['next', 'public', { shell: { framework: 'next' } }],
    ['nuxt', 'public', { shell: { framework: 'nuxt' } }],
    ['@sveltejs/kit', 'static', { shell: { framework: 'sveltekit' } }],
    // A static export is a build's output like any other.
    ['next', 'out', {}],
    ['next-auth', 'public', {}],
  ])('beside %s, in %s, configures %j', async (dependency, name, configuration) => {
    const dir = folder(dependingOn(dependency));
    await larderSw(dir, 'init', name);
    expect(configurationOf(read(dir, name, 'larder-sw.js'))).toEqual(configuration);
  });

  test('offers the option to a configuration that lacks it', async () => {
    const entry = `importScripts('larder/worker.js'); larder.start();`;
    const dir = folder({ ...dependingOn('next'), 'public/larder-sw.js': entry });
    const { stdout } = await larderSw(dir, 'init', 'public');
    expect(stdout).toContain(`Add shell: { framework: 'next' }`);
    expect(stdout).toContain('<script async src="/larder/page.js"');
    expect(read(dir, 'public/larder-sw.js')).toBe(entry);
  });

  test.each([
    [`{ basePath: '/shop' }`, 'src="/shop/larder/page.js" data-scope="/shop">', true],
    [`{ basePath: "/shop", trailingSlash: true }`, 'src="/shop/larder/page.js">', false],
    [`{ basePath: '/shop', headers: 'Service-Worker-Allowed' }`, 'data-scope="/shop">', false],
    [`{ basePath: process.env.BASE }`, 'src="/your-base-path/larder/page.js"', true],
    [`{\n  // basePath: '/shop',\n}`, 'src="/larder/page.js">', false],
  ])('gives the tag for the Next configuration %j', async (config, tag, needsHeader) => {
    const dir = folder({ ...dependingOn('next'), 'next.config.ts': `export default ${config}` });
    const { stdout } = await larderSw(dir, 'init', 'public');
    expect(stdout).toContain(tag);
    expect(stdout.includes('Service-Worker-Allowed')).toBe(needsHeader);
  });

  test.each([
    ['{\n  ssr: false,\n}', {}],
    [
      `{\n  routeRules: {\n    '/admin': { ssr: false },\n  },\n}`,
      { shell: { framework: 'nuxt' } },
    ],
  ])('for the Nuxt configuration %j, configures %j and gives the hook', async (config, options) => {
    const dir = folder({ ...dependingOn('nuxt'), 'nuxt.config.ts': `export default ${config}` });
    const { stdout } = await larderSw(dir, 'init', 'public');
    expect(configurationOf(read(dir, 'public/larder-sw.js'))).toEqual(options);
    expect(stdout).toContain(`'nitro:build:public-assets': `);
  });

  test('precaches a Nuxt build as it is served', async () => {
    const builds = ['assets/builds/latest.json', 'assets/builds/meta/one.json'];
    const paths = [...builds, 'index.html', 'a/index.html', 'a/index.html.gz', 'a/_payload.json'];
    const dir = folder(Object.fromEntries(paths.map((path) => [path, ''])));
    await larderSw(dir, 'init', '.', '--precache');
    const { files } = buildInfo(read(dir, 'larder/worker.js')).precache;
    expect(files.filter((path) => !path.startsWith('larder/'))).toEqual([
      './',
      'a',
      'a/_payload.json',
      'assets/builds/meta/one.json',
    ]);
  });

  test('says so when Next has not built yet', async () => {
    const dir = folder({ ...dependingOn('next'), 'public/logo.svg': '' });
    const { code, stderr } = await larderSw(dir, 'init', 'public', '--precache');
    expect([code, stderr]).toEqual([1, expect.stringContaining('Run "next build"')]);
  });

  test('precaches the pages that adapter-node keeps beside its client', async () => {
    const prerendered = [
      'index.html',
      'index.html.gz',
      'a.html',
      'a.html.br',
      'a/__data.json',
      'b/index.html',
      'reindex.html',
    ];
    const paths = [
      'handler.js',
      'client/app.js',
      ...prerendered.map((path) => `prerendered/${path}`),
    ];
    const dir = folder(Object.fromEntries(paths.map((path) => [path, ''])));
    await larderSw(dir, 'init', 'client', '--precache');
    const { files } = buildInfo(read(dir, 'client/larder/worker.js')).precache;
    expect(files.filter((path) => !path.startsWith('larder/'))).toEqual([
      './',
      'a',
      'a/__data.json',
      'app.js',
      'b/',
      'reindex',
    ]);
  });

  test('precaches what Next serves as a page, spelt as it is served', async () => {
    const page = { dataRoute: '/any.rsc' };
    const routes = {
      '/': page,
      '/blog/café': page,
      '/_not-found': page,
      '/moved': { ...page, initialStatus: 307 },
      '/feed.xml': { dataRoute: null },
    };
    const dir = folder({
      ...dependingOn('next'),
      'public/logo.svg': '',
      '.next/BUILD_ID': 'one',
      '.next/static/chunks/a.js': '',
      '.next/required-server-files.json': '{ "config": { "trailingSlash": true } }',
      '.next/prerender-manifest.json': JSON.stringify({ routes }),
      '.next/server/pages-manifest.json': JSON.stringify({
        '/404': 'pages/404.html',
        '/help': 'pages/help.html',
        '/users/[id]': 'pages/users/[id].html',
        '/search': 'pages/search.js',
      }),
    });
    await larderSw(dir, 'init', 'public', '--precache');
    const { files } = buildInfo(read(dir, 'public/larder/worker.js')).precache;
    expect(files.filter((path) => !path.startsWith('larder/'))).toEqual([
      './',
      '_next/static/chunks/a.js',
      'blog/caf%C3%A9/',
      'help/',
      'logo.svg',
    ]);
  });
});
