import { renameSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildInfo, checkout, folder, larderSw, read, writeFiles } from './command.js';

async function install(dir, ...flags) {
  const { code, stdout, stderr } = await larderSw(dir, 'init', '.', ...flags);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const worker = read(dir, 'larder/worker.js');
  const { version, files } = buildInfo(worker)?.precache ?? {};
  const own = files?.filter((file) => !file.startsWith('larder/'));
  return { stdout, worker, version, files, own };
}

const named = (...paths) => Object.fromEntries(paths.map((path) => [path, path]));

test("lists the app's files and the tag's script on a line before the worker's code", async () => {
  const { files, worker } = await install(folder(named('index.html', 'js/a.js')), '--precache');
  const code = read(checkout, 'dist/larder/worker.js');

  expect(files).toEqual(['index.html', 'js/a.js', 'larder/page.js']);
  expect(worker.slice(worker.indexOf('\n') + 1)).toBe(code);
  expect(worker.startsWith('"use strict"')).toBe(code.startsWith('"use strict"'));
});

test('leaves out what a browser would not or should not ask for, and names it', async () => {
  const kept = ['app.js', 'data.tar.gz', 'level.map', 'docs/_headers'];
  const left = ['app.js.map', 'app.js.gz', 'app.js.br', '.env', '_redirects', 'CNAME', 'out.php'];
  const dir = folder(named(...kept, ...left, '.git/HEAD', 'node_modules/a/a.js', 'film.mp4'));
  truncateSync(join(dir, 'film.mp4'), 10_000_001);
  const { own, stdout } = await install(dir, '--precache');

  expect(own).toEqual(kept.toSorted());
  for (const name of [...left, '.git/', 'node_modules/']) expect(stdout).toContain(name);
  expect(stdout).toContain('larger than 10 MB: film.mp4');
});

test.each([
  ['my file.js', 'my%20file.js'],
  ['café/日本.png', 'caf%C3%A9/%E6%97%A5%E6%9C%AC.png'],
  ['100%#1?.txt', '100%25%231%3F.txt'],
  ['[id]+logo@2x,(a)&b=$.png', '[id]+logo@2x,(a)&b=$.png'],
  ['data:x.js', './data:x.js'],
])('lists %s as %s', async (name, url) => {
  expect((await install(folder(named(name)), '--precache')).own).toEqual([url]);
});

test('follows links, except broken ones and loops', async () => {
  const dir = folder(named('a/a.js'));
  symlinkSync(folder(named('font.woff2')), join(dir, 'fonts'));
  symlinkSync('..', join(dir, 'a/up'));
  symlinkSync('nowhere', join(dir, 'broken'));
  symlinkSync('self', join(dir, 'self'));

  expect((await install(dir, '--precache')).own).toEqual(['a/a.js', 'fonts/font.woff2']);
});

test('changes the worker when a file is edited or renamed, and only then', async () => {
  const dir = folder({ 'app.js': 'one' });
  const first = await install(dir, '--precache');
  writeFiles(dir, { 'app.js': 'one', 'app.js.map': 'new' });
  expect((await install(dir, '--precache')).worker).toBe(first.worker);

  writeFiles(dir, { 'app.js': 'two' });
  const edited = await install(dir, '--precache');
  renameSync(join(dir, 'app.js'), join(dir, 'apq.js'));
  const renamed = await install(dir, '--precache');
  expect(new Set([first.version, edited.version, renamed.version]).size).toBe(3);
});

test('a plain init refreshes the list, until --no-precache ends it', async () => {
  const dir = folder(named('a.js'));
  await install(dir, '--precache');
  writeFiles(dir, named('b.js'));

  expect((await install(dir)).own).toEqual(['a.js', 'b.js']);
  expect((await install(dir, '--no-precache')).files).toBeUndefined();
  expect((await install(dir)).worker).toBe(read(checkout, 'dist/larder/worker.js'));
});
