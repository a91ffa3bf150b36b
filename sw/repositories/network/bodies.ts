/** Reads a response's body once, beside the page, for all who need its bytes. */
import { ended, LATE, within } from '../../../src/core/clock.js';
import { hasNoBody } from '../../../src/core/http/messages.js';
import type { Limits } from '../../storage/limits.js';

/** A body that goes on for longer is a stream, whatever its type. */
const LONGEST_MS = 120_000;
/** Nothing waits longer for a body that is known to end: Chromium fails one whose event lasts five minutes. */
export const LONGEST_WAIT_MS = 240_000;

type Bytes = Promise<ArrayBuffer | undefined>;

export interface Bodies {
  /** The body, leaving `response` unread. `undefined` if it is too large or too slow; rejects if it breaks. */
  read(response: Response): Bytes;
  /** Gives up the reading of a body that may never end. */
  stop(response: Response): void;
  /** The readings that have begun. */
  readings: WeakMap<Response, Bytes>;
}

type Stoppers = WeakMap<Response, () => unknown>;

async function readUpTo(response: Response, limit: number, stoppers: Stoppers): Bytes {
  const { headers } = response;
  const length = Number(headers.get('content-length') ?? NaN);
  const isPlain = response.type === 'basic' && !headers.has('content-encoding');
  if (isPlain && length > limit) return undefined;
  const copy = response.clone();
  if (!copy.body || hasNoBody(response.status)) return copy.arrayBuffer();
  if (isPlain && length >= 0) {
    const whole = await within(copy.arrayBuffer(), LONGEST_WAIT_MS);
    if (whole === LATE) return undefined;
    // WebKit ends a body that was cut short without an error.
    if (whole.byteLength < length) throw new TypeError('[larder] The reply was cut short.');
    return whole;
  }

  const reader = copy.body.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  let cut = false;
  const stop = () => ((cut = true), ended(reader.cancel()));
  stoppers.set(response, stop);
  const timer = setTimeout(stop, LONGEST_MS);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      chunks.push(next.value);
      if ((size += next.value.length) > limit) void stop();
    }
  } finally {
    clearTimeout(timer);
  }
  if (cut) return undefined;
  const bytes = new Uint8Array(size);
  chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
  return bytes.buffer;
}

export function createBodies(limits: Limits): Bodies {
  const readings: Bodies['readings'] = new WeakMap();
  const stoppers: Stoppers = new WeakMap();
  return {
    readings,
    stop: (response) => void stoppers.get(response)?.(),
    read(response) {
      if (!readings.has(response))
        readings.set(response, readUpTo(response, limits.maxEntryBytes, stoppers));
      return readings.get(response)!;
    },
  };
}

/** A copy that shares the reading. */
export function sharedClone({ readings }: Bodies, response: Response): Response {
  const clone = response.clone();
  if (readings.has(response)) readings.set(clone, readings.get(response)!);
  return clone;
}
