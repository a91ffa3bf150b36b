// npm run bench [-- --only warmHits,queuing] [--rounds 15] [--write]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { chosenEngines } from '../support/browser/engines.js';
import { launch } from '../support/browser/launch.js';
import { chart } from './chart.js';
import { arena } from './contenders.js';
import { report, table } from './report.js';
import { coldHits } from './work/cold.js';
import { moreEntries, moreRows, moreWrites } from './work/growth.js';
import { graphqlReads } from './work/graphql.js';
import { networkFirst, warmHits } from './work/hits.js';
import { pinning, pinningMore, pinningPhotos } from './work/pins.js';
import { derivedReads, storingRows } from './work/rows.js';
import { instantStart, startUp } from './work/start-up.js';
import { watchers } from './work/watchers.js';
import { queuing, replaying } from './work/writes.js';

const everywhere = {
  warmHits,
  networkFirst,
  storingRows,
  derivedReads,
  graphqlReads,
  queuing,
  replaying,
};
/** These stop the worker or read its heap, which only Chromium's driver can. */
const inChromium = {
  ...everywhere,
  coldHits,
  startUp,
  instantStart,
  watchers,
  pinning,
  pinningMore,
  pinningPhotos,
  moreEntries,
  moreRows,
  moreWrites,
};
const growth = [moreEntries, moreRows, moreWrites];

const { values } = parseArgs({
  options: {
    only: { type: 'string' },
    rounds: { type: 'string', default: '15' },
    write: { type: 'boolean' },
  },
});
const rounds = Number(values.rounds);
// An empty list measures nothing, and with --write redraws the page from the last results.
const only = values.only?.split(',').filter(Boolean);
const unknown = only?.find((name) => !Object.hasOwn(inChromium, name));
if (unknown || !(rounds > 0)) {
  console.error(
    `--rounds takes a number, and --only some of ${Object.keys(inChromium).join(', ')}.`,
  );
  process.exit(2);
}

/** Each work's latest rows, so that one can be run again without the rest. */
const SAVED = '.cache/bench.json';
const saved = existsSync(SAVED) ? JSON.parse(readFileSync(SAVED, 'utf8')) : {};
mkdirSync('.cache', { recursive: true });

for (const engine of chosenEngines()) {
  for (const [name, work] of Object.entries(engine === 'chromium' ? inChromium : everywhere)) {
    if (only && !only.includes(name)) continue;
    // A browser of its own, so that no earlier work's storage or garbage is in the way.
    const browser = await launch(engine, { full: true });
    const contenders = arena(browser);
    const result = (saved[engine] ??= { works: {} });
    try {
      const agent = await (await contenders.enter('none')).tab.evaluate(() => navigator.userAgent);
      result.version =
        engine === 'webkit' ? undefined : /(?:Chrome|Firefox)\/(\d+)/.exec(agent)?.[1];
      result.works[name] = await work(contenders, { rounds, browser });
      console.log(`\n${engine}: ${name}\n${table(result.works[name])}`);
    } catch (error) {
      delete result.works[name];
      console.error(`\n${engine}: ${name} failed.`, error);
      process.exitCode = 1;
    } finally {
      writeFileSync(SAVED, JSON.stringify(saved));
      await contenders.close();
      await browser.close();
    }
  }
}

if (values.write) {
  const rowsOf = ({ works }, skipped = []) =>
    Object.entries(inChromium).flatMap(([name, work]) =>
      skipped.includes(work) ? [] : (works[name] ?? []),
    );
  const results = Object.entries(saved).map(([engine, result]) => ({
    engine,
    version: result.version,
    rows: rowsOf(result),
  }));
  const page = 'docs/contributing/performance.md';
  const text = readFileSync(page, 'utf8').replace(
    /(?<=<!-- results -->)[^]*(?=<!-- end of results -->)/,
    () => `\n\n${report(results, rounds)}\n\n`,
  );
  writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }));
  const charted = rowsOf(saved.chromium, growth).filter(({ target }) => target);
  writeFileSync(
    'docs/contributing/performance.svg',
    chart(charted, "Larder's time as a multiple of each comparison's, in Chromium"),
  );
}
