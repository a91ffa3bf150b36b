// What ships to browsers, in gzipped bytes.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const gzipped = (code) => gzipSync(code, { level: 9 }).length;
const sizeOf = (name) => gzipped(readFileSync(`dist/larder/${name}`));

export const bundled = (contents) =>
  buildSync({
    stdin: { resolveDir: '.', contents },
    bundle: true,
    minify: true,
    write: false,
    define: { 'process.env.NODE_ENV': '"production"' },
  }).outputFiles[0].text;

const EVERY_SITE = ['page.js', 'worker.js'];
const withData = (dialect) => [
  ...EVERY_SITE,
  'worker-rules.js',
  'worker.lazy-resources.js',
  'worker.lazy-pins.js',
  `worker.lazy-dialect-${dialect}.js`,
];

/**
 * worker-scripts.test.js proves that each fetches these files and no others. `ceiling` is what the
 * tests allow: the target, or where that is missed, about today's size.
 */
export const SITES = [
  { name: 'The tag alone', config: '', files: EVERY_SITE, target: 50_000, ceiling: 81_000 },
  {
    name: "The README's first configuration",
    config: {
      resources: {
        todos: { url: '/api/todos', dialect: 'json-server', prime: true, writes: 'queue' },
      },
    },
    files: withData('json-server'),
    target: 130_000,
    ceiling: 189_000,
  },
  {
    name: 'Supabase',
    config: {
      resources: { tables: { url: '/rest/v1/:table', dialect: 'postgrest', writes: 'queue' } },
    },
    files: withData('postgrest'),
    target: 150_000,
    ceiling: 205_000,
  },
];

export const sizes = () =>
  SITES.map(({ name, files, target, ceiling = target }) => ({
    name,
    target,
    ceiling,
    bytes: files.reduce((sum, file) => sum + sizeOf(file), 0),
  }));

export const BUNDLES = {
  'Bundled, with every dialect': `import { start } from 'larder-sw/worker'; start();`,
  'Bundled, with one dialect': `
    import { django, start } from 'larder-sw/worker/slim';
    start({}, [django]);`,
  'Bundled, `LarderStrategy` alone': `
    import { registerRoute } from 'workbox-routing';
    import { LarderStrategy } from 'larder-sw/worker';
    registerRoute(/api/, new LarderStrategy({ strategy: 'cache-first', maxAge: '1h' }));`,
};

/** Each file that is no stand-in for an earlier release's, and the bundles. */
export const otherSizes = () => [
  ...readdirSync('dist/larder')
    .filter((name) => name.endsWith('.map'))
    .map((map) => map.replace(/\.map$/, ''))
    .map((name) => ({ name: `\`${name}\``, bytes: sizeOf(name) })),
  ...Object.entries(BUNDLES).map(([name, code]) => ({ name, bytes: gzipped(bundled(code)) })),
];
