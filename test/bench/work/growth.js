// Ten times the entries, rows and queued writes.
import { workerMemory } from '../../support/browser/worker-memory.js';
import { timeReads } from '../in-page.js';
import { compare, interleave } from '../pairs.js';
import { withEntries } from './cold.js';
import { deriver, storer } from './rows.js';
import { queuer, timeReplay } from './writes.js';

/** What n log n allows when n grows tenfold. */
const tenfold = (n) => Number(((10 * Math.log(10 * n)) / Math.log(n)).toFixed(1));

const MEMORY_LIMIT = 64e6;

export async function memoryRow(work, browser, tab) {
  const bytes = await workerMemory(browser, tab);
  return { ...compare(work, [bytes / 1e6], 'maxMemoryBytes', [MEMORY_LIMIT / 1e6], 1), unit: 'MB' };
}

export async function moreEntries({ enter }, { rounds, browser }) {
  const [few, many] = [
    await withEntries(enter, 'larder', 10_000),
    await withEntries(enter, 'larder', 100_000),
  ];
  const urls = Array.from({ length: 60 }, (_, i) => [`/api/hit/1000/${i * 131}`]);
  // Storing one more makes the worker read its whole index of entries.
  for (const { tab } of [few, many]) await tab.evaluate(timeReads, [['/api/hit/1000/new']]);
  await new Promise((resolve) => setTimeout(resolve, 8000));
  const times = await interleave(
    {
      few: () => few.tab.evaluate(timeReads, urls, 'cache'),
      many: () => many.tab.evaluate(timeReads, urls, 'cache'),
    },
    rounds,
  );
  return [
    compare('Read from a cache of 100,000 entries', times.many, '10,000', times.few, 1.1),
    await memoryRow('Memory, 100,000 entries', browser, many.tab),
  ];
}

export async function moreRows({ enter }, { rounds, browser }) {
  const [few, many] = [await deriver(enter, 10_000), await deriver(enter, 100_000)];
  const items = await interleave({ few: few.item, many: many.item }, rounds);
  const pages = await interleave({ few: few.page, many: many.page }, rounds);
  const memory = await memoryRow('Memory, 100,000 rows', browser, many.tab);
  const stores = await interleave(
    { few: await storer(enter, 10_000), many: await storer(enter, 100_000) },
    rounds,
  );
  const whole = (times) => times.map(({ response, storing }) => response + storing);
  return [
    compare('One record out of 100,000 stored rows', items.many, '10,000', items.few, 1.1),
    compare(
      'A filtered, sorted page out of 100,000',
      pages.many,
      '10,000',
      pages.few,
      tenfold(10_000),
    ),
    compare(
      'Fetching and storing 100,000 rows',
      whole(stores.many),
      '10,000',
      whole(stores.few),
      tenfold(10_000),
    ),
    memory,
  ];
}

export async function moreWrites({ enter, close }, { rounds, browser }) {
  const [few, many] = [await queuer(enter, 5000), await queuer(enter, 50_000)];
  const times = await interleave({ few: few.time, many: many.time }, rounds);
  const memory = await memoryRow('Memory, 50,000 queued writes', browser, many.tab);
  const less = await memoryRow('Memory, 5,000 queued writes', browser, few.tab);
  await close();
  const replays = await interleave(
    { few: () => timeReplay(enter, 5000), many: () => timeReplay(enter, 50_000) },
    1,
    0,
  );
  return [
    compare('Queuing a write behind 50,000', times.many, '5,000', times.few, tenfold(5000)),
    compare('Sending 50,000 queued creates', replays.many, '5,000', replays.few, 10),
    less,
    memory,
  ];
}
