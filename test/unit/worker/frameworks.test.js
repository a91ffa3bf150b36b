import { describe, expect, test } from 'vitest';
import { createDeploys } from '../../../sw/shell/frameworks/deploys.ts';
import { next } from '../../../sw/shell/frameworks/next.ts';
import { createMisses } from '../../../sw/shell/frameworks/misses.ts';
import { nuxt } from '../../../sw/shell/frameworks/nuxt.ts';
import { sveltekit } from '../../../sw/shell/frameworks/sveltekit.ts';

const pageOf = (deploy) => `<script>{ __sveltekit_${deploy} = {} }</script>`;

/** The shell's caches, holding pages by path. */
function cachesWith(contents) {
  const all = new Map(
    Object.entries(contents).map(([name, pages]) => [name, new Map(Object.entries(pages))]),
  );
  const named = (name) => all.get(name) ?? all.set(name, new Map()).get(name);
  const headers = { 'content-type': 'text/html' };
  return {
    pathsIn: (name) => [...named(name).keys()],
    match: async (name, key) =>
      named(name).has(key) ? new Response(named(name).get(key), { headers }) : undefined,
    delete: async (name) => all.delete(name),
    open: async (name) => ({
      keys: async () => [...named(name).keys()],
      put: async (key, response) => named(name).set(key, await response.text()),
      delete: async (key) => named(name).delete(key),
    }),
  };
}

describe('deploys', () => {
  const twoDeploys = () =>
    cachesWith({
      pages: { '/old': pageOf('one'), '/new': pageOf('two') },
      payloads: { '/old': 'data' },
      'precache 1': { '/about': pageOf('one'), '/offline.html': '<h1>Back soon</h1>' },
    });

  test('a new one drops the pages and payloads of the old, and hides its precached pages', async () => {
    const caches = twoDeploys();
    const { adopt, files } = createDeploys(caches, sveltekit);
    await adopt(pageOf('one'), 1);
    expect(await files.match('precache 1', '/about')).toBeDefined();
    await adopt(pageOf('two'), 2);
    expect([caches.pathsIn('pages'), caches.pathsIn('payloads')]).toEqual([['/new'], []]);
    expect(await files.match('precache 1', '/about')).toBeUndefined();
    expect(await files.match('precache 1', '/offline.html')).toBeDefined();
  });

  test.each([
    ['a page that was sent earlier but stored later does not bring the old one back', 1, '/new'],
    ['a rollback does', 3, '/old'],
  ])('%s', async (_, time, kept) => {
    const caches = twoDeploys();
    const { adopt } = createDeploys(caches, sveltekit);
    await Promise.all([adopt(pageOf('two'), 2), adopt(pageOf('one'), time)]);
    expect(caches.pathsIn('pages')).toEqual([kept]);
  });
});

test('Next’s build is found past the app’s own data, across the pieces of a payload', () => {
  const pieces = ['10:{"b":"mine"}\n0:{"t":{"b":"also mine"},"G":[],"b":"bui', 'ld"}\n'];
  const html = pieces
    .map((piece) => `<script>self.__next_f.push([1,${JSON.stringify(piece)}])</script>`)
    .join('');
  expect(next.deployOf(html)).toBe('build');
  expect(next.deployOf('<h1>Down for maintenance</h1>')).toBeUndefined();
});

test.each([
  ['/notes?_rsc=a1', '/notes'],
  ['/notes?q=rye%20flour&_rsc', '/notes?q=rye%20flour'],
  ['/__data.json?x-sveltekit-trailing-slash=1&x-sveltekit-invalidated=1', '/'],
  ['/notes/__data.json?page=2&x-sveltekit-invalidated=01', '/notes?page=2'],
  ['/notes/__data.json?x-sveltekit-trailing-slash=1', '/notes/'],
  ['/old.html__data.json', '/old.html'],
])('%s is a payload for %s', (path, page) => {
  const url = new URL(path, 'https://site.test');
  const router = path.includes('_rsc') ? next : sveltekit;
  const payload = router.payloadOf(new Request(url, { headers: { rsc: '1' } }), url);
  expect(payload.page.href).toBe(url.origin + page);
});

test.each([
  ['11', '01', true],
  ['01', '01', true],
  ['01', '11', false],
  ['011', '01', false],
])('SvelteKit’s data for the nodes %s answers a request for %s: %s', (stored, wanted, covers) => {
  expect(sveltekit.covers(stored, wanted)).toBe(covers);
});

test('Nuxt’s build is found past the app’s own settings', () => {
  const config = '{public:{buildId:"mine"},app:{baseURL:"/",buildId:"build"}}';
  const html = `<script>window.__NUXT__={};window.__NUXT__.config=${config}</script>`;
  expect(nuxt.deployOf(html)).toBe('build');
  expect(nuxt.deployOf('<p>app:{buildId:"quoted"}</p>')).toBeUndefined();
});

test.each([
  ['missed segment', true],
  ['missed tree', false],
  ['missed segment, found sibling, found tree', true],
  ['missed segment, found segment', false],
  ['missed segment, asked page', false],
  ['asked page, missed segment, found page', true],
  ['missed page, asked page', true],
  ['missed page, found page', false],
  ['missed page, found segment', false],
])('after "%s", an opened page must be loaded: %s', (steps, mustLoad) => {
  const page = new URL('https://site.test/notes');
  const payloads = {
    page: { page, isPrefetch: false },
    tree: { page, isPrefetch: true },
    segment: { page, isPrefetch: true, segment: '/notes/__PAGE__' },
    sibling: { page, isPrefetch: true, segment: '/notes' },
  };
  const misses = createMisses();
  for (const [event, name] of steps.split(', ').map((step) => step.split(' ')))
    misses[event](payloads[name]);
  expect([misses.take(page), misses.take(page)]).toEqual([mustLoad, false]);
});
