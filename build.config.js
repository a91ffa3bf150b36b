// Builds dist/: the drop-in files, the library's entries, the command and the types.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { build } from 'rolldown';

const DROP_IN = 'dist/larder';
const DIALECTS = [
  'django',
  'feathers',
  'json-api',
  'json-server',
  'json-server-1',
  'laravel',
  'rails',
];

/** What worker.js imports when a site needs it, by the names in sw/scripts/imported.ts. */
const SCRIPTS = {
  rules: 'sw/scripts/rules.ts',
  data: 'sw/scripts/data.ts',
  precache: 'sw/shell/precache.ts',
  whoami: 'sw/users/whoami.ts',
  pins: 'sw/sync/pins/pins.ts',
  frameworks: 'sw/shell/frameworks/framework.ts',
  graphql: 'sw/scripts/graphql.ts',
  trpc: 'sw/scripts/trpc.ts',
  dialects: 'src/backends/dialects/described/index.ts',
  'dialect-postgrest': 'sw/scripts/postgrest.ts',
  ...Object.fromEntries(
    DIALECTS.map((name) => [`dialect-${name}`, `src/backends/dialects/${name}/index.ts`]),
  ),
};

/** Files of earlier releases, which a site's worker or server may still list. */
const RETIRED = [
  ...['decorators', 'earlier-names', 'workbox'].map((n) => `worker-${n}.js`),
  'priming.js',
];

/** Changes whenever the worker's code does, so that scripts of two versions cannot be mixed. */
async function buildId() {
  const hash = createHash('sha256');
  const paths = ['build.config.js', 'package.json'];
  for (const folder of ['sw', 'src/backends', 'src/core', 'src/model'])
    for (const name of await readdir(folder, { recursive: true }))
      if (name.endsWith('.ts')) paths.push(join(folder, name));
  for (const path of paths.sort()) hash.update(await readFile(path));
  return hash.digest('hex').slice(0, 8);
}

const BUILD_ID = await buildId();

async function bundle({ define, ...options }, output) {
  const transform = { target: 'es2022', define };
  const result = await build({ ...options, transform, output, write: false });
  return result.output.map((file) => ({
    path: join(output.dir, file.fileName),
    code: file.code ?? file.source,
    moduleIds: file.moduleIds,
  }));
}

const production = {
  // A CommonJS output would get the package's CommonJS, of which nothing can be left out.
  resolve: { alias: { graphql: 'graphql/index.mjs' } },
  define: { 'process.env.NODE_ENV': '"production"', BUILD_ID: JSON.stringify(BUILD_ID) },
};
const minified = {
  dir: DROP_IN,
  minify: true,
  comments: false,
  // One character beyond ASCII makes Chromium hold a whole script at two bytes each.
  charset: 'ascii',
  sourcemap: true,
  sourcemapPathTransform: (path) => path.replace(/^(\.\.\/)+/, 'larder-sw/').replace(/\?.*/, ''),
};

/** The names that the source and this build agree on. */
async function sharedNames() {
  const [{ code }] = await bundle({ input: 'src/core/build-info.ts' }, { dir: '.' });
  return import(`data:text/javascript,${encodeURIComponent(code)}`);
}

/**
 * A worker can import only classic scripts, and only those that its configuration needs. So each is a
 * CommonJS chunk, wrapped in a function, that requires worker.js, and at most the data script too.
 */
async function workerScripts() {
  const { SCRIPT_TABLE, scriptFiles } = await sharedNames();
  const [{ moduleIds }] = await bundle({ ...production, input: 'sw/drop-in.ts' }, { dir: '.' });
  const isInMain = (id) => moduleIds.includes(id);
  const [data] = await bundle({ ...production, input: SCRIPTS.data }, { dir: '.' });
  /** PostgREST's is run only once the data script has been, and has much in common with it. */
  const holderOf = (id, script) =>
    script === 'dialect-postgrest' && data.moduleIds.includes(id) ? 'data' : script;
  const slot = (name) => `(self.${SCRIPT_TABLE} ??= {})["${BUILD_ID} ${name}"]`;

  /** A module that worker.js lacks gets an id of its own in each script that needs it. */
  const ownCopies = {
    name: 'own-copies',
    async resolveId(source, importer) {
      const [from, script] = importer?.split('?') ?? [];
      if (!importer && source.includes('?')) return resolve(source);
      const found = script && (await this.resolve(source, from));
      return (
        found &&
        (isInMain(found.id) ? found : { ...found, id: `${found.id}?${holderOf(found.id, script)}` })
      );
    },
    async load(id) {
      const [path, script] = id.split('?');
      return script && { code: await readFile(path, 'utf8'), moduleType: path.slice(-2) };
    },
  };

  const others = Object.entries(SCRIPTS).map(([name, path]) => [name, `${path}?${name}`]);
  const chunks = await bundle(
    {
      ...production,
      input: { worker: 'sw/drop-in.ts', ...Object.fromEntries(others) },
      preserveEntrySignatures: 'allow-extension',
      plugins: [ownCopies],
      optimization: { inlineConst: { mode: 'all' } },
    },
    {
      ...minified,
      format: 'cjs',
      strict: false,
      esModule: false,
      generatedCode: { symbols: false },
      minifyInternalExports: true,
      codeSplitting: {
        groups: [
          { name: 'worker', test: (id) => !id.includes('?') },
          { name: 'data', test: (id) => id.endsWith('?data') },
        ],
      },
      entryFileNames: ({ name }) => (name === 'worker' ? 'worker.js' : scriptFiles(name)[0]),
      banner: ({ name }) =>
        name === 'worker'
          ? `(function (exports) { 'use strict';`
          : `${slot(name)} = function (load) { 'use strict'; const exports = {}, require = (file) => file.includes('.lazy-') ? load('data') : ${slot('worker')};`,
      footer: ({ name }) => (name === 'worker' ? `})(${slot(name)} = {});` : 'return exports; };'),
    },
  );
  const copies = Object.keys(SCRIPTS).flatMap((name) => {
    const [first, ...rest] = scriptFiles(name).map((file) => join(DROP_IN, file));
    return rest.map((path) => ({ ...chunks.find((chunk) => chunk.path === first), path }));
  });
  return [...chunks, ...copies];
}

const pageScripts = [
  bundle({ input: { page: 'src/page/drop-in.ts' } }, { ...minified, format: 'iife', strict: true }),
  ...Object.entries({
    status: 'src/page/status/index.ts',
    inspector: 'src/page/inspector/index.ts',
    suggestion: 'src/page/inspector/suggestion.ts',
  }).map(([name, path]) =>
    bundle(
      {
        input: { [name]: path },
        external: ['./suggestion.js'],
        makeAbsoluteExternalsRelative: false,
      },
      minified,
    ),
  ),
];

const external = (id) => !/^[./]|^[A-Z]:/.test(id);
const libraries = [
  bundle({ input: './src/page/index.ts' }, { dir: 'dist/page' }),
  ...['tanstack-query', 'swr', 'apollo'].map((name) =>
    bundle({ input: `./src/page/libraries/${name}.ts`, external }, { dir: 'dist/page' }),
  ),
  // A file for each module, so that a user's bundler can leave out whole ones.
  bundle(
    {
      input: ['./sw/index.ts', './sw/slim.ts', './sw/drop-in-globals.ts'],
      external,
      platform: 'neutral',
      // An inlined constant leaves a bare import behind, of which a user's bundler warns.
      optimization: { inlineConst: false },
    },
    { dir: 'dist/lib', preserveModules: true, preserveModulesRoot: '.' },
  ),
  // Workbox reads `self` as it loads, except in production; Node gets a copy that is safe to import.
  bundle(
    { ...production, input: { index: './sw/index.ts', slim: './sw/slim.ts' } },
    { dir: 'dist/worker-node' },
  ),
  ...['cli', 'vite'].map((name) =>
    bundle({ input: `./src/tools/${name}.ts`, external, platform: 'node' }, { dir: 'dist' }),
  ),
  bundle(
    { input: { testing: './src/testing/index.ts' }, external, platform: 'node' },
    { dir: 'dist' },
  ),
];

/** Written under another name first, since a server or a test may be reading the old file. */
async function save({ path, code }) {
  const draft = `${path}.${process.pid}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
  await rename(draft, path);
}

const stubs = RETIRED.map((name) => ({
  path: join(DROP_IN, name),
  code: '// This is now a part of another script, and may be left out.\n',
}));
const files = [
  ...(await Promise.all([workerScripts(), ...pageScripts, ...libraries])).flat(),
  ...stubs,
];
await Promise.all(files.map(save));
// The command installs whatever is in this folder.
for (const name of await readdir(DROP_IN))
  if (/\.(js|map)$/.test(name) && !files.some(({ path }) => path === join(DROP_IN, name)))
    await rm(join(DROP_IN, name));

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-b', 'sw', 'src/page', 'src/tools', 'src/testing'], {
    stdio: 'inherit',
  });
}
