// Relay's own compiler, whose artifacts its runtime needs in place of documents.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import compiler from 'relay-compiler';
import { typeDefs } from './library.js';

/** The artifacts by name, and with `persists` the manifest that the compiler writes. */
export function compile(documents, { persists } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'larder-relay-'));
  const write = (path, text) => writeFileSync(join(folder, path), text);
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  try {
    for (const name of ['src', 'out']) mkdirSync(join(folder, name));
    write('schema.graphql', typeDefs);
    write('manifest.json', '{}');
    write('src/App.js', documents.map((document) => `graphql\`${document}\`;`).join('\n'));
    const config = {
      src: 'src',
      schema: 'schema.graphql',
      language: 'javascript',
      artifactDirectory: 'out',
      eagerEsModules: false,
      persistConfig: persists ? { file: 'manifest.json' } : undefined,
    };
    write('relay.config.json', JSON.stringify(config));
    execFileSync(compiler, ['relay.config.json', '--noWatchman'], {
      cwd: folder,
      encoding: 'utf8',
    });
    const artifacts = readdirSync(join(folder, 'out')).map((file) => {
      const module = {};
      runInNewContext(read(`out/${file}`), { module });
      return [basename(file, '.graphql.js'), module.exports];
    });
    return {
      artifacts: Object.fromEntries(artifacts),
      manifest: JSON.parse(read('manifest.json')),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
