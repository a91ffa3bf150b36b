import { cpSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll } from 'vitest';
import { describe, expect, test } from '../../support/fixtures.js';
import { checkout, contents, read, run, writeFiles } from '../../unit/tools/command.js';
import { startRegistry } from './package-registry.js';

const SLOW = 400_000;
const BUILD_TOOLS = [
  'rolldown',
  'typescript',
  '@types/node',
  '@types/react',
  'react',
  'swr',
  'vite',
];
const NOT_COPIED = ['.git', '.cache', 'node_modules', 'package-lock.json'];

let scratch, registry, source, tarball;

/** Runs a program with an npm that knows only the loopback registry, and expects success. */
async function sh(cwd, program, ...args) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|git_)/i.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    npm_config_registry: registry.url,
    npm_config_noproxy: '127.0.0.1',
    npm_config_cache: join(scratch, 'cache'),
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  const { code, stdout, stderr } = await run(program, args, { cwd, env, timeout: SLOW });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

const tool = (name, ...args) => sh(scratch, join(checkout, 'node_modules/.bin', name), ...args);

// Packing and installing from git both build, so they work on a copy: other tests are using dist/.
beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'larder-package-'));
  registry = await startRegistry();
  source = join(scratch, 'source');
  for (const name of readdirSync(checkout).filter((name) => !NOT_COPIED.includes(name))) {
    // With dist/ and its times, the compiler has nothing to redo for the tarball. Git ignores it.
    cpSync(join(checkout, name), join(source, name), { recursive: true, preserveTimestamps: true });
  }

  // npm installs every development dependency to build from git. The tests' own would take minutes.
  const manifest = JSON.parse(read(source, 'package.json'));
  const needed = BUILD_TOOLS.map((name) => [name, manifest.devDependencies[name]]);
  const devDependencies = Object.fromEntries(needed);
  writeFiles(source, { 'package.json': JSON.stringify({ ...manifest, devDependencies }) });

  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  await sh(source, 'git', 'init', '--quiet');
  await sh(source, 'git', 'add', '.');
  await sh(source, 'git', ...settings.flatMap((each) => ['-c', each]), 'commit', '-qm', 'Release');

  symlinkSync(join(checkout, 'node_modules'), join(source, 'node_modules'), 'junction');
  await sh(source, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(scratch, `${manifest.name}-${manifest.version}.tgz`);
}, SLOW);

afterAll(async () => {
  await registry?.close();
  rmSync(scratch, { recursive: true, force: true });
});

describe.each([
  ['a tarball', () => tarball],
  ['a git URL', () => `git+${pathToFileURL(source)}`],
])('installed from %s', (kind, specifier) => {
  let app;
  beforeAll(async () => {
    app = join(scratch, kind);
    writeFiles(app, { 'package.json': '{ "type": "module" }' });
    await sh(app, 'npm', 'install', specifier());
  }, SLOW);

  test('the command makes an app work offline', async ({ serve, open }) => {
    const site = await serve({
      dropIn: false,
      page: {
        head: '<script src="/larder/page.js"></script><script type="module" src="/app.js"></script>',
      },
      files: { 'app.js': "window.todos = await (await fetch('/api/todos')).json();" },
    });
    await sh(app, 'npx', '--no', 'larder-sw', 'init', site.dir, '--precache');
    const tab = await open(site);
    await tab.waitFor(async () => {
      await fetch('/api/todos');
      return window.todos;
    });

    site.down();
    await expect.poll(async () => (await tab.fetch('/api/todos')).source).toBe('cache');
    await tab.reload();
    expect(await tab.waitFor(() => window.todos)).toEqual(site.data.todos);
  });

  test('every entry imports in Node, without Vite or Playwright', async () => {
    const script = `
      const { connect } = await import('larder-sw');
      const { start, LarderStrategy } = await import('larder-sw/worker');
      const { larder } = await import('larder-sw/vite');
      console.log(Object.keys(await import('larder-sw/testing')).join());
      console.log(typeof connect, typeof start, typeof LarderStrategy, larder().name);`;
    expect(readdirSync(join(app, 'node_modules'))).not.toContain('vite');
    expect(readdirSync(join(app, 'node_modules')).join()).not.toContain('playwright');
    expect(await sh(app, process.execPath, '--input-type=module', '-e', script)).toContain(
      'readOutbox,startNetwork,waitForLarder,waitForSync,watchReads\nfunction function function larder-sw',
    );
  });

  test('it holds the build and the manual, and no sources or tests', () => {
    const paths = Object.keys(contents(join(app, 'node_modules/larder-sw')));
    expect(paths).toEqual(
      expect.arrayContaining(['LICENSE', 'dist/types/sw/index.d.ts', 'docs/demo.png']),
    );
    expect(paths.filter((path) => !/^(dist\/|docs\/|LICENSE|README|package)/.test(path))).toEqual(
      [],
    );
  });
});

test('the tarball passes publint', () => tool('publint', 'run', tarball, '--strict'));

test("the tarball's types resolve for ES modules", () =>
  tool('attw', tarball, '--profile', 'esm-only', '--no-definitely-typed'));
