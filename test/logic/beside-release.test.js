// The last release and this build get the same generated history. LARDER_HISTORIES and LARDER_SEED choose which.
import fc from 'fast-check';
import { fields, query, step } from '../support/json-server-steps.js';
import { appIn, expect, test, until } from '../support/outbox-fixtures.js';
import { releasedDropIn } from '../support/released.js';
import { isDeepStrictEqual } from 'node:util';

const dropIn = releasedDropIn();

const histories = fc.sample(
  fc.record({
    dialect: fc.constantFrom('json-server', 'json-server', undefined),
    posts: fc.array(fc.record(fields), { minLength: 1, maxLength: 7 }),
    online: fc.array(query, { minLength: 1, maxLength: 3 }),
    offline: fc.array(step, { minLength: 8, maxLength: 20 }),
  }),
  {
    numRuns: Math.ceil(Number(process.env.LARDER_HISTORIES ?? 1000) / 25),
    seed: Number(process.env.LARDER_SEED ?? 1),
  },
);

/** Temporary ids are random, so each is replaced by its place among them. */
function withCountedIds(transcript) {
  const ids = [];
  const placeOf = (id) => (ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1);
  return JSON.parse(JSON.stringify(transcript).replace(/8\d{15}/g, (id) => 1000 + placeOf(id)));
}

/** What the app was answered at each step, and what the server and the outbox hold in the end. With `lastly`, it is the server's own answer to that query then. */
async function play(start, { dialect, posts, online, offline }, options, lastly) {
  const { site, tab } = await start({
    config: { resources: { posts: { url: '/api/posts', dialect, writes: 'queue' } } },
    data: { posts: posts.map((post, i) => ({ id: i + 1, ...post })) },
    ...options,
  });
  for (const search of online) {
    await tab.fetch(`/api/posts${search}`);
    const outage = site.down();
    // A reply is stored after the page has it.
    await until(async () => (await tab.fetch(`/api/posts${search}`)).source === 'cache');
    outage.release();
  }
  const outage = site.down();
  const answers = [];
  for (const { list = '', item, method, id = item, body } of offline) {
    const reply = await tab.fetch(`/api/posts${id ? `/${id}` : list}`, { method, json: body });
    const { status, source, pending, json, error, headers } = reply;
    // In a list, the release also counts the edits of a row that a later write has taken off the page.
    const shown = id ? pending : pending > 0;
    answers.push({ status, source, shown, json, error, total: headers?.['x-total-count'] });
  }
  outage.release();
  const app = appIn(tab);
  await until(async () => !/pending/.test(await app.flush().then(app.states)));
  if (lastly) {
    const refusedPuts = (await app.outbox()).filter(({ method }) => method === 'PUT');
    return { rows: (await tab.fetch(`/api/posts${lastly}`)).json, refusedPuts };
  }
  return withCountedIds({ answers, server: site.data, left: await app.states() });
}

test(
  'it sends what the last release does, and answers all that it does',
  { timeout: histories.length * 5000 },
  async ({ start, browser }) => {
    const sources = new Set();
    let gained = 0;
    for (const history of histories) {
      const [released, present] = await Promise.all([
        play(start, history, { dropIn }),
        play(start, history),
      ]);
      // A list that the release refused, or gave otherwise, may be answered if the server agrees once the writes before it are sent.
      for (const [i, { list }] of history.offline.entries()) {
        const [then, now] = [released, present].map(({ answers }) => answers[i]);
        if (list === undefined || now.error || isDeepStrictEqual(then.json, now.json)) continue;
        const real = await play(
          start,
          { ...history, offline: history.offline.slice(0, i) },
          {},
          list || '?',
        );
        const known = (rows) =>
          rows.map((row) => ({ ...row, id: row.id > history.posts.length ? 'new' : row.id }));
        released.answers[i] = present.answers[i];
        // Both releases show a PUT to an unknown key as a new record. This server refuses it, so it has no such list.
        if (real.refusedPuts.length) continue;
        expect(known(present.answers[i].json), JSON.stringify(history)).toEqual(known(real.rows));
        gained++;
      }
      expect(present, JSON.stringify(history)).toEqual(released);
      for (const { source, error } of present.answers) sources.add(source ?? error);
      await browser.reset();
    }
    console.log(`${gained} lists are the server's, where the release refused or differed`);
    expect([...sources].sort()).toEqual(['TypeError', 'cache', 'derived', 'queued']);
  },
);
