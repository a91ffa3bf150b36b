import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** The whole worker as one script, unminified. */
export async function bundleWorker(
  checkout = fileURLToPath(new URL('../../../..', import.meta.url)),
) {
  const { outputFiles } = await build({
    stdin: {
      resolveDir: checkout,
      contents: "import * as larder from './sw/index.ts'; self.larder = larder;",
    },
    bundle: true,
    write: false,
    target: 'es2022',
    define: { 'process.env.NODE_ENV': '"production"' },
  });
  return outputFiles[0].text;
}

/** Gives a function that runs `source` afresh, with the given object's fields as its globals. */
export function compile(source) {
  let script;
  return (globals) => {
    script ??= new Function(...Object.keys(globals), source);
    script(...Object.values(globals));
  };
}
