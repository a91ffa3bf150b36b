import { nameOf, wasReported } from '../journal.js';
import { sameRecord, spelled } from '../records.js';

const SETS_VALUES = ['whole', 'partial', 'patch'];

/** Why the server may have applied a write again after `earlier`. */
function excuseForRepeat(earlier, again, { journal, habits }) {
  const { write, exchange, after } = earlier;
  if (!journal.wasLost(exchange)) return undefined;
  if (SETS_VALUES.includes(write.kind)) return 'an edit is repeated after a lost reply';
  if (habits.honoursKeys) return undefined;
  if (write.kind !== 'create' || habits.onUnsure === 'resend' || exchange.isBatch)
    return 'at least once, on a server that ignores keys';
  const wasAltered = journal.applicationsTo(after.handle).some(({ tick }) => tick < again.tick);
  return wasAltered ? 'somebody changed the row that look-first looked for' : undefined;
}

/** Why a write that the app takes for done may never have been applied. */
function excuseForAbsence(write, { journal, habits, server }) {
  const { kind, target, set, made } = write;
  if (kind === 'delete')
    return server.tables.byHandle(target) ? undefined : 'the record to delete was gone';
  if (!SETS_VALUES.includes(kind)) return undefined;
  const later = journal.applicationsTo(target).filter(({ tick }) => tick > made);
  const states = [...later.map(({ before }) => before), server.tables.byHandle(target)];
  const hasValues = (row) =>
    Object.entries(set).every(([field, value]) =>
      field === 'list'
        ? sameRecord(row.values.list, value)
        : row.values[field] === spelled(field, value, habits),
    );
  return states.some((row) => row && hasValues(row))
    ? 'the record had the values already'
    : undefined;
}

/** Each write is applied once and in its user's order, or the app is told. None is left waiting. */
export function checkDelivery(judge) {
  const { journal, complain, demand } = judge;
  for (const write of journal.appWrites) {
    const applied = write.attempts.filter((attempt) => attempt.applied);
    if (write.waiting) complain('still pending', nameOf(write));
    else if (!applied.length && !wasReported(write))
      demand(
        excuseForAbsence(write, judge),
        'lost in silence',
        `${nameOf(write)} was never applied`,
      );
    if (write.stopped && !write.stopped.reason) complain('stopped without a reason', nameOf(write));
    for (const [place, again] of applied.slice(1).entries())
      demand(excuseForRepeat(applied[place], again, judge), 'applied twice', nameOf(write));
  }

  const latest = new Map();
  for (const { write, exchange } of journal.applications) {
    const { number } = exchange.isBatch ? write.transaction[0] : write;
    if (number < latest.get(write.user)) complain('out of order', nameOf(write));
    latest.set(write.user, number);
  }
}
