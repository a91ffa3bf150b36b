// More histories: LARDER_HISTORIES=5000 LARDER_SEED=7 npx vitest run --project unit equivalence
// For a long run, or the journal of one seed, see tally.js.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { once } from '../../../src/core/once.js';
import { bundleWorker, compile } from '../model/platform/worker-script.js';
import { happeningsIn } from './coverage.js';
import { describeHistory, runHistory } from './history.js';

const compiled = once(async () => compile(await bundleWorker()));

const QUICK = 300;
const histories = Number(process.env.LARDER_HISTORIES ?? QUICK);
const firstSeed = Number(process.env.LARDER_SEED ?? 1);

/** Histories in which nothing happened would pass too. */
const MUST_HAPPEN = [
  ...['create', 'whole', 'partial', 'patch', 'add', 'bump', 'delete'].map(
    (kind) => `replayed: ${kind}`,
  ),
  ...['refused', 'bad gateway', 'hung', 'reply lost', 'gateway timeout'].map(
    (fault) => `fault: ${fault}`,
  ),
  ...[
    'putReplaces',
    'respells',
    'stamps',
    'refusesUnknown',
    'writeOnly',
    'omitsEmpty',
    'repliesEmpty',
    'expandsRelations',
    'counters',
    'lock version',
    'lock updatedAt',
    'lock if-match',
    'keys slug',
    'keys uuid',
    'uniqueTitles',
    'itemGet 404',
    'itemGet page',
    'honoursKeys',
    'colleague',
    'onUnsure look-first',
  ].map((habit) => `habit: ${habit}`),
  'a kill',
  'a repeat answered from its key',
  'two users replayed',
  'replayed in a batch',
  'replayed in a transaction',
  'replayed under another key',
  'replayed with a newer lock',
];

test(
  'after a replay the server holds what it would have held online, or the app has been told why not',
  { timeout: 60_000 + histories * 1000 },
  async () => {
    const worker = await compiled();
    const happened = new Set();
    let unexcused = 0;
    for (let seed = firstSeed; seed < firstSeed + histories; seed++) {
      // A history never lets Node's event loop turn, and the test runner needs it to.
      await nextTurn();
      const history = await runHistory(worker, seed);
      if (history.faults.length) expect.fail(await describeHistory(worker, seed));
      for (const name of happeningsIn(history)) happened.add(name);
      if (!history.excuses.length) unexcused++;
    }

    if (histories < QUICK) return;
    expect(MUST_HAPPEN.filter((name) => !happened.has(name))).toEqual([]);
    expect(unexcused).toBeGreaterThan(histories / 3);
  },
);

test.for([
  [1186, 'a 412 to Larder’s own If-Match adds no lock to the body'],
  [2311, 'a record shows once while the reply that renames it is on its way'],
  [87710, 'a record shows once after the reply that renames it is lost'],
  [88664, 'a change that somebody makes just before an action is reported as a conflict'],
  [93910, 'an edit replaces the value that a refused one had hidden'],
  [16100, 'a lock that a new record’s first edits lacked is followed, with a reread'],
  [29588, 'the same, with no GET of one record'],
  [25253, 'a lock is followed though the reread came after a lost reply'],
  [39286, 'what an instruction did is no conflict for an edit made afterwards'],
  [43638, 'what an instruction did in a batch is no conflict for a delete that waits'],
  [51412, 'an ETag is followed across an action that leaves it as it was'],
  [58540, 'the creates of a batch show once while its reply is on its way'],
  [62463, 'a lock is followed across an instruction in a batch'],
  [75516, 'a refused value that a later edit sends again is no conflict for the next'],
  [75983, 'a lock is followed from the value that the create’s reply gave'],
  [96613, 'a delete follows a second change of key, made by a body with the first key'],
  [8244, 'a delete follows a key that an edit with an empty reply has changed'],
  [346, 'a lock is followed from the list, after an empty reply'],
  [28374, 'an empty reply’s record is read after the outage that came between'],
  [42564, 'the ETag of an empty reply is followed'],
  [70207, 'a value that a PUT erased is reported, though the record has another key'],
  [99874, 'an instruction is no field that somebody has removed'],
  [28072, 'a body that has a version gets no other lock'],
  [75001, 'a value that a PUT erased is reported, though the worker is killed just after'],
  [74057, 'an edit with an empty reply is not sent again after a kill'],
])('seed %i: %s', async ([seed]) => {
  const worker = await compiled();
  const { faults } = await runHistory(worker, seed);
  if (faults.length) expect.fail(await describeHistory(worker, seed));
});
