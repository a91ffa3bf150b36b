import { checkAsSent } from './checks/as-sent.js';
import { checkDelivery } from './checks/delivery.js';
import { checkSameServer } from './checks/same-server.js';
import { checkStops } from './checks/stops.js';
import { dice } from './dice.js';
import { generateHabits } from './habits.js';
import { generateScript } from './script.js';
import { runThroughLarder } from './through-larder.js';
import { EXCUSES } from './excuses.js';

/**
 * Generates the history of this seed, runs it through `worker`, and judges it. Gives its `faults`,
 * as `{ kind, detail }`, and the `excuses` that it needed.
 */
export async function runHistory(worker, seed, trace) {
  const choices = dice(seed);
  const habits = generateHabits(choices);
  const steps = generateScript(choices, habits);
  const faults = [];
  const excuses = [];
  const complain = (kind, detail) => void faults.push({ kind, detail });
  const demand = (excuse, ...fault) =>
    excuse in EXCUSES ? excuses.push(excuse) : complain(...fault);
  try {
    const { journal, server } = await runThroughLarder(worker, { seed, habits, steps }, trace);
    const judge = { journal, server, habits, complain, demand, refusedOnline: new Set() };
    for (const check of [checkAsSent, checkDelivery, checkSameServer, checkStops]) check(judge);
    return { habits, steps, journal, faults, excuses };
  } catch (error) {
    complain('the run broke', error.stack);
    return { habits, faults, excuses };
  }
}

/** Runs a history again, and tells it for a reader. */
export async function describeHistory(worker, seed) {
  const trace = [];
  const { habits, faults, excuses } = await runHistory(worker, seed, trace);
  const chosen = Object.entries(habits).filter(([, value]) => ![undefined, false].includes(value));
  return [
    `Seed ${seed}`,
    ...new Set(faults.map(({ kind, detail }) => `Fault: ${kind}: ${detail}`)),
    ...new Set(excuses.map((excuse) => `Excused: ${excuse}`)),
    `Habits: ${JSON.stringify(Object.fromEntries(chosen))}`,
    ...trace,
  ].join('\n');
}
