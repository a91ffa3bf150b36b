/** Passes on a body that the worker is reading too, and hears when the page cancels it. */
import { ended, LATE, sleep, within } from '../../../src/core/clock.js';
import { LAST_MOMENT_MS, stopsBusyWorkers } from '../../../src/core/idle-limit.js';
import { isChromium } from '../../platform/engine.js';
import type { Platform } from '../../platform/platform.js';

/** The pipe ends when the browser has taken the last chunk, which has yet to leave the worker. */
const LAST_CHUNK_MS = 100;

/** The same response, in a body that calls `onBroken` if it does not reach the page whole. */
export type Relay = (event: FetchEvent, response: Response, onBroken: () => void) => Response;

export function createRelay({ scope, keepAlive }: Platform): Relay {
  const mayBeStopped = stopsBusyWorkers(globalThis.navigator?.userAgent);
  let lastEvent = 0;
  if (mayBeStopped)
    for (const type of ['fetch', 'message'])
      scope.addEventListener(type, () => (lastEvent = performance.now()));

  /** As Firefox stops a worker it closes the streams that scripts have made, as though they were whole. */
  async function failInTime(passed: Promise<unknown>, pipe: AbortController): Promise<void> {
    const timeLeft = () => lastEvent + LAST_MOMENT_MS - performance.now();
    while (timeLeft() > 0) if ((await within(passed, timeLeft())) !== LATE) return;
    pipe.abort(new TypeError('[larder] The browser is about to stop the worker.'));
  }

  return (event, response, onBroken) => {
    const { readable, writable } = new TransformStream();
    const pipe = new AbortController();
    const body = response.body!;
    // In WebKit a cancel settles only once the worker's own copy is cancelled, so the pipe must not wait for one.
    const passed = body.pipeTo(writable, { signal: pipe.signal, preventCancel: true }).catch(() => {
      void ended(body.cancel());
      onBroken();
    });
    // A new worker takes over as soon as this one's events have ended. Chromium waits for bodies by
    // itself, and fails one whose event lasts five minutes.
    if (!isChromium)
      keepAlive(
        event,
        passed.then(() => sleep(LAST_CHUNK_MS)),
      );
    if (mayBeStopped) void failInTime(passed, pipe);
    return new Response(readable, response);
  };
}
