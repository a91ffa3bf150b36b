// Runs a range of seeds, and counts the kinds of fault with the shortest example of each.
//
//   node test/unit/equivalence/tally.js [--seed 1] [--histories 1000] [--worker bundle.js]
//     --shard 2/4  runs only the second quarter of those seeds
//     --released   runs the last release's worker
//     --brief      leaves out the examples' traces
//     --coverage   also counts what took place, and the excuses that were needed
//     --show 42    prints that seed's trace, and nothing else
import { readFile } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { releasedCheckout } from '../../support/released.js';
import { bundleWorker, compile } from '../model/platform/worker-script.js';
import { happeningsIn } from './coverage.js';
import { describeHistory, runHistory } from './history.js';

const REPORT_EVERY = 10_000;

const { values: options } = parseArgs({
  options: {
    seed: { type: 'string', default: process.env.LARDER_SEED ?? '1' },
    histories: { type: 'string', default: process.env.LARDER_HISTORIES ?? '1000' },
    shard: { type: 'string', default: '1/1' },
    worker: { type: 'string' },
    show: { type: 'string' },
    released: { type: 'boolean' },
    brief: { type: 'boolean' },
    coverage: { type: 'boolean' },
  },
});

const row = (count, text) => console.log(`${`${count}`.padStart(7)}  ${text}`);

async function tally(worker, first, histories) {
  const kinds = new Map();
  const happenings = new Map();
  const started = process.cpuUsage();
  let failures = 0;
  for (let done = 1; done <= histories; done++) {
    await nextTurn();
    const seed = first + done - 1;
    const history = await runHistory(worker, seed);
    const { faults, journal } = history;
    const length = journal ? journal.writes.length * 4 + journal.exchanges.length : Infinity;
    if (faults.length) {
      failures++;
      console.error(`Seed ${seed} fails: ${faults[0].kind}`);
    }
    for (const kind of new Set(faults.map((fault) => fault.kind))) {
      if (!kinds.has(kind)) kinds.set(kind, []);
      kinds.get(kind).push({ seed, length, faults: faults.length });
    }
    for (const name of options.coverage && journal ? happeningsIn(history) : [])
      happenings.set(name, (happenings.get(name) ?? 0) + 1);
    if (done % REPORT_EVERY === 0) console.error(`${done} histories, ${failures} failed`);
  }
  const { user, system } = process.cpuUsage(started);
  return { kinds, happenings, failures, ms: (user + system) / 1000 / histories };
}

/** The first seed of this shard, and how many it has. */
function ownShare() {
  const [shard, shards] = options.shard.split('/').map(Number);
  const endOf = (part) => Number(options.seed) + Math.floor((options.histories * part) / shards);
  const [first, histories] = [endOf(shard - 1), endOf(shard) - endOf(shard - 1)];
  if (shard >= 1 && shard <= shards && histories > 0) return [first, histories];
  throw new Error(`Shard ${options.shard} of ${options.histories} histories has none to run.`);
}

async function report(worker) {
  const [first, histories] = ownShare();
  const { kinds, happenings, failures, ms } = await tally(worker, first, histories);
  const common = [...kinds].sort(([, one], [, other]) => other.length - one.length);
  for (const [kind, examples] of common) {
    // A fault is easiest to read where it is the only one.
    examples.sort((one, other) => one.faults - other.faults || one.length - other.length);
    if (!options.brief)
      console.log(`=== ${kind}\n${await describeHistory(worker, examples[0].seed)}\n`);
  }
  for (const name of [...happenings.keys()].sort()) row(happenings.get(name), name);
  console.log(`Seeds ${first} to ${first + histories - 1}: ${ms.toFixed(1)} ms of CPU a history`);
  console.log(`${failures} of ${histories} histories failed`);
  for (const [kind, examples] of common) {
    const seeds = examples.slice(0, 5).map(({ seed }) => seed);
    row(examples.length, `${kind} (seeds ${seeds.join(', ')})`);
  }
  process.exitCode = failures ? 1 : 0;
}

const worker = compile(
  await (options.worker
    ? readFile(options.worker, 'utf8')
    : bundleWorker(options.released && releasedCheckout())),
);
if (options.show) console.log(await describeHistory(worker, Number(options.show)));
else await report(worker);
