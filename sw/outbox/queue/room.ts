/** Makes room for the outbox on a full disk, at the cost of cached reads. */
import { isQuotaError } from '../../storage/limits.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { Storage } from '../../storage/storage.js';

/** The shares of the cached entries that are kept, as a full disk refuses one try after another. */
const SHRINKING = [0.5, 0];
/** No estimate is exact enough to say that less than this cannot fit. */
const SMALL_BYTES = 65_536;

const bytesIn = ({ put = [], files = [] }: OutboxEdit): number =>
  [...put.map(({ body }) => body), ...files.map(([, bytes]) => bytes)].reduce(
    (sum, bytes) => sum + (bytes?.byteLength ?? 0),
    0,
  );

async function couldFit({ allCaches }: Storage, needed: number): Promise<boolean> {
  if (needed < SMALL_BYTES) return true;
  const sizes = await Promise.all(allCaches().map(({ eviction }) => eviction.size()));
  const { quota = 0, usage = 0 } = (await navigator.storage?.estimate()) ?? {};
  // A browser may report more room than there is. Only a figure that explains the failure is believed.
  const free = quota - usage < needed ? Math.max(quota - usage, 0) : 0;
  return sizes.reduce((sum, size) => sum + size, free) >= needed;
}

/** Rejects as `save` does. Nothing is evicted for an edit that would not fit even then. */
export async function makingRoom(
  storage: Storage,
  edit: OutboxEdit,
  save: () => Promise<void>,
): Promise<void> {
  for (const share of SHRINKING) {
    try {
      return await save();
    } catch (error) {
      if (!isQuotaError(error)) throw error;
      if (share === SHRINKING[0] && !(await couldFit(storage, bytesIn(edit)))) throw error;
      await Promise.allSettled(storage.allCaches().map(({ eviction }) => eviction.shrink(share)));
    }
  }
  return save();
}
