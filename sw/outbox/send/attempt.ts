/** Makes sure that a write may go as its user, and starts its attempt. */
import type { Write } from '../../storage/formats/stored-write.js';
import { isNameless } from '../../users/acting.js';
import type { Progress } from '../queue/attempts.js';
import { withFiles } from '../queue/files.js';
import { batchOf, deliverBatch } from './batch.js';
import type { SendContext } from './context.js';
import { renewCsrf } from './csrf.js';
import { deliver } from './deliver.js';
import { afterTrouble, stop, waitForCredentials } from './outcomes.js';
import { senderFor } from './sender.js';
import { repeatRefusedReads } from './turned-away.js';
import { needsProof } from '../../../src/core/users/bearer.js';

const AFTER_UNEXPLAINED =
  'The app has sent a write that no resource or route names. It may have signed somebody in, so the queued writes wait for the next larder.setUser(). To spare them that, list your sign-in requests in larder.start: user: { signIn: ["/api/login"] }.';

const NO_SIGNER =
  'A queued write needs a new proof, and waits for a page that has called larder.signReplays().';

/** `confirmed` holds the users whom this pass has found to be still there. */
export async function attempt(
  context: SendContext,
  write: Write,
  confirmed: Set<string>,
): Promise<Progress> {
  const { naming, unexplainedWrites, proofs, attempts, aliases, order, batch } = context;
  // Any write of the app's since then may have signed somebody else in.
  const confirmation = `${write.user.text} ${naming.whoami ? unexplainedWrites.count() : ''}`;
  const flight = attempts.flights.get(write.id);
  if (flight) return flight.resume();
  if (
    naming.whoami &&
    isNameless(write.user) &&
    !attempts.first.has(write.id) &&
    !confirmed.has(confirmation)
  ) {
    // A cookie can change hands unseen, so ask who has it before sending anything in their name.
    if (!(await naming.whoami!().confirm(write.user))) return waitForCredentials(context, write);
    confirmed.add(confirmation);
    if (!order.presenceFor(write) || !context.queue.writes.has(write.id)) return 'next';
    write = context.queue.writes.get(write.id)!;
  }
  if (!attempts.first.has(write.id)) {
    const underWay = unexplainedWrites.underWay(write.user);
    if (underWay) return underWay.then(() => 'next');
    if (unexplainedWrites.mayHaveReplaced(write.user, write.time)) {
      context.platform.hint('set-user', AFTER_UNEXPLAINED);
      return waitForCredentials(context, write);
    }
  }
  const { tables } = context;
  const whole = write.fileBytes || write.heavy ? await withFiles(tables, write) : write;
  if (whole.fileBytes && !whole.body)
    return stop(context, write, { is: 'failed', reason: 'damaged' });
  const isReplay = !attempts.first.has(write.id);
  if (isReplay) await renewCsrf(context, write);
  const sender = order.presenceFor(write) && senderFor(context, whole);
  if (!sender || (isReplay && context.tokenClock.hasExpired(sender.url.origin, sender.headers)))
    return waitForCredentials(context, write);
  if (
    isReplay &&
    needsProof(new Headers(sender.headers)) &&
    !(await proofs.canSignNow(sender.user))
  ) {
    context.platform.hint('signer', NO_SIGNER);
    return waitForCredentials(context, write);
  }
  // Its record's create was discarded, or the server never named the record.
  if (aliases.isUnsent(write.mentions.join()))
    return stop(context, whole, { is: 'failed', reason: 'dependency' });
  if (sender.place) await context.records().serverFacts.load(sender.place.resource);
  const senders = batch && write.transaction && (await batchOf(context, sender, batch));
  try {
    if (isReplay && !confirmed.has(confirmation)) {
      await repeatRefusedReads(context, sender);
      if (!order.presenceFor(write)) return 'next';
      confirmed.add(confirmation);
    }
    return await (senders ? deliverBatch(context, senders, batch) : deliver(context, sender));
  } catch (error) {
    context.platform.tolerate('replay')(error);
    attempts.first.get(write.id)?.end();
    return afterTrouble(context, sender);
  }
}
