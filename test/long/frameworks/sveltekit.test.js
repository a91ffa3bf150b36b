import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { read, writeFiles } from '../../unit/tools/command.js';
import { program, project } from './projects.js';
import { testPayloads, testRenderedPages } from './rendered-pages.js';

/** The second release bundles its worker, so that both ways to configure one are tried. */
const BUNDLED = `import { start } from 'larder-sw/worker';
start({ shell: { framework: 'sveltekit' } });`;

const apps = [];
const ports = {};

beforeAll(async () => {
  for (const release of ['one', 'two']) {
    const app = project('sveltekit');
    apps.push(app);
    app.edit('src/lib/release.js', `'one'`, `'${release}'`);
    if (release === 'two') {
      rmSync(join(app.dir, 'static/larder-sw.js'));
      writeFiles(app.dir, {
        'static/offline.html': '<h1>Back soon</h1>',
        'src/larder-sw.js': BUNDLED,
      });
    }
    await app.run(program('vite'), 'build');
    ports[release] = await app.serve('build');
  }
}, 300_000);
afterAll(() => Promise.all(apps.map((app) => app.remove())));

testRenderedPages(ports);
testPayloads(ports);

test('a bundled worker is minified, though the build that writes it last is not', () => {
  const code = read(apps[1].dir, 'build/client/larder-sw.js');
  expect(code).toContain('larder-source');
  expect(code).not.toContain('function createShell');
});
