/** Asks the tabs something that only a page can know. */
import { LATE, within } from '../../src/core/clock.js';
import type { Broadcast } from '../../src/core/worker-messages.js';
import type { Platform } from './platform.js';

/** The first answer, if one comes in time. `question` is given the name of the channel to answer on. */
export async function askTabs(
  { scope, ownName, broadcast }: Platform,
  question: (channel: string) => Broadcast,
  patience: number,
): Promise<unknown> {
  if (!(await scope.clients.matchAll()).length) return undefined;
  const channel = new BroadcastChannel(`${ownName()} ${crypto.randomUUID()}`);
  const answered = new Promise<MessageEvent>((resolve) => (channel.onmessage = resolve));
  broadcast(question(channel.name));
  const answer = await within(answered, patience);
  channel.close();
  return answer === LATE ? undefined : answer.data;
}
