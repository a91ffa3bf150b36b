// Seeded histories of two users and a guest in two tabs, with real sign-in systems.
// More: LARDER_HISTORIES=50 LARDER_SEED=7 npx vitest run --project long sign-in-histories -t Django
import { describe, expect, test } from '../support/fixtures.js';
import { generateHistory } from './sign-ins/history.js';
import { play } from './sign-ins/play.js';
import { setups } from './sign-ins/setups.js';

const histories = Number(process.env.LARDER_HISTORIES ?? 2);
const firstSeed = Number(process.env.LARDER_SEED ?? 1);

/** The least share of queued writes that must arrive. The rest must be shown to their authors. */
const MUST_ARRIVE = 0.95;

describe.for(setups.map((setup) => [setup.name, setup]))('%s', ([name, setup]) => {
  test(
    "nobody sees another's data or sends another's write",
    { timeout: histories * 90_000 },
    async ({ serve, open, browser, annotate }) => {
      const total = {};
      for (let seed = firstSeed; seed < firstSeed + histories; seed++) {
        const { faults, counts, journal } = await play(
          { serve, open },
          setup,
          generateHistory(seed),
        );
        expect(faults, `${name}, seed ${seed}:\n${journal.join('\n')}\n`).toEqual([]);
        for (const [what, count] of Object.entries(counts))
          total[what] = (total[what] ?? 0) + count;
        await browser.reset();
      }
      await annotate(JSON.stringify(total));

      // Refusing everything would keep users apart too.
      expect(total.offlineReads).toBeGreaterThanOrEqual(histories);
      if (setup.queues === false) return expect(total.queued).toBe(0);
      expect(total.queued).toBeGreaterThanOrEqual(histories);
      if (!setup.mayStrand)
        expect(total.arrived / total.queued).toBeGreaterThanOrEqual(MUST_ARRIVE);
    },
  );
});
