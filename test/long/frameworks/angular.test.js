import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { expect, test } from '../../support/fixtures.js';
import { contents } from '../../unit/tools/command.js';
import { larderSw, program, project } from './projects.js';
import { click, sent, shows, submit } from './reader.js';

const OUTPUT = 'dist/shop/browser';

let app;
let built;

beforeAll(async () => {
  app = project('angular');
  await app.run(larderSw, 'init', 'public');
  app.edit('public/larder-sw.js', '// resources', 'resources');
  await app.run(program('ng'), 'build');
  await app.run(larderSw, 'init', OUTPUT, '--precache');
  const files = contents(join(app.dir, OUTPUT));
  built = { dropIn: false, files, data: { todos: [{ id: 1, title: 'Flour' }] } };
}, 300_000);
afterAll(() => app.remove());

/** A first visit, whose read has been handed over to the worker. */
async function firstVisit(start) {
  const { site, tab } = await start(built);
  await shows(tab, 'To do: Flour');
  site.down();
  const asHttpClient = { headers: { accept: 'application/json, text/plain, */*' } };
  await tab.waitFor(async (init) => (await fetch('/api/todos', init)).ok, asHttpClient);
  return { site, tab };
}

test('a lazy route that was never opened loads offline, by click and by reload', async ({
  start,
}) => {
  const { tab } = await firstVisit(start);
  await click(tab, '/help/hours', 'Open daily');
  await tab.reload();
  await shows(tab, 'Open daily');
});

test('HttpClient reads offline, and its write waits, shows and arrives once', async ({ start }) => {
  const { site, tab } = await firstVisit(start);
  await tab.reload();
  await shows(tab, 'To do: Flour');
  await submit(tab, 'add', { title: 'Yeast' });
  await shows(tab, 'To do: Flour, Yeast');
  await tab.reload();
  await shows(tab, 'To do: Flour, Yeast');

  site.up();
  await sent(tab);
  expect(site.data.todos.map(({ title }) => title)).toEqual(['Flour', 'Yeast']);
});
