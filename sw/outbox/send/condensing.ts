/** Just before a write is sent, makes one of it and the user's other writes to its record. */
import type { Write } from '../../storage/formats/stored-write.js';
import type { Progress } from '../queue/attempts.js';
import { announceUpdate } from '../queue/entries.js';
import { fold } from '../rebase/folding.js';
import { yielding } from '../rebase/rewriting.js';
import { supersededIn } from '../rebase/superseding.js';
import { announceSynced } from './confirmation.js';
import type { SendContext } from './context.js';
import type { Sender } from './sender.js';

/** Takes out of the write what the user's newer writes have replaced. `undefined` if there is none of that. */
async function withoutSuperseded(
  context: SendContext,
  write: Write,
): Promise<Progress | undefined> {
  if (!write.rebase.superseded) return undefined;
  const fields = await yielding(context, write, supersededIn(write));
  if (fields === 'spent') {
    await context.queue.remove(write);
    announceSynced(context, write);
  } else
    await context.queue.apply(write, [
      { type: 'rewritten', fields },
      { type: 'noted', notes: { superseded: undefined } },
      { type: 'renewed' },
    ]);
  announceUpdate(context, write);
  return 'next';
}

/** `undefined` if there is nothing to fold. */
async function withFolded(context: SendContext, sender: Sender): Promise<Progress | undefined> {
  const dropped = await fold(context, sender);
  for (const write of dropped ?? []) announceSynced(context, write);
  return dropped && 'next';
}

/** `undefined` if the write goes as it is. */
export const condense = async (
  context: SendContext,
  sender: Sender,
): Promise<Progress | undefined> =>
  (await withoutSuperseded(context, sender.write)) ?? withFolded(context, sender);
