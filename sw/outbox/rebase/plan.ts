/** Decides what a write's next attempt sends. That is what the app sent, but for what is worked out here. */
import { utf8 } from '../../../src/core/hashes.js';
import {
  field,
  isRow,
  parseJson,
  plainJson,
  printJson,
  sameJson,
  type Json,
  type Row,
} from '../../../src/core/json.js';
import type { Conflict } from '../../../src/core/protocol.js';
import { withLeavesInText } from '../../../src/core/replay/edit-text.js';
import { at, leavesOf, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import {
  bothSides,
  clashesWithActions,
  isWholeRecord,
  openedLocks,
  othersChanges,
  ownUpdates,
  showsIn,
  valuesToKeep,
  withLocksFollowed,
  withoutInstructions,
  type OthersChanges,
} from '../../../src/core/replay/rebase.js';
import { isSameRecord } from '../../../src/core/replay/identity.js';
import { isNamedAsLock } from '../../../src/core/replay/locks.js';
import { changed } from '../../../src/backends/rest/changes.js';
import { recordState } from '../../../src/backends/rest/item-view.js';
import type { ConflictResolver } from '../../resources/options.js';
import type { OutboxContext } from '../send/context.js';
import { reread } from './reread.js';
import type { Sender } from '../send/sender.js';
import { subjectOf, type Sighting, type Subject } from './subject.js';

export interface Plan {
  /** The app's body, with real ids. */
  original?: ArrayBuffer;
  body?: ArrayBuffer;
  ifMatch?: string;
  subject?: Subject;
  /** The record's fields as they are in `body`. */
  went?: Row;
  /** The server's record beforehand. */
  theirs?: Sighting;
  /** With no reread: the record as the server last gave it. */
  lastSeen?: Row;
  /** Set if somebody else has changed the record. Its `fields` may be none. */
  conflict?: Conflict<Row>;
  /** The fields in which the app's body would undo theirs. */
  contested?: string[];
  /** `body` has values of somebody else's. */
  isMerged?: boolean;
  /** `ifMatch` is Larder's own, from its reread. */
  isConditional?: boolean;
  /** Why nothing is to be sent. */
  instead?: 'outage' | 'deleted' | 'hold' | 'arrived' | 'follow';
}

/** An edit whose record has been reread. */
type Informed = Plan & { subject: Subject; theirs: Sighting };

/** The same plan with other values. Every other byte of the body stays. */
function withValues<P extends Plan>(plan: P, leaves: Leaf[]): P {
  const { subject, went, body } = plan;
  const news = leaves.filter(({ path, value }) => !sameJson(at(went, path), value));
  if (!news.length || !went) return plan;
  const envelope = subject!.path?.split('.') ?? [];
  const text = withLeavesInText(
    new TextDecoder().decode(body),
    news.map(({ path, value }) => ({ path: [...envelope, ...path], value })),
  );
  return { ...plan, went: withLeaves(went, news), body: utf8(text) };
}

/** The write with its real ids, and with what the replies to its user's earlier writes changed. */
function ownPlan(
  sender: Sender,
  original: ArrayBuffer | undefined,
  subject: Subject | undefined,
  hasReread: boolean,
): Plan {
  if (!subject) return { original, body: original };
  const tag = new Headers(sender.headers).get('if-match');
  const etag = subject.lineage?.etag;
  const isOutdated = tag && etag?.was.includes(tag) && !clashesWithActions(subject.edit).length;
  const ifMatch = isOutdated ? etag!.now : undefined;
  return withValues(
    { original, body: original, ifMatch, subject, went: subject.edit.sent },
    ownUpdates(subject.edit, hasReread),
  );
}

const bodyWithIds = ({ ids }: OutboxContext, { write: { headers, mentions, body } }: Sender) =>
  mentions.length ? ids.inBody(body, new Headers(headers).get('content-type') ?? '') : body;

/** For a write that goes with no reread: a first attempt, or one of a batch. */
export function planAsMade(context: OutboxContext, sender: Sender): Plan {
  const original = bodyWithIds(context, sender);
  return ownPlan(sender, original, subjectOf(context, sender, original), false);
}

export function conflictIn(
  { change }: Sender,
  { subject: { edit }, theirs: { row: theirs } }: Informed,
  clashes: Leaf[],
): Conflict<Row> {
  const base = edit.base!;
  const fields = clashes.map(({ path }) => path.join('.'));
  if (change!.kind === 'delete') return { base, mine: {}, theirs, merged: {}, fields };
  const mine = changed(base, change!)!;
  return { base, mine, theirs, merged: bothSides(edit, mine, theirs), fields };
}

async function decision(
  { platform }: OutboxContext,
  resolver: ConflictResolver,
  conflict: Conflict<Row>,
): Promise<unknown> {
  try {
    return await resolver(plainJson({ ...conflict }) as Row & Conflict<Row>);
  } catch (error) {
    platform.hint(
      'conflicts',
      `A conflicts function threw, so its write is held: ${error as Error}`,
    );
    return 'hold';
  }
}

/** Sends the record that the app's function gave: the fields that the app sent, that clash, or that it changed. */
function withChoice(plan: Informed, choice: Row): Plan {
  const { subject, theirs, went = {} } = plan;
  const merged = parseJson(printJson(choice)) as Row;
  const chosen = leavesOf(merged).filter(
    ({ path, value }) =>
      at(went, path) !== undefined ||
      plan.conflict!.fields.includes(path.join('.')) ||
      !sameJson(value, at(theirs.row, path)),
  );
  const next = withLeaves(went, chosen);
  const body = utf8(
    printJson(
      withLeaves(parseJson(plan.body) as Row, [
        { path: subject.path?.split('.') ?? [], value: next },
      ]),
    ),
  );
  return { ...plan, went: next, body, isMerged: true, conflict: { ...plan.conflict!, merged } };
}

function keepingTheirs(plan: Informed, leaves: Leaf[]): Informed {
  const merged = withValues(plan, leaves);
  return { ...merged, isMerged: merged !== plan };
}

/** An edit that the app has chosen over theirs must pass the app's own locks too. */
function asChosen({ write, headers }: Sender, plan: Informed, others: OthersChanges): Plan {
  const kept = write.unmerged ? plan : keepingTheirs(plan, others.keepable);
  const ifMatch = new Headers(headers).has('if-match') ? plan.theirs.etag : plan.ifMatch;
  return { ...withValues(kept, openedLocks(plan.subject.edit, plan.theirs.row)), ifMatch };
}

async function settleWithOthers(
  context: OutboxContext,
  sender: Sender,
  informed: Informed,
): Promise<Plan> {
  const { edit, place, path } = informed.subject;
  const { conflicts = 'merge' } = place.resource.config;
  const deletes = sender.change!.kind === 'delete';
  // A delete meets every change of theirs.
  const emptied = () =>
    withLeaves(
      {},
      leavesOf(edit.base!)
        .filter((leaf) => !isNamedAsLock(leaf))
        .map((leaf) => ({ ...leaf, value: [] as Json })),
    );
  const others = othersChanges(deletes ? { ...edit, sent: emptied() } : edit, informed.theirs.row);
  const plan = others.any
    ? {
        ...informed,
        conflict: conflictIn(sender, informed, others.clashes),
        contested: others.contested.map(({ path }) => path.join('.')),
      }
    : informed;
  if (sender.write.chosen) return asChosen(sender, plan, others);
  if (!others.clashes.length || conflicts === 'merge')
    return sender.write.unmerged ? plan : keepingTheirs(plan, valuesToKeep(edit, others));
  const choice =
    typeof conflicts === 'function' ? await decision(context, conflicts, plan.conflict!) : 'hold';
  if (!isRow(choice)) return { ...plan, instead: 'hold' };
  return path === undefined ? plan : withChoice(plan, choice);
}

/** Whether the record shows an earlier attempt whose reply was lost. */
export function hasArrived(
  { attempts }: OutboxContext,
  { write }: Sender,
  { subject, theirs }: Plan,
): boolean {
  if (!subject || !theirs || !attempts.mayHaveArrived(write)) return false;
  // What a function chose then, since it must not be asked to merge with its own result.
  const last =
    typeof subject.place.resource.config.conflicts === 'function'
      ? parseJson(write.conflict)
      : undefined;
  const [base, sent] = [field(last, 'theirs'), field(last, 'merged')];
  return showsIn(
    isRow(base) && isRow(sent) ? { ...subject.edit, base, sent } : subject.edit,
    theirs.row,
  );
}

/** A strong ETag catches a change between the reread and the send, where the reread decided anything. */
function withCondition({ url, headers }: Sender, plan: Plan): Plan {
  const { edit, place } = plan.subject!;
  const { conflicts = 'merge', ifMatch = url.origin === location.origin } = place.resource.config;
  const etag = plan.theirs?.etag;
  const isUseful =
    ifMatch &&
    (conflicts !== 'merge' || isWholeRecord(edit)) &&
    !new Headers(headers).has('if-match');
  return isUseful && etag?.startsWith('"') ? { ...plan, ifMatch: etag, isConditional: true } : plan;
}

function needsReread({ write, change }: Sender, { place, edit }: Subject): boolean {
  const { conflicts = 'merge' } = place.resource.config;
  if (conflicts === 'overwrite' || !edit.base) return false;
  const hasLastingIdentity =
    !!place.resource.format.id && isSameRecord(edit.base, edit.base, edit.keyField);
  return change?.kind !== 'delete' || conflicts !== 'merge' || !!write.chosen || hasLastingIdentity;
}

/** The record has another key now. Unless this very write gave it that, the app decides whether to follow. */
function forRenamed(context: OutboxContext, sender: Sender, plan: Informed): Plan {
  if (hasArrived(context, sender, plan)) return { ...plan, instead: 'arrived' };
  if (sender.write.chosen) return { ...plan, instead: 'follow' };
  const conflict = conflictIn(sender, plan, [
    { path: [plan.subject.edit.keyField], value: plan.subject.id },
  ]);
  return { ...plan, conflict, instead: 'hold' };
}

/** With no reread to go by, the stored record is the latest that is known. */
async function planUnread(context: OutboxContext, sender: Sender, asMade: Plan): Promise<Plan> {
  const { subject, original } = asMade;
  if (!subject?.edit.base) return asMade;
  const collection = context.records().collectionOf(subject.place, sender.user);
  const known = await collection.know(new Headers(sender.headers));
  const { row } = recordState(subject.id, undefined, [], known, true);
  if (!row) return asMade;
  const edit = withLocksFollowed(subject.edit, row);
  return { ...ownPlan(sender, original, { ...subject, edit }, false), lastSeen: row };
}

export async function planReplay(context: OutboxContext, sender: Sender): Promise<Plan> {
  const asMade = planAsMade(context, sender);
  const { subject, original } = asMade;
  if (!subject || !needsReread(sender, subject)) return planUnread(context, sender, asMade);
  const theirs = await reread(context, sender, subject);
  if (!theirs) return planUnread(context, sender, asMade);
  if (typeof theirs === 'string') return { ...asMade, instead: theirs };
  if ('renamed' in theirs)
    return forRenamed(context, sender, { ...asMade, subject, theirs: { row: theirs.renamed } });
  const edit = withLocksFollowed(withoutInstructions(subject.edit, theirs.row), theirs.row);
  const known = { ...subject, edit };
  const informed = { ...ownPlan(sender, original, known, true), subject: known, theirs };
  // An action is reread only to tell what it changes.
  if (!sender.change) return informed;
  const isThere = hasArrived(context, sender, informed);
  const plan =
    isThere && sender.write.conflict
      ? undefined
      : await settleWithOthers(context, sender, informed);
  // The same bytes can go again under the same key. Merged anew, they would be applied a second time.
  if (!plan || (isThere && (plan.isMerged || sender.write.merged)))
    return { ...informed, instead: 'arrived' };
  return withCondition(sender, plan);
}
