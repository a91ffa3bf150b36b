import { readdirSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bundled, BUNDLES, sizes } from '../bench/sizes.js';
import { folder, larderSw, read } from './tools/command.js';

test.each(sizes())('$name fetches at most $ceiling bytes, gzipped', ({ bytes, ceiling }) => {
  expect(bytes).toBeLessThanOrEqual(ceiling);
});

test('the page script and the worker’s are ASCII, which takes one byte a character', () => {
  const names = readdirSync('dist/larder').filter((name) => /^(page|worker).*js$/.test(name));
  const isWide = (name) => readFileSync(`dist/larder/${name}`).some((byte) => byte > 127);
  expect(names.filter(isWide)).toEqual([]);
});

test('a bundle has only the dialects that it imports, and a lone strategy has no outbox', () => {
  const [all, one, strategy] = Object.values(BUNDLES).map(bundled);
  const marks = {
    django: 'icontains',
    feathers: '$nin',
    postgrest: 'PGRST',
    outbox: 'maxQueued is',
  };
  const partsIn = (code) => Object.keys(marks).filter((part) => code.includes(marks[part]));
  expect([all, one, strategy].map(partsIn)).toEqual([Object.keys(marks), ['django', 'outbox'], []]);
  expect(gzipSync(strategy, { level: 9 }).length).toBeLessThanOrEqual(34_000);
});

test.for([[], ['--precache']])(
  'after init %s, a stack trace leads to its line of source',
  async (flags) => {
    const dir = folder({ 'index.html': '' });
    await larderSw(dir, 'init', '.', ...flags);
    const scope = { URL, TextEncoder, TextDecoder };
    scope.self = scope;
    runInNewContext(read(dir, 'larder/worker.js'), scope, 'worker.js');
    const { stack } = await scope.larder
      .stored()
      .write({ request: {} })
      .catch((error) => error);
    const [line, column] = /worker\.js:(\d+):(\d+)/.exec(stack).slice(1).map(Number);

    const map = JSON.parse(read(dir, 'larder/worker.js.map'));
    const { originalSource, originalLine } = new SourceMap(map).findEntry(line - 1, column - 1);
    expect(originalSource).toBe('larder-sw/sw/repositories/repository.ts');
    const source = map.sourcesContent[map.sources.indexOf(originalSource)];
    expect(source.split('\n')[originalLine]).toContain('throw new TypeError');
  },
);
