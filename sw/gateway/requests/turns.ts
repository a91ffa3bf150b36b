import { nothing } from '../../../src/core/clock.js';
import type { Turn } from '../../repositories/request-context.js';

/** Makes a source of turns, which keep writes in the order in which they arrived. */
export function createTurns(): () => Turn {
  let ready: Promise<unknown> = Promise.resolve();
  return () => {
    const turn: Turn = { ready, end: nothing };
    const ended = new Promise<void>((resolve) => (turn.end = resolve));
    ready = ready.then(() => ended);
    return turn;
  };
}
