import { nameOf, wasReported } from '../journal.js';
import { editableFields, spelled } from '../records.js';

/** No two writes give these the same value, so it is plain who saw which. */
const TRACEABLE = ['title', 'note', 'price'];

const changes = ({ before, after }, field) => before?.values[field] !== after?.values[field];

/** The application that gave the field the value that `application` found. */
function lastChangeOf(field, application, { applications }) {
  const { handle } = application.before;
  return applications
    .slice(0, applications.indexOf(application))
    .findLast((other) => other.after?.handle === handle && changes(other, field));
}

/** Whether the worker had heard of `change` when the app wrote, so that the app may have too. */
const wasKnown = (change, { write, tick }, { exchanges }) =>
  exchanges.some(
    (exchange) =>
      exchange.user === write.user &&
      exchange.heard &&
      exchange.tick < Math.min(write.answered, tick) &&
      exchange.shows.some(
        ({ handle, version }) => handle === change.after.handle && version >= change.after.version,
      ),
  );

function lockWasRefreshed({ write: { request }, sent }, { lock }) {
  const lockOf = ({ ifMatch, body }) => (lock === 'if-match' ? ifMatch : body?.[lock]);
  return !!lock && !!lockOf(request) && lockOf(request) !== lockOf(sent);
}

/** Why Larder could not have seen `change` before it sent the write. */
function excuseForBlindness(change, application, { journal, habits }) {
  const { write, tick, exchange, before } = application;
  if (exchange.isBatch) return 'a batch is not merged';
  if (habits.writes === 'queue' && !write.transaction && tick < write.answered)
    return 'a first attempt goes as it would online';
  const earlier = journal.exchanges.filter((other) => other.tick > write.made && other.tick < tick);
  const sinceLastSend = earlier.slice(earlier.findLastIndex((other) => other.write === write) + 1);
  const reread = sinceLastSend.findLast(
    ({ isRead, about, user, heard, ms, arrivesIn }) =>
      isRead &&
      !(heard && ms + arrivesIn > exchange.ms) &&
      (about === before.handle || (habits.itemGet !== 'record' && !about)) &&
      user === write.user,
  );
  if (reread && !reread.heard) return 'the reread failed';
  return reread?.tick < change.tick ? 'the change came after the reread' : undefined;
}

/** Why a whole record may have changed a field that the user left alone. */
function excuseForEcho(field, application, judge) {
  const { journal, habits } = judge;
  const { write } = application;
  if (journal.earlierOwn(write).some((own) => field in own.set && wasReported(own)))
    return 'the copy had a value from a write that was reported';
  const change = lastChangeOf(field, application, journal);
  if (change.write.user === write.user) return undefined;
  if (wasKnown(change, application, journal)) return 'the worker knew more than the app';
  if (lockWasRefreshed(application, habits)) return undefined;
  if (write.conflict) return 'a conflict event fired';
  return excuseForBlindness(change, application, judge);
}

/** Where the user set a field that somebody else had changed unseen, the lock or an event says so. */
function checkClash(field, application, judge) {
  const { journal, habits, complain, demand } = judge;
  const { write, before } = application;
  const change = lastChangeOf(field, application, journal);
  // Online, the app's copy would not have shown a value that the server refused.
  const refused = journal
    .earlierOwn(write)
    .filter(
      (own) =>
        own.copy &&
        field in own.set &&
        wasReported(own) &&
        !own.attempts.some(({ applied }) => applied),
    );
  const wasSeen = [write, ...refused].some(
    ({ copy }) => spelled(field, copy.row[field], habits) === before.values[field],
  );
  if (change.write.user === write.user || wasSeen || wasKnown(change, application, journal)) return;
  const what = `${nameOf(write)} replaced the ${field} of ${nameOf(change.write)}`;
  if (lockWasRefreshed(application, habits)) return complain('the lock was defeated', what);
  // Online, the user's value would have replaced an earlier change just the same.
  if (change.tick < write.made) return;
  const excuse = write.conflict
    ? 'a conflict event fired'
    : excuseForBlindness(change, application, judge);
  demand(excuse, 'overwritten without a conflict event', what);
}

/**
 * Looks at what an applied edit did to values that were there before. Gives the fields that the
 * user left alone, and that an excused stale copy changed nonetheless.
 */
export function checkOverwrites(application, judge) {
  const { write, before, after } = application;
  const stale = {};
  if (!write.request || !before || !after) return stale;
  for (const field of editableFields(write.resource).filter((name) => changes(application, name))) {
    if (field in write.set) {
      if (TRACEABLE.includes(field)) checkClash(field, application, judge);
    } else if (write.kind === 'whole') {
      const excuse = excuseForEcho(field, application, judge);
      const what = `${nameOf(write)} changed ${field}, which the user left alone`;
      judge.demand(excuse, 'a stale value was not merged', what);
      if (excuse) stale[field] = after.values[field];
    }
  }
  return stale;
}
