// The larder-sw.js that init writes, as an editor and tsc see it.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { checkout, folder, larderSw, read, run, writeFiles } from './command.js';

const ENTRY = 'public/larder-sw.js';

async function initialised(options = '') {
  const dir = folder({ 'package.json': '{}' });
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(checkout, join(dir, 'node_modules/larder-sw'), 'junction');
  await larderSw(dir, 'init', 'public');
  writeFiles(dir, { [ENTRY]: read(dir, ENTRY).replace('larder.start({', `$&${options}`) });
  return dir;
}

/** With an editor's settings for a file that is in no project, which take it for a page's. */
function editorOn(dir) {
  const settings = { allowJs: true, module: 'preserve', target: 'es2022' };
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ts.convertCompilerOptionsFromJson(settings, dir).options,
    getCurrentDirectory: () => dir,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [join(dir, ENTRY)],
    getScriptVersion: () => '1',
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(ts.sys.readFile(path) ?? ''),
  });
  const file = join(dir, ENTRY);
  return {
    errors: () =>
      service
        .getSemanticDiagnostics(file)
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')),
    completionsAfter(text) {
      const position = read(file).indexOf(text) + text.length;
      return service.getCompletionsAtPosition(file, position, {}).entries.map(({ name }) => name);
    },
  };
}

test('an editor finds no fault in the new file, and completes its options', async () => {
  const editor = editorOn(await initialised(`resources: { a: { url: '/a', } },`));
  expect(editor.errors()).toEqual([]);
  expect(editor.completionsAfter('larder.start({')).toEqual(
    expect.arrayContaining(['routes', 'bypass', 'shell']),
  );
  expect(editor.completionsAfter(`url: '/a',`)).toEqual(
    expect.arrayContaining(['dialect', 'writes']),
  );
});

test.each([
  ['resourses: {},', 'resourses'],
  [`resources: { a: { url: '/a', writes: 'queued' } },`, 'queued'],
  [`shell: { framework: 'rocket' },`, 'rocket'],
  ['bypass: [(url) => url.pathnme === "/"],', 'pathnme'],
])('an editor marks %s', async (options, word) => {
  expect(editorOn(await initialised(options)).errors()).toEqual([expect.stringContaining(word)]);
});

test.each([
  [`routes: [{ match: '/a', repository: (inner) => larder.logged(inner) }],`, /^$/],
  [`routes: [{ match: '/a', strategy: 'fast' }],`, /larder-sw\.js.*"fast"/],
])('the manual’s command checks %s', async (options, output) => {
  const [, args] = /^npx tsc (.*)$/m.exec(read(checkout, 'docs/guides/setup.md'));
  const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
  const cwd = await initialised(options);
  expect((await run(process.execPath, [tsc, ...args.split(' ')], { cwd })).stdout).toMatch(output);
});
