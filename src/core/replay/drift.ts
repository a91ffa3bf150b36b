/**
 * An app whose write was queued never sees the server's reply to it, so its copy of the record drifts
 * from the server's: an old version, an untrimmed title. This keeps track of what stands for what.
 */
import { sameJson, type Json, type Row } from '../json.js';
import { isRespelling } from '../spelling.js';
import { at, leavesOf, nameOf, withLeaves, type Leaf } from './leaves.js';
import { isNamedAsLock } from './locks.js';

const MAX_OLD_VALUES = 20;

export interface FieldDrift {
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
export type Drift = Record<string, FieldDrift>;

/** What has become of this value, if it is one that has drifted. */
export function driftOf(drift: Drift, { path, value }: Leaf): FieldDrift | undefined {
  const known = drift[nameOf(path)];
  return known?.was.some((old) => sameJson(old, value)) ? known : undefined;
}

/** The locks as the user's own writes have left them, each with the values that the app may hold. */
export const stampedLocks = (drift: Drift): (Leaf & Pick<FieldDrift, 'was'>)[] =>
  Object.entries(drift)
    .filter(([, { cause }]) => cause === 'stamped')
    .map(([name, { now, was }]) => ({ path: JSON.parse(name) as string[], value: now, was }))
    .filter(isNamedAsLock);

/** The record that the server has, if nobody else has written since the app's copy was `base`. */
export const expectedFrom = (base: Row, drift: Drift, madeAt: number): Row =>
  withLeaves(
    base,
    leavesOf(base).flatMap((leaf) => {
      const known = driftOf(drift, leaf);
      return known && known.cause !== 'unknown' && madeAt < known.time
        ? { ...leaf, value: known.now }
        : [];
    }),
  );

/** A write that the server has taken. */
export interface Exchange {
  /** The app's copy before it. A create has none, or an empty one if its locks are to be followed. */
  base?: Row;
  /** The fields as the app sent them, and as they went. */
  sent: Row;
  went: Row;
  madeAt: number;
  keyField: string;
  /** The server's record just before it, if that was read, and just after. */
  before?: Row;
  after: Row;
  /** `after` is not from the write's own reply. */
  isReread?: boolean;
  /** The record as the server gave it some time before. */
  lastSeen?: Row;
}

/** Whether the server's record differs in more than a write of `went` explains. */
export function hasSurprises(
  drift: Drift,
  { base = {}, went, madeAt, keyField, after }: Exchange,
): boolean {
  const explained = withLeaves(expectedFrom(base, drift, madeAt), leavesOf(went));
  return leavesOf(explained).some((leaf) => {
    const value = at(after, leaf.path);
    return (
      value !== undefined &&
      leaf.path.join() !== keyField &&
      !isNamedAsLock(leaf) &&
      !isRespelling(leaf.value, value)
    );
  });
}

/** A version that has risen by one leaves no room for a second write. */
export const wasAlone = ({ went, after }: Exchange): boolean =>
  leavesOf(went).some(
    (leaf) => isNamedAsLock(leaf) && at(after, leaf.path) === Number(leaf.value) + 1,
  );

/** An action sends no fields, so all that it changes may be its own. */
const changesText = (from: Row, { sent, keyField, after }: Exchange): boolean =>
  leavesOf(sent).length > 0 &&
  leavesOf(from).some((leaf) => {
    const value = at(after, leaf.path);
    const isExplained =
      leaf.path.join() === keyField || isNamedAsLock(leaf) || Number.isInteger(value);
    return value !== undefined && !isExplained && !isRespelling(leaf.value, value);
  });

/** A read may yet give the app a lock that its copy lacks, so those are followed too. */
function followUnseenLocks(
  drift: Drift,
  { base, sent, before, after, lastSeen }: Exchange,
  isCertain: boolean,
  time: number,
): Drift {
  const unseen = leavesOf(after).filter(
    (leaf) =>
      base && isNamedAsLock(leaf) && (at(base, leaf.path) ?? at(sent, leaf.path)) === undefined,
  );
  return Object.fromEntries(
    unseen.map(({ path, value: now }): [string, FieldDrift] => {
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

export function driftAfter(drift: Drift, exchange: Exchange, time: number): Drift {
  const { base = {}, sent, went, madeAt, before, after } = exchange;
  const next = { ...drift };
  const isAction = !Object.keys(sent).length;
  const startingPoint = withLeaves(before ?? expectedFrom(base, drift, madeAt), leavesOf(went));
  const hasPassedLock = leavesOf(went).some(
    (leaf) => isNamedAsLock(leaf) && !sameJson(leaf.value, at(after, leaf.path)),
  );
  // Somebody else may have written between the reread and the send, but hardly only to raise a count.
  const isCertain =
    hasPassedLock ||
    !hasSurprises(drift, exchange) ||
    (!!before && !changesText(startingPoint, exchange));

  const isBlind = isAction || (!!exchange.isReread && !wasAlone(exchange));

  function causeOf(leaf: Leaf, old: FieldDrift | undefined): FieldDrift['cause'] {
    if (at(sent, leaf.path) === undefined)
      return isCertain || leaf.path.join() === exchange.keyField ? 'stamped' : 'unknown';
    const isUsersOwn = !old && !sameJson(leaf.value, at(base, leaf.path));
    return isUsersOwn && !isNamedAsLock(leaf) ? 'respelled' : 'stamped';
  }

  for (const leaf of leavesOf(withLeaves(base, leavesOf(sent)))) {
    const name = nameOf(leaf.path);
    const [from, now] = [at(startingPoint, leaf.path), at(after, leaf.path)];
    const chain = sameJson(drift[name]?.now, from) ? drift[name] : undefined;
    const old = chain && driftOf(drift, leaf);
    // Unless the server started from the app's value, or from what stands for it, somebody else has written.
    if (now === undefined || !(old || sameJson(from, leaf.value))) continue;
    const was = [...(chain?.was ?? []), ...(old ? [] : [leaf.value])].filter(
      (value) => !sameJson(value, now),
    );
    const cause =
      chain && (sameJson(from, now) || chain.cause === 'unknown')
        ? chain.cause
        : causeOf(leaf, old);
    const isByAction = sameJson(from, now)
      ? chain?.isByAction
      : isBlind && (isAction || !isRespelling(from, now));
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
