/** Prints the cost of a page: `node test/unit/dialects/measure.js`. */
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const [{ text }] = buildSync({
  stdin: {
    contents: `export * from './compiled.js'; export * from '../../../src/backends/rest/from-rows.js';`,
    resolveDir: fileURLToPath(new URL('.', import.meta.url)),
  },
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
}).outputFiles;

const { compiled, fromRows } = await import(`data:text/javascript;base64,${btoa(text)}`);
const posts = Array.from({ length: 10_000 }, (_, i) => ({
  id: i,
  title: `Post ${(i * 7919) % 10_000}`,
  status: i % 3 ? 'live' : 'draft',
}));
const resources = posts.map(({ id, ...attributes }) => ({ id: `${id}`, attributes }));
const sample = { body: { jsonapi: {}, meta: { count: 0 } }, headers: {} };

for (const [name, query, rows = posts, list] of [
  ['json-server', 'status=live&_sort=title&_page=3'],
  ['json-server', 'q=99&_sort=title&_page=3'],
  ['json-server-1', 'status=live&_sort=title&_page=3'],
  ['json-api', 'filter[status]=live&sort=title&page[limit]=10', resources, sample],
]) {
  const dialect = compiled(name);
  const collection = fromRows(dialect, rows);
  const times = Array.from({ length: 301 }, () => {
    const started = performance.now();
    const plan = dialect.plan(new URL(`http://localhost/posts?${query}`));
    if (!collection.reply(plan, list)) throw new Error(`${query} was not answered`);
    return performance.now() - started;
  });
  const [first] = times;
  const median = times.sort((a, b) => a - b)[150];
  console.log(`${name} ${query}: first ${first.toFixed(0)} ms, median ${median.toFixed(2)} ms`);
}
