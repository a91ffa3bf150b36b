/** Finds what has changed in a pinned list since its last stamp, by as few bytes as the server allows. */
import { sameJson, type Row } from '../../../src/core/json.js';
import { idOf, valueAt } from '../../../src/core/records/shapes.js';
import {
  compareStamps,
  highestOf,
  justBefore,
  safeStamp,
  stampsIn,
  type Delta,
} from '../../../src/core/records/stamps.js';
import type { BackendLists, ListChanges } from '../../resources/backend.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import { listPageOf } from '../../resources/priming/list-page.js';
import type { PinRequests } from './requests.js';
import type { ListState } from './stored-pin.js';
import { walk, type Walked } from './walk.js';

/** A delta of several pages is followed by another, for what changed meanwhile. */
const MAX_ROUNDS = 3;
/** More rows than this with one stamp were made in bulk, and are not loaded again to find one more. */
const FEW_TIES = 100;
const FEW_TIES_SHARE = 0.01;

export interface DeltaSource {
  url: URL;
  place: ResourceMatch;
  backend: BackendLists;
  delta: Delta;
  requests: PinRequests;
}

export interface Found extends ListChanges, Pick<ListState, 'since' | 'isStrict'> {
  /** Those of `removed` that are known to be deleted, and the rest as they now are, where the server has said. */
  deleted: Set<string>;
  left: Map<string, Row>;
  time: number;
}

/** From which stamp to go on after these rows. */
export const stampAfter = (
  { rows, firstRows, pages }: Walked,
  field: string,
): string | undefined =>
  pages > 1
    ? safeStamp(stampsIn(rows, field), stampsIn(firstRows, field))
    : highestOf(stampsIn(rows, field));

const walkFrom = (url: URL, { place, backend, requests }: DeltaSource) =>
  walk(url, { place, backend }, (page) => requests.read(page));

/** The server's count of the list's rows, if a small request gives it. */
async function countOf(
  source: DeltaSource,
  { isPaged, isCountedInHeader }: ListState,
): Promise<number | undefined> {
  const { url, place, backend, requests } = source;
  const small = backend.countUrl(url, place);
  const method = !small && isCountedInHeader ? 'HEAD' : undefined;
  if (!small && !method && !isPaged) return undefined;
  return listPageOf(small ?? url, await requests.read(small ?? url, { method }), place).total;
}

/** Adds the rows that have gone without a word, such as those that the user may no longer see. Resolves to whether they could all be found. */
async function findDeletes(
  source: DeltaSource,
  state: ListState,
  keys: Set<string>,
  found: Found,
): Promise<boolean> {
  const { url, place, backend, delta } = source;
  const count = await countOf(source, state);
  if (count === undefined ? delta.deleted : count === keys.size) return true;
  const keysUrl = backend.keysUrl(url, place);
  const walked = keysUrl && (await walkFrom(keysUrl, source));
  const theirs = new Set(walked?.rows.map((row) => idOf(row, place.resource.format.id)));
  if (!walked?.isSteady || [...theirs].some((id) => !keys.has(id!))) return false;
  for (const id of keys)
    if (!theirs.has(id)) {
      found.rows.delete(id);
      found.removed.add(id);
    }
  return true;
}

/** Nothing if the list must be loaded again. `known` has its rows by their keys. */
export async function findChanges(
  source: DeltaSource,
  state: ListState,
  known: Map<string, Row>,
): Promise<Found | undefined> {
  const { url, place, backend, delta } = source;
  const keyOf = (row: Row) => idOf(row, place.resource.format.id)!;
  const isDeleted = (row: Row) => !!delta.deleted && !!valueAt(row, delta.deleted);
  const changesAt = (stamp: string, isAny: boolean) => backend.changesUrl(url, stamp, isAny, place);
  const { since, isStrict } = state;
  const found: Found = {
    rows: new Map(),
    removed: new Set(),
    deleted: new Set(),
    left: new Map(),
    since,
    isStrict,
    time: Infinity,
  };

  /** A row that changes in the same tick as the last one has the same stamp, and a strict server would never give it. */
  async function anyChanges(stamp: string): Promise<{ from: string; all: Walked }> {
    const isTie = (other: string) => compareStamps(other, stamp) === 0;
    const ties = stampsIn([...known.values(), ...found.rows.values()], delta.field).filter(
      isTie,
    ).length;
    const earlier =
      ties <= Math.max(FEW_TIES, known.size * FEW_TIES_SHARE) ? justBefore(stamp) : undefined;
    if (!found.isStrict || !earlier) {
      const all = await walkFrom(changesAt(stamp, true), source);
      const hasTies = stampsIn(all.rows, delta.field).some(isTie);
      if (hasTies || !earlier || place.resource.engine) return { from: stamp, all };
    }
    const all = await walkFrom(changesAt(earlier, true), source);
    found.isStrict ||= stampsIn(all.rows, delta.field).some(isTie);
    return { from: earlier, all };
  }

  /** A row that has changed, and is not among the list's own changed rows, is no longer in it. */
  function take(all: Walked, own: Walked): void {
    const inList = new Map(own.rows.map((row) => [keyOf(row), row]));
    for (const row of [...all.rows, ...own.rows]) {
      const id = keyOf(row);
      const listed = inList.get(id);
      const isGone = isDeleted(listed ?? row);
      if (listed && !isGone) {
        found.removed.delete(id);
        if (sameJson(listed, known.get(id))) found.rows.delete(id);
        else found.rows.set(id, listed);
      } else if (found.rows.delete(id) || known.has(id)) {
        found.removed.add(id);
        if (isGone) found.deleted.add(id);
        else if (!place.resource.engine) found.left.set(id, row);
      }
    }
  }

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const stamp = found.since!;
    const { from, all } = await anyChanges(stamp);
    const ownUrl = changesAt(from, false);
    const own =
      all.rows.length && ownUrl.href !== all.first.url.href ? await walkFrom(ownUrl, source) : all;
    if (!all.isSteady || !own.isSteady) return undefined;
    take(all, own);
    found.time = Math.min(found.time, all.time);
    found.since = highestOf([stamp, stampAfter(all, delta.field) ?? stamp]);
    if (all.pages === 1 || found.since === stamp) break;
  }
  const keys = new Set(
    [...known.keys(), ...found.rows.keys()].filter((id) => !found.removed.has(id)),
  );
  return (await findDeletes(source, state, keys, found)) ? found : undefined;
}
