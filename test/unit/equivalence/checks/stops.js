import { keyFieldOf } from '../habits.js';
import { nameOf, wasReported } from '../journal.js';
import { creatorOf } from '../records.js';

const PASSED_ON = { 'error before': 500, 'error after': 500, throttled: 429 };

function excuseForCreate(write, { journal, habits }) {
  const made = write.attempts.find(({ applied }) => applied);
  if (made && journal.lostItsReply(write)) {
    if (made.exchange.isBatch) return 'the reply to a batch was lost';
    if (journal.applicationsTo(made.after.handle).length) return 'somebody changed the new row';
  }
  if (habits.onUnsure !== 'look-first' || write.stopped?.reason !== 'unsure') return undefined;
  if (made) return journal.wasLost(made.exchange) ? 'look-first is unsure' : undefined;
  const wasCutOff =
    journal.exchanges.some((exchange) => exchange.write === write && !exchange.heard) ||
    journal.kills.some((at) => at > write.madeMs);
  const hasStrangeRow = journal.applications.some(
    ({ write: other, exchange, tick }) =>
      other.kind === 'create' &&
      other.resource === write.resource &&
      tick > journal.exchanges[0].tick &&
      (other.user !== write.user || journal.wasLost(exchange)),
  );
  return wasCutOff && hasStrangeRow ? 'look-first is unsure' : undefined;
}

function excuseForEdit(write, { journal, habits }) {
  const { kind, user, target, copy, request, set } = write;
  const hasLock = !!request.ifMatch || habits.lock in (request.body ?? {});
  const hasSlug = keyFieldOf(write.resource, habits) === 'slug';
  const holds = habits.conflicts === 'hold' && write.stopped?.reason === 'conflict';
  const last = write.attempts.at(-1);
  // Whether a change to the record that the app has not seen can stop this write.
  const isStoppedBy = ({ before, after }) =>
    !after ||
    hasLock ||
    holds ||
    (hasSlug && before?.key !== after.key) ||
    (kind === 'whole' && habits.uniqueTitles && before?.values.title !== after.values.title);

  const theirs = journal
    .applicationsTo(target)
    .filter(({ write: other, tick }) => other.user !== user && tick > copy.freshAt)
    .filter(({ tick }) => holds || !last || !last.exchange.heard || tick < last.tick);
  if (theirs.some(isStoppedBy)) return 'somebody else changed the record';

  const own = journal.earlierOwn(write);
  const wasRenamedUnseen = own.some(({ attempts }) =>
    attempts.some(
      ({ status, before, after, applied }) =>
        applied && habits.repliesEmpty && status === 200 && before.key !== after.key,
    ),
  );
  if (hasSlug && wasRenamedUnseen) return 'an empty reply hid the new key';
  const appliedUnheard = ({ attempts }) =>
    attempts.some(({ applied, exchange }) => applied && journal.wasLost(exchange));
  if (holds && own.some((one) => one.kind === 'add' && appliedUnheard(one)))
    return 'a counter rose while the reply was lost';
  if (holds && own.some(({ stopped }) => stopped?.state === 'held'))
    return 'the copy showed an edit that is still held';
  const refusedFirst = write.attempts.find(({ error }) => error);
  if (
    habits.honoursKeys &&
    last?.error &&
    last.error === refusedFirst.error &&
    last !== refusedFirst
  )
    return 'the server repeated its refusal of a first attempt';

  const waitsForChoice = write.stopped?.reason === 'dependency';
  if (waitsForChoice && own.some(({ stopped }) => stopped?.state === 'held'))
    return "an earlier edit of the record waits for the app's choice";

  const leftCopyStale = (one) =>
    one.answer === 204 && one.gotServersReply && one.made > copy.freshAt;
  if ((hasLock || hasSlug || holds) && own.some(leftCopyStale))
    return 'the app had an empty reply itself, and could not reload its copy';

  const unheard = [...own, write].flatMap((one) => journal.unheardApplications(one));
  if (unheard.some(isStoppedBy)) return 'a reply about the record was lost';

  const lostFirstReply = (one) => appliedUnheard(one) && habits.respells;
  if ((hasLock || holds) && [...own, write].some(lostFirstReply))
    return 'the server respelled a value whose reply was lost';
  const echoesRefused = own.some((one) => wasReported(one) && 'title' in one.set);
  if (kind === 'whole' && !('title' in set) && echoesRefused && last?.status === 422)
    return 'the copy had a title that was refused';
}

function ownExcuse(write, judge) {
  const { journal, refusedOnline } = judge;
  const { answer, stopped } = write;
  if (answer === 'killed') return 'the worker was killed before it answered';
  const passesOn = ({ write: sent, fault }) => sent === write && PASSED_ON[fault] === answer;
  if (journal.exchanges.some(passesOn)) return 'the app had the error of a first attempt';
  if (
    stopped?.reason === 'unsure' &&
    journal.exchanges.some((one) => one.write === write && one.fault === 'moved')
  )
    return 'a redirect may have made a GET of it';
  if (write.alwaysMeets && stopped) return 'this write alone never gets through';
  if (refusedOnline.has(write)) return 'it is refused online too';
  const creates = [write.target, write.list].map((handle) => journal.writes[creatorOf(handle)]);
  if (stopped && creates.some((create) => create?.stopped && create.user === write.user))
    return 'it names a record whose create has stopped';
  return write.kind === 'create' ? excuseForCreate(write, judge) : excuseForEdit(write, judge);
}

/** Reporting a write is no way out: each that was failed, held or refused needs a cause. */
export function checkStops(judge) {
  for (const write of judge.journal.appWrites.filter(wasReported)) {
    const { stopped, answer, transaction = [] } = write;
    const excuse =
      ownExcuse(write, judge) ??
      (transaction.some((other) => ownExcuse(other, judge))
        ? 'its transaction has stopped'
        : undefined);
    const outcome = stopped ? `${stopped.state}: ${stopped.reason}` : `answered ${answer}`;
    judge.demand(
      excuse,
      `needlessly ${outcome}`,
      `${nameOf(write)} would have gone through online`,
    );
  }
}
