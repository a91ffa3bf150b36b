// What ships to browsers, in gzipped bytes.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const gzipped = (code) => gzipSync(code, { level: 9 }).length;

const bundled = (contents) =>
  buildSync({
    stdin: { resolveDir: '.', contents },
    bundle: true,
    minify: true,
    write: false,
    define: { 'process.env.NODE_ENV': '"production"' },
  }).outputFiles[0].contents;

const READS_ONLY = `
  import { registerRoute } from 'workbox-routing';
  import { LarderStrategy } from 'larder-sw/worker';
  registerRoute(/api/, new LarderStrategy({ strategy: 'cache-first', maxAge: '1h' }));`;

/** What else a site may load, with no target. */
export const otherSizes = () => [
  ...readdirSync('dist/larder')
    .filter((name) => /^worker.+\.js$/.test(name))
    .map((name) => ({ name: `\`${name}\``, bytes: gzipped(readFileSync(`dist/larder/${name}`)) })),
  {
    name: 'Bundled worker that calls `start`',
    bytes: gzipped(bundled(`import { start } from 'larder-sw/worker'; start();`)),
  },
];

/** `ceiling` is what the tests allow: the target, or where that is missed, about today's size. */
export const sizes = () => [
  {
    name: 'Page script',
    bytes: gzipped(readFileSync('dist/larder/page.js')),
    target: 7000,
    ceiling: 7000,
  },
  {
    name: 'Worker, with the tag alone',
    bytes: gzipped(readFileSync('dist/larder/worker.js')),
    target: 30_000,
    ceiling: 30_000,
  },
  {
    name: 'Bundled worker that only caches reads',
    bytes: gzipped(bundled(READS_ONLY)),
    target: 12_000,
    ceiling: 25_000,
  },
];
