import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkConfig } from '../../../src/core/config/check.js';
import { checkDescription } from '../../../src/backends/dialects/described/index.js';

test.each(['django', 'feathers', 'graphql', 'supabase', 'trpc'])(
  'the configurations in docs/back-ends/%s.md are valid',
  (name) => {
    const page = readFileSync(
      new URL(`../../../docs/back-ends/${name}.md`, import.meta.url),
      'utf8',
    );
    const configs = [];
    for (const code of page.match(/^larder\.start\([^]*?^}\);/gm))
      new Function('larder', 'self', code)({ start: (config) => configs.push(config) }, {});
    for (const config of configs) expect(() => checkConfig(config, checkDescription)).not.toThrow();
  },
);

test.each([
  [
    { mutations: { add: null } },
    "routes[0].mutations: names the mutations to queue. Add writes: 'queue'.",
  ],
  [{ writes: 'queue', mutations: ['add'] }, 'routes[0].mutations: an array is not an object'],
  [{ normalize: { lookups: ['book'] } }, 'routes[0].normalize.lookups: an array is not an object'],
  [{ normalize: true, protocol: 'trpc' }, 'routes[0].normalize: is for GraphQL'],
  [
    { persisted: { operations: [{ id: 'a' }] } },
    'routes[0].persisted: an object is not a manifest',
  ],
  [{ protocol: 'soap' }, 'routes[0].protocol: "soap" is not allowed'],
])('a route with %j is refused with the fix', (options, message) => {
  const config = { routes: [{ match: '/graphql', ...options }] };
  expect(() => checkConfig(config, checkDescription)).toThrow(message);
});

test.each([
  [{ routes: [{ match: '/api/*', prime: true }] }, 'routes[0].prime: needs a GET of one URL'],
  [{ resources: { a: { url: '/a', aliases: ['/me/:x'] } } }, 'aliases[0]: must be one URL'],
  [{ resources: { a: { url: '/a', actions: { 'POST /likes': {} } } } }, 'is not an action'],
  [{ resources: { a: { url: '/p/:p/a', actions: { 'POST /likes/:id': {} } } } }, 'It needs /:p.'],
])('%j is refused with the fix', (config, message) => {
  expect(() => checkConfig(config, checkDescription)).toThrow(message);
});
