/** A write that has stopped is passed by newer ones. If it is sent after all, it must not undo them. */
import { isRow, parseJson, printJson, sameJson, type Row } from '../../../src/core/json.js';
import { at, covers, isAt, leavesOf, type Leaf } from '../../../src/core/replay/leaves.js';
import { inFormOf } from '../../../src/core/replay/replayed.js';
import { mayBeLock } from '../../../src/core/replay/server-fields.js';
import { idFieldOf } from '../../../src/core/records/shapes.js';
import { recordPlace } from '../../resources/catalog.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { QueueContext } from '../queue/context.js';
import { after } from '../queue/transitions.js';

/** The record that an edit is to, or else its URL. */
function targetOf({ resolve, sessions }: QueueContext, write: Write): string | undefined {
  const { url, place, change } = resolve(write);
  if (write.method !== 'PUT' && write.method !== 'PATCH') return undefined;
  return `${sessions.ownerOf(write.user).text} ${place && change ? recordPlace(place.items, change.id) : url.href}`;
}

/** The values that the user has given, and not merely repeated from a whole copy. */
function valuesGivenBy({ resolve }: QueueContext, write: Write): Leaf[] {
  const { place, change } = resolve(write);
  const row = change?.row ?? parseJson(write.body);
  if (!isRow(row)) return [];
  const keyField = idFieldOf(row, place?.resource.format.id);
  const isRepeated = ({ path, value }: Leaf) =>
    path.join() === keyField || sameJson(value, inFormOf(value, at(change?.before, path)));
  const repeatsAll =
    write.method === 'PUT' || leavesOf(change?.before ?? {}).every((leaf) => covers(row, leaf));
  return leavesOf(row).filter((leaf) =>
    repeatsAll || mayBeLock({ lock: place?.resource.config.lock }, leaf)
      ? !isRepeated(leaf)
      : leaf.path.join() !== keyField,
  );
}

export const supersededIn = ({ rebase }: Write): Leaf[] =>
  (parseJson(rebase.superseded) ?? []) as (Row & Leaf)[];

/** The earlier edits of the same record that are still in the outbox. */
export function editsPassedBy(context: QueueContext, taken: Write): Write[] {
  const target = targetOf(context, taken);
  const passed: Write[] = [];
  for (const older of target ? context.queue.writes.values() : []) {
    if (older.time >= taken.time) break;
    if (targetOf(context, older) === target) passed.push(older);
  }
  return passed;
}

/** Those, each with a note of what this one has saved. Run it within the commit. */
export const supersededBy = (context: QueueContext, taken: Write): Write[] =>
  editsPassedBy(context, taken).flatMap((older) => {
    const own = context.resolve(older).change?.row ?? parseJson(older.body);
    // A large field waits on disk, with `null` in its place.
    const newer = valuesGivenBy(context, taken).filter((leaf) => !isRow(own) || covers(own, leaf));
    const all = [...supersededIn(older).filter((leaf) => !newer.some(isAt(leaf))), ...newer];
    return newer.length
      ? after(older, { type: 'noted', notes: { superseded: printJson(all) } })
      : [];
  });
