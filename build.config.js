// Builds dist/: the drop-in files, the library's entries, the command and the types.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build, transform } from 'esbuild';
import { minify as terser } from 'terser';
import { minify } from 'vite';
import { listDialects } from './build.dialects.js';
import { privateNames } from './build.names.js';

/** Changes whenever the worker's source does, so that scripts of two versions cannot be mixed. */
async function buildId() {
  const hash = createHash('sha256');
  for (const folder of ['sw', 'src/core']) {
    const names = (await readdir(folder, { recursive: true })).filter((name) =>
      name.endsWith('.ts'),
    );
    for (const name of names.sort()) hash.update(await readFile(join(folder, name)));
  }
  return hash.digest('hex').slice(0, 8);
}

async function protocolNames() {
  const entries = await readdir('src/core/protocols', { withFileTypes: true });
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
}

const dialects = await listDialects('src/core/dialects');
const BUILD_ID = await buildId();

/** What the drop-in worker imports when a site needs it: sw/gateway/scripts.ts is the other half. */
const workerScripts = {
  whoami: 'sw/users/whoami.ts',
  'earlier-names': 'sw/users/earlier-names.ts',
  precache: 'sw/shell/precache.ts',
  frameworks: 'sw/shell/frameworks/framework.ts',
  workbox: 'sw/gateway/workbox/repository-strategy.ts',
  decorators: 'sw/repositories/decorators/index.ts',
  outbox: 'sw/outbox/outbox.ts',
  resources: 'sw/resources/records/records.ts',
  dialects: 'src/core/dialects/described/index.ts',
};
const isLazy = (name) => /outbox|resources|dialect-/.test(name);
// Each holds the code that runs it too, since every installed script adds to the worker's start.
for (const name of dialects.described)
  workerScripts[`dialect-${name}`] = `src/core/dialects/${name}/index.ts`;

/** By each script's name, the code that gathers its exports as `all`. */
const gatherers = [
  [
    'rules',
    `import * as rules from './sw/gateway/rules-script.ts';
     import { configure, makeCatalog } from './sw/start.ts';
     const all = { ...rules, configure, makeCatalog };`,
  ],
  ...Object.entries(workerScripts).map(([name, path]) => [
    name,
    `import * as all from './${path}';`,
  ]),
  ...(await protocolNames()).map((name) => [
    name,
    `import { ${name} } from './src/core/protocols/${name}/index.ts';
     import { callByCall } from './sw/repositories/call-by-call.ts';
     const all = { reads: callByCall(${name}) };`,
  ]),
  ...dialects.engines.map((name) => [
    `dialect-${name}`,
    `import { engine } from './src/core/dialects/${name}/engine.ts';
     import { hosted } from './sw/resources/engines/host.ts';
     const all = { dialect: hosted(engine) };`,
  ]),
];

const browser = { bundle: true, target: 'es2022', logLevel: 'warning' };
const dropIn = {
  ...browser,
  minify: true,
  outdir: 'dist/larder',
  define: { 'process.env.NODE_ENV': '"production"', BUILD_ID: JSON.stringify(BUILD_ID) },
};
const library = { ...browser, format: 'esm', packages: 'external' };

const workerScript = ([name, gatherer]) => ({
  ...dropIn,
  outdir: undefined,
  outfile: `dist/larder/worker${isLazy(name) ? '.lazy' : ''}-${name}.js`,
  stdin: {
    resolveDir: '.',
    contents: `${gatherer} self[Symbol.for('larder ${BUILD_ID} ${name}')] = all;`,
  },
});

const builds = [
  ...gatherers.map(workerScript),
  { ...dropIn, entryPoints: { page: 'src/page/drop-in.ts' } },
  // Left with one declaration to a line, for `shrunk`.
  { ...dropIn, minify: false, minifySyntax: true, entryPoints: { worker: 'sw/drop-in.ts' } },
  {
    ...dropIn,
    format: 'esm',
    entryPoints: {
      status: 'src/page/status/index.ts',
      inspector: 'src/page/inspector/index.ts',
      suggestion: 'src/page/inspector/suggestion.ts',
      priming: 'src/page/priming.ts',
    },
    external: ['./suggestion.js'],
  },
  { ...library, entryPoints: ['src/page/index.ts'], outdir: 'dist/page', splitting: true },
  // Workbox reads `self` as it loads, except in production; Node gets a copy that is safe to import.
  { ...dropIn, format: 'esm', entryPoints: { 'worker-node': 'sw/index.ts' }, outdir: 'dist' },
  // A file for each module, so that a user's bundler can leave out whole ones.
  {
    ...browser,
    bundle: false,
    entryPoints: ['sw/**/*.ts', 'src/core/**/*.ts'],
    outdir: 'dist/lib',
  },
  {
    ...library,
    platform: 'node',
    entryPoints: ['src/tools/cli.ts', 'src/tools/vite.ts'],
    outdir: 'dist',
  },
];

/**
 * Further minifiers find about 5% more, and Terser is slow, so only the two scripts that every site loads
 * get that. They undo escapes, and one character beyond ASCII makes Chromium hold the whole script at two
 * bytes each, which slows every start of the worker.
 */
async function shrunk(path, text) {
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  // esbuild turns each module's constants into `var`s, which a minifier does not inline.
  let { code } = await minify(path, text.replace(/^ {2}var /gm, '  let '));
  if (/(page|worker)\.js$/.test(path)) {
    const compress = { passes: 4, hoist_funs: true, unsafe_arrows: true };
    ({ code } = await minify(path, (await terser(code, { ecma: 2020, compress })).code));
  }
  return code.replace(/[\u0080-\uffff]/g, escaped);
}

/** The worker's scripts hand each other their parts, so all get the same short names. */
async function withShortNames(files) {
  const isWorkers = ({ path }) => /larder[\\/]worker[\w.-]*\.js$/.test(path);
  const main = files.find(({ path }) => /larder[\\/]worker\.js$/.test(path));
  // The shortest names go to the most used, and the script that every site loads counts most.
  const scripts = [...files.filter(isWorkers), ...Array(20).fill(main)].map(({ text }) => text);
  const mangleProps = new RegExp(`^(${privateNames('sw').join('|')})$`);
  const { mangleCache } = await transform(scripts.join('\n'), { mangleProps, mangleCache: {} });
  const renamed = async ({ path, text }) => ({
    path,
    text: (await transform(text, { mangleProps, mangleCache })).code,
  });
  return Promise.all(files.map((file) => (isWorkers(file) ? renamed(file) : file)));
}

/** Written under another name first, since a server or a test may be reading the old file. */
async function save({ path, text }) {
  const code = /larder[\\/](page|worker[\w.-]*)\.js$/.test(path) ? await shrunk(path, text) : text;
  const draft = `${path}.${process.pid}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
  await rename(draft, path);
}

const results = await Promise.all(builds.map((options) => build({ ...options, write: false })));
const files = await withShortNames(results.flatMap(({ outputFiles }) => outputFiles));
await Promise.all(files.map(save));

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-b', 'sw', 'src/page', 'src/tools'], { stdio: 'inherit' });
}
