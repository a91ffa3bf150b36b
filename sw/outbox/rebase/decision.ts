/** Decides whether a write is sent now, and with which values. */
import { changed } from '../../../src/backends/rest/changes.js';
import { recordState } from '../../../src/backends/rest/item-view.js';
import { utf8 } from '../../../src/core/http/hashes.js';
import {
  field,
  isRow,
  parseJson,
  plainJson,
  printJson,
  sameJson,
  type Row,
} from '../../../src/core/json.js';
import type { Conflict } from '../../../src/core/worker-messages.js';
import { isSameRecord } from '../../../src/core/replay/identity.js';
import { at, isAt, leavesOf, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import { newerLocks, openedLocks, withLocksFollowed } from '../../../src/core/replay/locks.js';
import { mergeDelete, mergeEdit, showsIn, type Merge } from '../../../src/core/replay/merge.js';
import { ownValues } from '../../../src/core/replay/own-values.js';
import { isEcho, isWholeRecord, withoutInstructions } from '../../../src/core/replay/replayed.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { ConflictResolver } from '../../resources/options.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { Outgoing, RebaseContext } from './context.js';
import { locksCarriedBy, withLocks, withValues, type ReplayPlan } from './plan.js';
import { reread } from './reread.js';
import { subjectOf, type Sighting, type Subject } from './subject.js';

/** An edit whose record has been reread. */
type Informed = ReplayPlan & { subject: Subject; theirs: Sighting };

export type Decision =
  | { to: 'send'; plan: ReplayPlan }
  /** `hold`: for the app to settle. `finish`: an earlier attempt has arrived. `follow`: to the record's new key. */
  | { to: 'hold' | 'finish' | 'follow'; plan: Informed }
  | { to: 'wait' }
  | { to: 'fail' };

/** The write with its real ids, and with what the replies to its user's earlier writes changed. */
function ownPlan(
  outgoing: Outgoing,
  original: ArrayBuffer | undefined,
  subject: Subject | undefined,
  hasReread: boolean,
): ReplayPlan {
  const plan = { url: outgoing.url.href, original, body: original };
  if (!subject) return plan;
  const { edit, aliasesOfRecord } = subject;
  return withLocks(
    withValues({ ...plan, subject, went: edit.sent }, ownValues(edit, hasReread)),
    newerLocks(edit, locksCarriedBy(outgoing), aliasesOfRecord?.etag),
  );
}

const bodyWithIds = (
  { aliases }: RebaseContext,
  { write: { headers, mentions, body } }: Outgoing,
) =>
  mentions.length ? aliases.inBody(body, new Headers(headers).get('content-type') ?? '') : body;

/** For a write that goes with no reread: a first attempt, or one of a batch. */
export function planAsMade(context: RebaseContext, outgoing: Outgoing): ReplayPlan {
  const original = bodyWithIds(context, outgoing);
  return ownPlan(outgoing, original, subjectOf(context, outgoing, original), false);
}

const mergeOf = ({ change }: Outgoing, { subject, theirs }: Informed): Merge =>
  (change!.kind === 'delete' ? mergeDelete : mergeEdit)(subject.edit, theirs.row);

const dotted = (leaves: Leaf[]): string[] => [...new Set(leaves.map(({ path }) => path.join('.')))];

export function conflictIn(
  outgoing: Outgoing,
  plan: Informed,
  clashes: Leaf[],
  { merged } = mergeOf(outgoing, plan),
): Conflict<Row> {
  const base = plan.subject.edit.base!;
  const mine = outgoing.change!.kind === 'delete' ? {} : changed(base, outgoing.change!)!;
  return { base, mine, theirs: plan.theirs.row, merged, fields: dotted(clashes) };
}

async function askResolver(
  { platform }: RebaseContext,
  resolver: ConflictResolver,
  conflict: Conflict<Row>,
): Promise<unknown> {
  try {
    return await resolver(plainJson({ ...conflict }) as Row & Conflict<Row>);
  } catch (error) {
    platform.hint(
      'threw conflicts',
      `A conflicts function threw, so its write is held: ${error as Error}`,
    );
    return 'hold';
  }
}

/** Sends the record that the app's function gave: the fields that the app sent, that clash, or that it changed. */
function withChoice(plan: Informed, choice: Row): ReplayPlan {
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

/** Whether the app has chosen its edit over just these values of theirs. Any that it was not shown ask again. */
function isChosenOver({ rebase }: Write, clashes: Leaf[], theirs: Row): boolean {
  const shown = field(parseJson(rebase.conflict), 'theirs');
  return (
    !!rebase.chosen && clashes.every(({ path }) => sameJson(at(shown, path), at(theirs, path)))
  );
}

/** The clash may be with the user's own newer edit, if that could pass the outbox by. */
function policyFor({ queue }: RebaseContext, { write }: Outgoing, { resource }: ResourceMatch) {
  const { conflicts = 'merge' } = resource.config;
  return queue.mayBeOvertaken(write) && typeof conflicts !== 'function' ? 'hold' : conflicts;
}

function hintAtForms({ platform }: RebaseContext, { edit, place }: Subject, clashes: Leaf[]): void {
  const repeated = leavesOf(edit.sent).filter(
    (leaf) => isEcho(edit, leaf) && clashes.some(isAt(leaf)),
  );
  if (!repeated.length || isWholeRecord(edit) || !isWholeRecord({ ...edit, isForm: true })) return;
  const { name } = place.resource;
  platform.hint(
    `forms ${name}`,
    `An edit of "${name}" repeats the old ${dotted(repeated).join(', ')}, which somebody else has changed, and so undoes that. If the app sends whole forms, set resources.${name}.forms to true, and their value is kept.`,
  );
}

async function settleWithOthers(
  context: RebaseContext,
  outgoing: Outgoing,
  informed: Informed,
): Promise<Decision & { plan: ReplayPlan }> {
  const { write } = outgoing;
  const { subject, theirs } = informed;
  const merge = mergeOf(outgoing, informed);
  const plan = merge.isChanged
    ? {
        ...informed,
        conflict: conflictIn(outgoing, informed, merge.clashes, merge),
        contested: dotted(merge.contested),
      }
    : informed;
  const keeping = (values: Leaf[]) => (write.rebase.unmerged ? plan : keepingTheirs(plan, values));
  if (isChosenOver(write, merge.clashes, theirs.row)) {
    // The choice must pass the app's own locks too.
    const locks = openedLocks(subject.edit, locksCarriedBy(outgoing), theirs);
    return {
      to: 'send',
      plan: { ...withLocks(keeping(merge.theirValues), locks), isChosen: true },
    };
  }
  const policy = write.rebase.chosen ? 'hold' : policyFor(context, outgoing, subject.place);
  hintAtForms(context, subject, merge.clashes);
  if (!merge.clashes.length || policy === 'merge')
    return { to: 'send', plan: keeping(merge.safeValues) };
  const choice =
    typeof policy === 'function' ? await askResolver(context, policy, plan.conflict!) : 'hold';
  if (!isRow(choice)) return { to: 'hold', plan };
  return { to: 'send', plan: subject.path === undefined ? plan : withChoice(plan, choice) };
}

/** Whether the record shows an earlier attempt whose reply was lost. */
export function hasArrived(
  { attempts }: RebaseContext,
  { write }: Outgoing,
  { subject, theirs }: ReplayPlan,
): boolean {
  if (!subject || !theirs || !attempts.mayHaveArrived(write)) return false;
  // What a function chose then, since it must not be asked to merge with its own result.
  const last =
    typeof subject.place.resource.config.conflicts === 'function'
      ? parseJson(write.rebase.conflict)
      : undefined;
  const [base, sent] = [field(last, 'theirs'), field(last, 'merged')];
  return showsIn(
    isRow(base) && isRow(sent) ? { ...subject.edit, base, sent } : subject.edit,
    theirs.row,
  );
}

/** A strong ETag catches a change between the reread and the send, where the reread decided anything. */
function withCondition(context: RebaseContext, outgoing: Outgoing, plan: ReplayPlan): ReplayPlan {
  const { write, url, headers } = outgoing;
  const { edit, place } = plan.subject!;
  const { ifMatch = url.origin === location.origin } = place.resource.config;
  const { serverFacts } = context.records();
  const etag = plan.theirs?.etag;
  // The record has not changed since the server refused this tag, so a proxy must have altered it.
  if (etag && etag === write.rebase.refusedEtag)
    serverFacts.learn(place.resource, { refusesOwnEtags: true });
  const isUseful =
    ifMatch &&
    !serverFacts.of(place.resource).refusesOwnEtags &&
    (policyFor(context, outgoing, place) !== 'merge' || isWholeRecord(edit)) &&
    !new Headers(headers).has('if-match');
  return isUseful && etag?.startsWith('"') ? { ...plan, ifMatch: etag, isConditional: true } : plan;
}

function needsReread(
  context: RebaseContext,
  outgoing: Outgoing,
  { place, edit }: Subject,
): boolean {
  const { write, change } = outgoing;
  const policy = policyFor(context, outgoing, place);
  if (policy === 'overwrite' || !edit.base) return false;
  const hasLastingIdentity =
    !!place.resource.format.id && isSameRecord(edit.base, edit.base, edit.keyField);
  return (
    change?.kind !== 'delete' || policy !== 'merge' || !!write.rebase.chosen || hasLastingIdentity
  );
}

/** The record has another key now. Unless this very write gave it that, the app decides whether to follow. */
function forRenamed(context: RebaseContext, outgoing: Outgoing, plan: Informed): Decision {
  if (hasArrived(context, outgoing, plan)) return { to: 'finish', plan };
  if (outgoing.write.rebase.chosen) return { to: 'follow', plan };
  const { edit, id } = plan.subject;
  const clashes = outgoing.change!.kind === 'delete' ? [] : mergeOf(outgoing, plan).clashes;
  const conflict = conflictIn(outgoing, plan, [{ path: [edit.keyField], value: id }, ...clashes]);
  return { to: 'hold', plan: { ...plan, conflict } };
}

/** With no reread to go by, the stored record is the latest that is known. */
async function planUnread(
  context: RebaseContext,
  outgoing: Outgoing,
  asMade: ReplayPlan,
): Promise<ReplayPlan> {
  const { subject, original } = asMade;
  if (!subject?.edit.base) return asMade;
  const collection = context.records().collectionOf(subject.place, outgoing.user);
  const known = await collection.know(new Headers(outgoing.headers));
  const { row } = recordState(subject.id, undefined, [], known, true);
  if (!row) return asMade;
  const edit = withLocksFollowed(subject.edit, row);
  return { ...ownPlan(outgoing, original, { ...subject, edit }, false), lastSeen: row };
}

async function rebase(
  context: RebaseContext,
  outgoing: Outgoing,
  { subject, original, theirs }: Informed,
): Promise<Decision> {
  const { write, change } = outgoing;
  const edit = withLocksFollowed(withoutInstructions(subject.edit, theirs.row), theirs.row);
  const known = { ...subject, edit };
  const informed = { ...ownPlan(outgoing, original, known, true), subject: known, theirs };
  // An action is reread only to tell what it changes.
  if (!change) return { to: 'send', plan: informed };
  const isThere = hasArrived(context, outgoing, informed);
  if (isThere && write.rebase.conflict) return { to: 'finish', plan: informed };
  const decided = await settleWithOthers(context, outgoing, informed);
  // The same bytes can go again under the same key. Merged anew, they would be applied a second time.
  const wasMerged = write.state.is === 'maybe-sent' && write.state.wasMerged;
  if (isThere && (decided.plan.isMerged || wasMerged)) return { to: 'finish', plan: informed };
  return decided.to === 'send'
    ? { to: 'send', plan: withCondition(context, outgoing, decided.plan) }
    : decided;
}

export async function planReplay(context: RebaseContext, outgoing: Outgoing): Promise<Decision> {
  const asMade = planAsMade(context, outgoing);
  const { subject } = asMade;
  if (subject && needsReread(context, outgoing, subject)) {
    const theirs = await reread(context, outgoing, subject);
    if (theirs.is === 'outage') return { to: 'wait' };
    if (theirs.is === 'deleted') return { to: 'fail' };
    if (theirs.is === 'renamed')
      return forRenamed(context, outgoing, { ...asMade, subject, theirs });
    if (theirs.is === 'there') return rebase(context, outgoing, { ...asMade, subject, theirs });
  }
  return { to: 'send', plan: await planUnread(context, outgoing, asMade) };
}
