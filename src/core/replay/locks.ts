/**
 * A lock is the value by which a server refuses an edit of an old copy. The app never saw the replies to its
 * queued writes, so its locks may be outdated by the user's own edits. These functions give the newer ones.
 */
import { sameJson, type Json, type Row } from '../json.js';
import { isScalar, lettersIn, timeIn } from '../records/spelling.js';
import { serverEditOf, hasSurprises, type FieldEdit } from './server-edits.js';
import { at, isAt, leavesOf, nameOf, type Leaf } from './leaves.js';
import { clashesWithActions } from './merge.js';
import { hasSameForm, isEcho, type Replayed } from './replayed.js';
import { mayBeLock, mayBeStamp, movesLikeLock } from './server-fields.js';

/** A lock's place in a request, and the value that it should have. */
export type Lock =
  | ({ in: 'body' } & Leaf)
  | { in: 'query'; name: string; value: string }
  | { in: 'header'; value: string };

/** The locks that a request has outside its body. */
export interface CarriedLocks {
  query: [name: string, value: string][];
  ifMatch?: string;
}

/** The ETags that the app may hold, and the one that they stand for. */
export interface EtagEdit {
  was: string[];
  now: string;
}

const inBody = (leaf: Leaf): Lock => ({ in: 'body', ...leaf });

/** The locks as the user's own writes have left them, each with the values that the app may hold. */
const raisedLocks = ({ drift, server }: Replayed): (Leaf & Pick<FieldEdit, 'was'>)[] =>
  Object.entries(drift)
    .filter(([, { cause }]) => cause === 'stamped')
    .map(([name, { now, was }]) => ({ path: JSON.parse(name) as string[], value: now, was }))
    .filter((leaf) => mayBeLock(server, leaf));

function newerInBody(edit: Replayed): Lock[] {
  const { sent, drift, server, isOutdated } = edit;
  const leaves = leavesOf(sent);
  // A version that is the body's only field may be the user's edit, so it is not refreshed.
  if (leaves.length < 2) return [];
  return leaves.flatMap((leaf) => {
    const known = serverEditOf(drift, leaf);
    if (known?.cause !== 'stamped' || !hasSameForm(leaf.value, known.now)) return [];
    const isLock = isOutdated ? movesLikeLock(server, leaf, known.now) : mayBeLock(server, leaf);
    return isLock ? inBody({ ...leaf, value: known.now }) : [];
  });
}

/** A parameter may be the API's own version, so unless the lock is declared the server must have refused it. */
function newerInQuery(edit: Replayed, { query }: CarriedLocks): Lock[] {
  // `rev` stands for the field `_rev`.
  const isNamed = (name: string, { path }: Leaf) => lettersIn(path.at(-1)) === lettersIn(name);
  return (edit.isOutdated || edit.server.lock ? query : []).flatMap(([name, given]): Lock[] => {
    const lock = raisedLocks(edit).find(
      (one) => isNamed(name, one) && one.was.some((old) => isScalar(old) && `${old}` === given),
    );
    return isScalar(lock?.value) ? [{ in: 'query', name, value: `${lock.value}` }] : [];
  });
}

/** The locks that only the user's own writes have outdated. */
export function newerLocks(edit: Replayed, carried: CarriedLocks, etag?: EtagEdit): Lock[] {
  if (clashesWithActions(edit).length) return [];
  const inHeader: Lock[] =
    carried.ifMatch && etag?.was.includes(carried.ifMatch)
      ? [{ in: 'header', value: etag.now }]
      : [];
  return [...newerInBody(edit), ...newerInQuery(edit, carried), ...inHeader];
}

/** The server's own locks, for an edit that the app has chosen over theirs. */
export function openedLocks(
  edit: Replayed,
  { query, ifMatch }: CarriedLocks,
  theirs: { row: Row; etag?: string },
): Lock[] {
  const locks = leavesOf(theirs.row).filter((leaf) => mayBeLock(edit.server, leaf));
  const opened = locks.flatMap((lock): Lock[] => {
    const { path, value } = lock;
    const [sent, base] = [at(edit.sent, path), at(edit.base, path)];
    const isCopied = (old: Json) =>
      isEcho(edit, { path, value: old }) || !!serverEditOf(edit.drift, { path, value: old });
    if (sent !== undefined) return isCopied(sent) ? [inBody(lock)] : [];
    const [name] =
      query.find(
        ([name, given]) => lettersIn(name) === lettersIn(path.at(-1)) && given === `${base}`,
      ) ?? [];
    return name && isScalar(value) ? [{ in: 'query', name, value: `${value}` }] : [];
  });
  return ifMatch && theirs.etag ? [...opened, { in: 'header', value: theirs.etag }] : opened;
}

/** Those that an edit of a record which was made offline lacks. Beside a version, a time of change is no lock. */
export function missingLocks(edit: Replayed): Leaf[] {
  const { sent, server } = edit;
  if (
    leavesOf(sent).some(
      (leaf) =>
        mayBeLock(server, leaf) && raisedLocks(edit).some(isAt(leaf)) && !timeIn(leaf.value),
    )
  )
    return [];
  const locks = raisedLocks(edit);
  const versions = locks.filter(({ value }) => !timeIn(value));
  return (versions.length ? versions : locks).filter(({ path }) => at(sent, path) === undefined);
}

/**
 * An earlier write may have raised a lock from a value that Larder never saw. The app's value is taken for
 * that one, if the user's own write was the last and left the record just as the app's copy shows it.
 */
export function withLocksFollowed(edit: Replayed, latest: Row): Replayed {
  const followed = leavesOf(edit.base ?? {}).flatMap((leaf): [string, FieldEdit][] => {
    const known = edit.drift[nameOf(leaf.path)];
    const isUnfollowed =
      known?.cause === 'stamped' &&
      edit.madeAt < known.time &&
      mayBeStamp(edit.server, leaf) &&
      ![known.now, ...known.was].some((value) => sameJson(value, leaf.value));
    return isUnfollowed && sameJson(known.now, at(latest, leaf.path))
      ? [[nameOf(leaf.path), { ...known, was: [...known.was, leaf.value] }]]
      : [];
  });
  if (!followed.length || hasSurprises(edit.drift, { ...edit, went: {}, after: latest }))
    return edit;
  return { ...edit, drift: { ...edit.drift, ...Object.fromEntries(followed) } };
}
