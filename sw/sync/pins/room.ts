/** Whether the browser would let this site store so many bytes more. */
import { valueOf } from '../../../src/core/clock.js';
import { isQuotaError } from '../../storage/limits.js';

/** What must stay free for the outbox, and since an estimate is rough. */
const SPARE_BYTES = 1e6;

/** Chromium's estimate always leaves 10 GB, but an empty file of that length is held to the real quota. */
async function reserve(bytes: number): Promise<void> {
  const folder = await navigator.storage.getDirectory();
  const name = `larder-room-${crypto.randomUUID()}`;
  try {
    const file = await (await folder.getFileHandle(name, { create: true })).createWritable();
    await file.truncate(Math.ceil(bytes)).finally(() => valueOf(file.abort()));
  } finally {
    await valueOf(folder.removeEntry(name));
  }
}

/** True where the browser does not say. */
export async function hasRoomFor(bytes: number): Promise<boolean> {
  const estimate = await valueOf(navigator.storage?.estimate?.() ?? Promise.resolve(undefined));
  const { quota = Infinity, usage = 0 } = estimate ?? {};
  const needed = bytes + Math.min(SPARE_BYTES, quota / 20);
  if (needed > quota - usage) return false;
  if (bytes < SPARE_BYTES) return true;
  return reserve(needed).then(
    () => true,
    (error: unknown) => !isQuotaError(error),
  );
}
