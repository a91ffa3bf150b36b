// More histories: LARDER_HISTORIES=5000 LARDER_SEED=7 npx vitest run --project unit equivalence
// For a long run, or the journal of one seed, see tally.js.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { bundleWorker, compile } from '../model/platform/worker-script.js';
import { happeningsIn } from './coverage.js';
import { describeHistory, runHistory } from './history.js';
import { EXCUSES } from './excuses.js';

const QUICK = 300;
const histories = Number(process.env.LARDER_HISTORIES ?? QUICK);
const firstSeed = Number(process.env.LARDER_SEED ?? 1);

/** Histories in which nothing happened would pass too. */
const MUST_HAPPEN = [
  ...['create', 'whole', 'partial', 'patch', 'add', 'bump', 'delete'].map(
    (kind) => `replayed: ${kind}`,
  ),
  ...[
    'refused',
    'bad gateway',
    'hung',
    'reply lost',
    'gateway timeout',
    'slow server',
    'moved',
  ].map((fault) => `fault: ${fault}`),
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
    'altersEtags',
    'declaresLock',
    'onUnsure look-first',
  ].map((habit) => `habit: ${habit}`),
  'a kill',
  'a colleague changed only a spelling',
  'the clock was set back',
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
    const worker = compile(await bundleWorker());
    const happened = new Set();
    const needed = new Map();
    for (let seed = firstSeed; seed < firstSeed + histories; seed++) {
      // A history never lets Node's event loop turn, and the test runner needs it to.
      await nextTurn();
      const history = await runHistory(worker, seed);
      if (history.faults.length) expect.fail(await describeHistory(worker, seed));
      for (const name of happeningsIn(history)) happened.add(name);
      for (const excuse of new Set(history.excuses))
        needed.set(excuse, (needed.get(excuse) ?? 0) + 1);
    }

    if (histories < QUICK) return;
    expect(MUST_HAPPEN.filter((name) => !happened.has(name))).toEqual([]);
    // A short run may have a rare one more often than its rate.
    const isOver = ([excuse, count]) => count > Math.ceil((EXCUSES[excuse] * histories) / 1000) + 1;
    expect([...needed].filter(isOver)).toEqual([]);
  },
);
