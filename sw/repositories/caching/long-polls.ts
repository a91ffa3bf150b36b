/** Tells a long poll, whose message must not be given twice, from a read that is only slow. */
import type { Answer } from '../repository.js';

const HELD_MS = 1500;
const AT_ONCE_MS = 200;
/** An ordinary app may well ask twice for a stored reply that once was slow, but not five times. */
const STORED_ROUND = 0.25;

type Read = () => Promise<Answer | undefined>;

export interface PollWatch {
  /** How many held replies the app has had for this key, each time asking again at once. */
  roundsOf(key: string): number;
  /** Watches a read. One that fails changes nothing, since a poll pauses after a failure. */
  during(key: string, read: Read): ReturnType<Read>;
}

export function createPollWatch(): PollWatch {
  /** `answered` is absent while a request is under way, and after one has failed. */
  const polls = new Map<string, { rounds: number; answered?: number }>();
  const roundsOf = (key: string) => polls.get(key)?.rounds ?? 0;

  async function during(key: string, read: Read) {
    const started = Date.now();
    const last = polls.get(key);
    if (last?.answered && started - last.answered > AT_ONCE_MS) polls.delete(key);
    else if (last) last.answered = undefined;

    const answer = await read();
    const answered = Date.now();
    const wasHeld = (answer?.took ?? answered - started) > HELD_MS;
    const round = answer?.source === 'network' ? 1 : STORED_ROUND;
    const rounds = roundsOf(key) + (wasHeld ? round : 0);
    if (rounds) polls.set(key, { rounds, answered });
    return answer;
  }
  return { roundsOf, during };
}
