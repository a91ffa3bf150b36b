/** Keeps a create from making its record twice, when an earlier attempt may have arrived. */
import { knownLookAlikes, mayResemble, resembles } from '../../../src/backends/rest/duplicates.js';
import type { Row } from '../../../src/core/json.js';
import { idFieldOf, idOf } from '../../../src/core/records/shapes.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { RuleOptions } from '../../resources/options.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { mayAdopt } from './adoption.js';
import type { SendContext } from './context.js';
import { knowsAll, newLookAlikes, readCollection, type Look } from '../rebase/collection.js';
import { olderLookAlikes } from '../pending.js';
import type { Sender } from './sender.js';
import { readRecord } from '../rebase/subject.js';

export interface CreateWatch {
  /** The keys of the records that cannot be this create's. */
  older(): string[];
  /** What to note on the write once it may have arrived. */
  notes(): Pick<Write, 'lookAlikes' | 'sawAll'>;
  /** For `look-first`: the record that an earlier attempt made, or that this cannot be told. */
  lookFirst(): Promise<Row | 'unsure' | undefined>;
  /** The record that it made, if that can be found. Rejects if the server cannot be asked. */
  findRecord(): Promise<Row | undefined>;
  /** The same for one that is known to have arrived: failing that, the only new row that may be its own. */
  findLikeliest(): Promise<Row | undefined>;
}

/** Under `look-first` a new row that only may be the create's is reason to hold it, so older ones must be known. */
export const likenessUnder = ({ onUnsure }: RuleOptions) =>
  onUnsure === 'look-first' ? mayResemble : resembles;

export async function watchCreate(
  context: SendContext,
  sender: Sender,
  place: ResourceMatch,
  sent: Row,
): Promise<CreateWatch> {
  const { write, rule, user, change } = sender;
  const { id: idField } = place.resource.format;
  const isAlike = likenessUnder(rule.options);
  const known = await context.records().collectionOf(place, user).know(new Headers(sender.headers));
  const wasSent =
    rule.options.onUnsure === 'look-first'
      ? write.state.is !== 'waiting'
      : context.attempts.mayHaveArrived(write);
  let olderIds = wasSent ? olderLookAlikes(write, known) : undefined;
  let { sawAll } = write;

  const older = () => (olderIds ??= write.temporaryId ? knownLookAlikes(sent, known, isAlike) : []);

  function matchIn(look: Look): Row | undefined {
    if (write.temporaryId) return newLookAlikes(look, place, sent, older()).at(-1);
    return look.rows.find((row) => idOf(row, idField) === change!.id && isOwn(row));
  }

  /** A long key that the app chose is seldom anybody else's. */
  const isOwn = (row: Row) =>
    change!.id.length > 7 || resembles(sent, row, idFieldOf(sent, idField));

  /** Before the first send, notes what is there already. */
  async function survey(): Promise<undefined> {
    const look = knowsAll(known) ? undefined : await readCollection(context, sender, place);
    const found =
      look && write.temporaryId ? newLookAlikes(look, place, sent, older(), isAlike) : [];
    sawAll = look?.isWhole ?? true;
    olderIds = [...older(), ...found.map((row) => idOf(row, idField)!)];
  }

  async function lookFirst(): Promise<Row | 'unsure' | undefined> {
    if (write.state.is === 'waiting') return survey();
    const look = await readCollection(context, sender, place);
    const match = matchIn(look);
    if (match)
      return mayAdopt(context, sender, match, sawAll || !write.temporaryId) ? match : 'unsure';
    const isInDoubt =
      write.temporaryId && newLookAlikes(look, place, sent, older(), mayResemble).length;
    return isInDoubt || !look.isWhole ? 'unsure' : undefined;
  }

  async function findRecord(): Promise<Row | undefined> {
    const item = write.temporaryId
      ? undefined
      : await readRecord(context, sender, { place, id: change!.id });
    return item && isOwn(item.row)
      ? item.row
      : matchIn(await readCollection(context, sender, place));
  }

  async function findLikeliest(): Promise<Row | undefined> {
    if (!write.temporaryId) return findRecord();
    const look = await readCollection(context, sender, place);
    const [row, other] = newLookAlikes(look, place, sent, older(), mayResemble);
    return matchIn(look) ?? (other ? undefined : row);
  }

  return {
    older,
    findLikeliest,
    notes: () => ({ lookAlikes: older(), sawAll }),
    lookFirst,
    findRecord,
  };
}
