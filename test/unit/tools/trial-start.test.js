import { describe, expect, test } from 'vitest';
import { folder, larderSw } from './command.js';

const entry = (rest) => `importScripts('larder/worker.js');\n${rest}`;

async function initWith(files, ...flags) {
  const { stdout } = await larderSw(folder(files), 'init', '.', ...flags);
  return stdout.split('\n').filter((line) => line.startsWith('Warning'));
}

describe('init names the fault in a configuration', () => {
  test.for([
    [`larder.start({ routes: [{ match: '/a', maxAge: '1 hour' }] });`, 'routes[0].maxAge'],
    [`larder.start({ routes: [ });`, 'larder-sw.js:2 has a syntax error'],
    [`// larder.start();`, 'never calls start()'],
    [`larder.start({ resources: { a: { url: '/api/{project}/tasks' } } });`, ':project'],
    [
      `larder.start({ resources: { a: { url: '/a', dialect: 'spring' } } });`,
      'resources.a.dialect',
    ],
  ])('%s', async ([code, cause]) => {
    expect(await initWith({ 'larder-sw.js': entry(code) })).toEqual([
      expect.stringContaining(cause),
    ]);
  });
});

describe('init finds no fault in', () => {
  test.for([
    `larder.start({ resources: { a: { url: '/a', dialect: 'json-server', writes: 'queue', source: larder.logged } } });`,
    `importScripts('settings.js'); larder.start(self.settings);`,
    `caches.open('mine'); larder.start();`,
  ])('%s', async (code) => {
    expect(await initWith({ 'larder-sw.js': entry(code) })).toEqual([]);
  });
});

test('a configuration in UTF-16 is told to be saved as UTF-8', async () => {
  const bytes = Buffer.from(`\uFEFF${entry('larder.start();')}`, 'utf16le');
  expect(await initWith({ 'larder-sw.js': bytes })).toEqual([expect.stringContaining('UTF-8')]);
});

test('precaching a folder that holds no build says so', async () => {
  expect(await initWith({ 'favicon.ico': '' }, '--precache')).toEqual([
    expect.stringContaining("build's output"),
  ]);
  expect(await initWith({ 'main.js': '' }, '--precache')).toEqual([]);
});
