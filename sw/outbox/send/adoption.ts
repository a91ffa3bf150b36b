/** Whether a row that looks like a create's may be taken for it. Somebody else can have made its like. */
import { resembles } from '../../../src/backends/rest/duplicates.js';
import type { Row } from '../../../src/core/json.js';
import { isRandomKey } from '../../../src/core/replay/identity.js';
import { at, leavesOf } from '../../../src/core/replay/leaves.js';
import { mayBeStamp } from '../../../src/core/replay/server-fields.js';
import { idFieldOf } from '../../../src/core/records/shapes.js';
import { isBlank, isRespelling } from '../../../src/core/records/spelling.js';
import { serverFieldsOf, writesAfter } from '../rebase/subject.js';
import type { SendContext } from './context.js';
import type { Sender } from './sender.js';

/** Whether a waiting write would delete the row, or replace a value in it that the create does not explain. */
function wouldLoseWork(context: SendContext, sender: Sender, row: Row): boolean {
  const { id, filled, row: sent } = sender.change!;
  const { collection, resource } = sender.place!;
  const server = serverFieldsOf(context, sender.place!);
  const own = { ...filled, ...sent };
  const unexplained = leavesOf(row).filter(
    (leaf) =>
      !isBlank(leaf.value) &&
      leaf.path.join() !== idFieldOf(row, resource.format.id) &&
      !mayBeStamp(server, leaf) &&
      !isRespelling(at(own, leaf.path), leaf.value),
  );
  return [...writesAfter(context, sender.write)].some((later) => {
    const { place, change } = context.resolve(later);
    if (place?.collection !== collection || change?.id !== id) return false;
    // Fields that wait on disk could be any.
    const setsAll = later.method === 'PUT' || later.heavy;
    return (
      change.kind === 'delete' ||
      unexplained.some(({ path }) => setsAll || at(change.row, path) !== undefined)
    );
  });
}

/** `isLikely`: there is more to go by than the row's looks. */
export function mayAdopt(
  context: SendContext,
  sender: Sender,
  row: Row,
  isLikely: boolean,
): boolean {
  if (!sender.write.temporaryId && isRandomKey(sender.change!.id)) return true;
  const sent = sender.change!.row!;
  const isAlike = resembles(sent, row, idFieldOf(sent, sender.place!.resource.format.id));
  return isLikely && isAlike && !wouldLoseWork(context, sender, row);
}
