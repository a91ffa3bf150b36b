/**
 * An app whose write was queued never sees the server's reply to it, so its copy of the record drifts
 * from the server's: an old version, an untrimmed title. This keeps track of what stands for what.
 */
import { sameJson, type Json, type Row } from '../json.js';
import { isRespelling } from '../records/spelling.js';
import { at, leavesOf, nameOf, withLeaves, type Leaf } from './leaves.js';
import {
  hasAdvanced,
  isSameValue,
  isStamp,
  mayBeLock,
  mayBeStamp,
  type FieldFacts,
} from './server-fields.js';

const MAX_OLD_VALUES = 20;

export interface FieldEdit {
  /** What the app may hold. */
  was: Json[];
  now: Json;
  /**
   * `stamped`: the server changed a value that the user left alone. `respelled`: it changed one that
   * the user gave. `unknown`: somebody else may have changed it.
   */
  cause: 'stamped' | 'respelled' | 'unknown';
  /**
   * It changed across an action, or a write whose result only a reread showed. Nothing tells their own
   * doing from somebody else's.
   */
  isByAction?: boolean;
  /** When it was last seen. */
  time: number;
}

/** By the name of each field's path. */
export type ServerEdits = Record<string, FieldEdit>;

/** What has become of this value, if it is one that has drifted. */
export function serverEditOf(drift: ServerEdits, { path, value }: Leaf): FieldEdit | undefined {
  const known = drift[nameOf(path)];
  return known?.was.some((old) => sameJson(old, value)) ? known : undefined;
}

/** The record that the server has, if nobody else has written since the app's copy was `base`. */
export const expectedFrom = (base: Row, drift: ServerEdits, madeAt: number): Row =>
  withLeaves(
    base,
    leavesOf(base).flatMap((leaf) => {
      const known = serverEditOf(drift, leaf);
      return known && known.cause !== 'unknown' && madeAt < known.time
        ? { ...leaf, value: known.now }
        : [];
    }),
  );

/** A write that the server has taken. */
export interface ReplayedEdit {
  /** The app's copy before it. A create has none, or an empty one if its locks are to be followed. */
  base?: Row;
  /** The fields as the app sent them, and as they went. */
  sent: Row;
  went: Row;
  madeAt: number;
  keyField: string;
  server: FieldFacts;
  /** The server's record just before it, if that was read, and just after. */
  before?: Row;
  after: Row;
  /** `after` is not from the write's own reply. */
  isReread?: boolean;
  /** The record as the server gave it some time before. */
  lastSeen?: Row;
}

/** Whether the write explains what has become of this value. The server may respell a new value in any way. */
function isExplained(leaf: Leaf, { base, went, keyField, server, after }: ReplayedEdit): boolean {
  const value = at(after, leaf.path);
  if (value === undefined || leaf.path.join() === keyField || mayBeStamp(server, leaf)) return true;
  const given = at(went, leaf.path);
  return given === undefined || sameJson(given, at(base, leaf.path))
    ? isSameValue(server, leaf, leaf.value, value)
    : isRespelling(leaf.value, value);
}

/** Whether the server's record differs in more than a write of `went` explains. */
export function hasSurprises(drift: ServerEdits, exchange: ReplayedEdit): boolean {
  const { base = {}, went, madeAt } = exchange;
  const explained = withLeaves(expectedFrom(base, drift, madeAt), leavesOf(went));
  return leavesOf(explained).some((leaf) => !isExplained(leaf, exchange));
}

/** A version that has risen by one leaves no room for a second write. */
export const wasAlone = ({ went, after, server }: ReplayedEdit): boolean =>
  leavesOf(went).some(
    (leaf) => mayBeLock(server, leaf) && at(after, leaf.path) === Number(leaf.value) + 1,
  );

/** An action sends no fields, so all that it changes may be its own. */
const changesText = (from: Row, exchange: ReplayedEdit): boolean =>
  leavesOf(exchange.sent).length > 0 &&
  leavesOf(from).some(
    (leaf) => !isExplained(leaf, exchange) && !Number.isInteger(at(exchange.after, leaf.path)),
  );

/** A read may yet give the app a lock that its copy lacks, so those are followed too. */
function followUnseenLocks(
  drift: ServerEdits,
  { base, sent, before, after, lastSeen, server }: ReplayedEdit,
  isCertain: boolean,
  time: number,
): ServerEdits {
  const unseen = leavesOf(after).filter(
    (leaf) =>
      base &&
      mayBeStamp(server, leaf) &&
      (at(base, leaf.path) ?? at(sent, leaf.path)) === undefined,
  );
  return Object.fromEntries(
    unseen.map(({ path, value: now }): [string, FieldEdit] => {
      const old = drift[nameOf(path)];
      const from = at(before, path) ?? old?.now ?? at(lastSeen, path);
      const was =
        isCertain && from !== undefined
          ? [...(sameJson(old?.now, from) ? old!.was : []), from]
          : [];
      return [
        nameOf(path),
        {
          was: was.filter((value) => !sameJson(value, now)).slice(-MAX_OLD_VALUES),
          now,
          cause: 'stamped',
          time,
        },
      ];
    }),
  );
}

export function serverEditsAfter(
  drift: ServerEdits,
  exchange: ReplayedEdit,
  time: number,
): ServerEdits {
  const { base = {}, sent, went, madeAt, before, after, server } = exchange;
  const next = { ...drift };
  const isAction = !Object.keys(sent).length;
  const startingPoint = withLeaves(before ?? expectedFrom(base, drift, madeAt), leavesOf(went));
  const hasPassedLock = leavesOf(went).some(
    (leaf) => mayBeLock(server, leaf) && !isRespelling(leaf.value, at(after, leaf.path)),
  );
  // If only integers differ from the reread, assume that our own write changed them.
  const isCertain =
    hasPassedLock ||
    !hasSurprises(drift, exchange) ||
    (!!before && !changesText(startingPoint, exchange));

  const isBlind = isAction || (!!exchange.isReread && !wasAlone(exchange));

  /** Whether somebody else may have made this change, for all that the write seems to explain it. */
  function isInDoubt(leaf: Leaf, from: Json | undefined, now: Json): boolean {
    const isGiven = at(sent, leaf.path) !== undefined && !sameJson(leaf.value, at(base, leaf.path));
    if (isBlind)
      return (
        isAction || !(isGiven ? isRespelling(from, now) : isSameValue(server, leaf, from, now))
      );
    // A name alone does not show that the server has changed it.
    const isSeen = isStamp(server, leaf) || (!!before && hasAdvanced(from, now));
    return !isGiven && mayBeStamp(server, leaf) && !isSeen && !isSameValue(server, leaf, from, now);
  }

  function causeOf(leaf: Leaf, old: FieldEdit | undefined): FieldEdit['cause'] {
    if (at(sent, leaf.path) === undefined)
      return isCertain || leaf.path.join() === exchange.keyField ? 'stamped' : 'unknown';
    const isUsersOwn = !old && !sameJson(leaf.value, at(base, leaf.path));
    const isOverridden =
      mayBeStamp(server, leaf) && !isRespelling(leaf.value, at(after, leaf.path));
    return isUsersOwn && !isOverridden ? 'respelled' : 'stamped';
  }

  for (const leaf of leavesOf(withLeaves(base, leavesOf(sent)))) {
    const name = nameOf(leaf.path);
    const [from, now] = [at(startingPoint, leaf.path), at(after, leaf.path)];
    const chain = sameJson(drift[name]?.now, from) ? drift[name] : undefined;
    const old = chain && serverEditOf(drift, leaf);
    // Unless the server started from the app's value, or from what stands for it, somebody else has written.
    if (now === undefined || !(old || sameJson(from, leaf.value))) continue;
    const was = [...(chain?.was ?? []), ...(old ? [] : [leaf.value])].filter(
      (value) => !sameJson(value, now),
    );
    const cause =
      chain && (sameJson(from, now) || chain.cause === 'unknown')
        ? chain.cause
        : causeOf(leaf, old);
    const isByAction = sameJson(from, now) ? chain?.isByAction : isInDoubt(leaf, from, now);
    if (was.length)
      next[name] = {
        was: was.slice(-MAX_OLD_VALUES),
        now,
        cause,
        time,
        ...(isByAction && { isByAction }),
      };
    else delete next[name];
  }
  return { ...next, ...followUnseenLocks(drift, exchange, isCertain, time) };
}

/** A later write's `base`, without the values of an earlier write that the server never took. */
export function withoutUndone(base: Row, untaken: Leaf[], before?: Row): Row {
  const restored = untaken.flatMap(({ path, value }) => {
    const earlier = at(before, path);
    return earlier !== undefined && sameJson(at(base, path), value) ? { path, value: earlier } : [];
  });
  return withLeaves(base, restored);
}
