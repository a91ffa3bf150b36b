// Seeded histories of changes, refreshes and kills. A query within a pin must get the real server's answer at the last refresh.
// More: LARDER_HISTORIES=50 LARDER_SEED=7 npx vitest run --project long pins-histories
import { onTestFinished } from 'vitest';
import { expect, pinsIn, test } from '../support/pin-fixtures.js';
import { ask, forwardTo, SEED } from './backends/compare.js';
import { lookups, startDjango } from './backends/django.js';
import { generator } from './backends/posts.js';
import { mountApi, startDatabase } from './postgrest/server.js';

const HISTORIES = Number(process.env.LARDER_HISTORIES ?? 1);
const REFRESHES = 6;

async function django() {
  const { origin, close } = await startDjango();
  onTestFinished(close);
  const paging = { page: 'page', size: 'page_size', defaultSize: 7, maxSize: 20 };
  const fields = { title: 'text', views: 'number', status: ['draft', 'live', 'gone'] };
  return {
    url: '/api/pages/',
    pinned: '?status=live',
    dialect: { extends: 'django', lookups, paging, fields, sort: { fields: ['id', 'views'] } },
    // That the tests set `created` is what lets them give rows equal stamps.
    delta: { param: 'created__gte', field: 'created' },
    list: `${origin}/api/pages/`,
    item: (id) => `${origin}/api/pages/${id}/`,
    mount: (site) => site.handle(/^\/api\/pages/, forwardTo(origin)),
    query: ({ pick, below }) =>
      pick(['', `&views__gte=${below(10)}`, '&done=true']) +
      pick(['', '&ordering=-views,id', '&ordering=-id']) +
      pick(['', '&page_size=20', '&page_size=2&page=2']),
  };
}

async function postgrest() {
  const database = await startDatabase();
  onTestFinished(database.close);
  database.sql(`
    create role anon;
    create table posts (id serial primary key, title text, status text, views int, done boolean, created timestamptz);
    grant all on posts, posts_id_seq to anon;`);
  const origin = await database.startApi({ PGRST_DB_SCHEMAS: 'public', PGRST_DB_MAX_ROWS: 7 });
  return {
    url: '/rest/v1/posts',
    pinned: '?status=eq.live',
    dialect: { extends: 'postgrest', maxRows: 7 },
    delta: 'created',
    list: `${origin}/posts`,
    item: (id) => `${origin}/posts?id=eq.${id}`,
    mount: (site) => mountApi(site, origin),
    query: ({ pick, below }) =>
      pick(['', `&views=gte.${below(10)}`, '&done=is.true', '&select=id,title']) +
      pick(['&order=id', '&order=views.desc,id', '&order=id.desc']) +
      pick(['', '&limit=5&offset=7', '&offset=12']),
  };
}

/** Makes one change on the server at each call. A third of them have the stamp of the one before. */
function changer({ list, item }, { pick, chance, below }) {
  const ids = [];
  let [clock, made] = [0, 0];
  const values = () => ({
    title: `Title ${below(1000)}`,
    status: pick(['live', 'live', 'draft']),
    views: below(10),
    done: chance(0.5),
    created: new Date(Date.UTC(2030, 0, 1, 0, 0, (clock += chance(0.33) ? 0 : 1))).toISOString(),
  });
  const changes = {
    create: () => (ids.push(++made), ask(list, 'POST', values())),
    edit: () => ask(item(pick(ids)), 'PATCH', values()),
    remove: () => ask(item(ids.splice(below(ids.length), 1)[0]), 'DELETE'),
  };
  return async (count, kinds = ['create', 'edit', 'edit', 'remove']) => {
    for (let i = 0; i < count; i++) expect((await changes[pick(kinds)]()).status).toBeLessThan(300);
  };
}

const SETUPS = [django, postgrest].flatMap((server) =>
  ['with', 'without'].map((way) => [server.name, way, server]),
);

test.for(SETUPS)(
  '%s, %s a delta',
  { timeout: HISTORIES * 90_000 },
  async ([, way, startServer], { start, browser, annotate }) => {
    const counts = { queries: 0, kills: 0, races: 0 };
    for (let seed = SEED; seed < SEED + HISTORIES; seed++) {
      const [server, dice] = [await startServer(), generator(seed)];
      const { url, pinned, dialect, delta } = server;
      const change = changer(server, dice);
      await change(36, ['create']);
      const { site, tab } = await start({
        config: { resources: { posts: { url, dialect, ...(way === 'with' && { delta }) } } },
      });
      server.mount(site);
      const pins = pinsIn(tab);

      /** Has the worker stopped, or the server changed, as one of the refresh's requests arrives. */
      async function disturbed(load) {
        let left = dice.below(4);
        const held = site.hold(({ path }) => path === url && left-- === 0, { times: 1 });
        const loading = load();
        const isReached = await Promise.race([
          held.reached().then(
            () => true,
            () => false,
          ),
          loading.then(() => false),
        ]);
        const isKill = dice.chance(0.5);
        if (isReached) await (isKill ? tab.stopWorker() : change(2));
        if (isReached) counts[isKill ? 'kills' : 'races']++;
        held.release();
        await loading;
        return isReached && !isKill;
      }

      for (let round = 0; round < REFRESHES; round++) {
        const load = () => (round ? pins.refresh('live') : pins.add('live', [url + pinned]));
        // What changed during one refresh may show only after the next.
        if (await disturbed(load)) await load();
        expect(await pins.list()).toMatchObject([{ complete: true }]);

        const paths = Array.from({ length: 12 }, () => url + pinned + server.query(dice));
        const answers = [];
        for (const path of paths) answers.push(await ask(site.url(path)));
        const outage = site.down();
        await change(1 + dice.below(6));
        if (dice.chance(0.5)) await tab.stopWorker();
        for (const [i, path] of paths.entries()) {
          if (answers[i].status >= 400) continue;
          const { json, error } = await tab.fetch(path);
          expect(json ?? error, `seed ${seed}, refresh ${round}: ${path}`).toEqual(answers[i].body);
          counts.queries++;
        }
        outage.release();
      }
      await browser.reset();
    }
    await annotate(JSON.stringify(counts));
    expect(counts.queries).toBeGreaterThan(HISTORIES * REFRESHES * 8);
  },
);
