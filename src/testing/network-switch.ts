/** What each condition does to a request. The proxy and the demo's servers both serve through this. */
import type { RequestListener, ServerResponse } from 'node:http';
import { SLOW_DELAY, type Condition } from './conditions.js';

type Fault = 'none' | 'delay' | 'cut' | 'unavailable' | 'lose-reply';

/** Taken in turn, not at random, so that a failure can be seen again. */
const FAULTS: Record<Condition, Fault[]> = {
  online: ['none'],
  slow: ['delay'],
  flaky: ['lose-reply', 'none', 'unavailable', 'none', 'none', 'cut', 'none'],
  down: ['cut'],
};

export interface NetworkSwitch {
  get(): Condition;
  /** `delay` is for `slow`, in milliseconds. */
  set(condition: Condition, delay?: number): void;
  /** Calls `listener` after each change. Returns the function that stops it. */
  onChange(listener: (condition: Condition) => void): () => void;
  /** `request` is its method and URL. */
  nextFault(request: string): Fault;
  /** Resolves after the delay, or once the network is no longer slow. */
  lag(): Promise<void>;
  /** Serves through whatever the network is at that moment. */
  through(serve: RequestListener): RequestListener;
}

/** The hard case for a write: the server does the work, and the client never hears of it. */
function loseReply(response: ServerResponse): void {
  const cut = () => response.destroy();
  Object.assign(response, { flushHeaders: cut, write: cut, end: cut });
}

export function networkSwitch(): NetworkSwitch {
  let current: Condition = 'online';
  let slowDelay = SLOW_DELAY;
  let turn = 0;
  const justFailed = new Set<string>();
  const listeners = new Set<(condition: Condition) => void>();

  function onChange(listener: (condition: Condition) => void): () => void {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  function nextFault(request: string): Fault {
    // A retry and its probes may be as long as the cycle, and would then meet one fault for ever.
    if (justFailed.delete(request)) return 'none';
    const fault = FAULTS[current][turn++ % FAULTS[current].length]!;
    if (current === 'flaky' && fault !== 'none') justFailed.add(request);
    return fault;
  }

  const lag = () =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(end, slowDelay);
      const stop = onChange((condition) => condition !== 'slow' && end());
      function end() {
        clearTimeout(timer);
        stop();
        resolve();
      }
    });

  return {
    get: () => current,
    set(condition, delay = SLOW_DELAY) {
      current = condition;
      slowDelay = delay;
      turn = 0;
      justFailed.clear();
      for (const listener of listeners) listener(condition);
    },
    onChange,
    nextFault,
    lag,
    through: (serve) => async (request, response) => {
      // An outage also ends what is under way, such as an event stream.
      const stop = onChange((condition) => condition === 'down' && response.destroy());
      response.on('close', stop);

      const fault = nextFault(`${request.method} ${request.url}`);
      if (fault === 'cut') response.destroy();
      if (fault === 'delay') await lag();
      if (fault === 'lose-reply') loseReply(response);
      if (response.destroyed) return;
      if (fault !== 'unavailable') return serve(request, response);
      response.writeHead(503, { 'Content-Type': 'application/json' });
      response.end('{"error":"Try again later."}');
    },
  };
}
