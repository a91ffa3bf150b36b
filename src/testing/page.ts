/** Reaches the worker through a page, across its reloads and the worker's stops. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LATE, within } from '../core/clock.js';
import type { Duration } from '../core/config/duration.js';
import { larderError, type ErrorCode, type LarderError } from '../core/errors.js';
import { TEST_HOOK, type Calls, type TestHook } from '../core/worker-messages.js';
import { checkPage, durationIn } from './arguments.js';

/** The little of Playwright's `Page` that is used. */
export interface Page {
  // Playwright's own signature is too clever for any stricter one to match.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  evaluate(run: (argument: any) => unknown, argument?: any): Promise<unknown>;
  isClosed?(): boolean;
}

export interface Patience {
  /** Default: 15 s. */
  timeout?: Duration;
}

/** Half of Playwright's limit for a test, so that it is this error that the test fails with. */
const TIMEOUT_MS = 15_000;
const PAUSE_MS = 50;
/** A worker that is stopped in the middle of a call never answers it. */
const ASK_AGAIN_MS = 3000;

interface Question {
  hook: string;
  name: keyof Calls;
  args: Parameters<Calls[keyof Calls]>;
  awaits: boolean;
}

/** An obstacle may pass, and an error will not. */
type Answer = { value: unknown } | { obstacle: string } | { error: string; code: ErrorCode };

/** Runs in the page, so it can use nothing outside itself. */
async function askInPage({ hook, name, args, awaits }: Question): Promise<Answer> {
  const larder = Reflect.get(window, Symbol.for(hook)) as TestHook | undefined;
  if (!larder)
    return {
      obstacle: `${location.href} does not load Larder. Open a page that has its tag, or calls connect().`,
    };
  await larder.ready();
  if (!isSecureContext) return { obstacle: 'Service workers need HTTPS or localhost.' };
  if (!navigator.serviceWorker?.controller)
    return {
      obstacle: `No worker controls ${location.href}. The page's console says why. Playwright's serviceWorkers option must be "allow".`,
    };
  const answer = larder.call(name, ...args).then(
    (value) => ({ value }),
    ({ message, code }: LarderError) =>
      message.includes('was replaced') ? { obstacle: message } : { error: message, code },
  );
  return awaits ? answer : { value: null };
}

export interface Conversation {
  /** Asks until the worker answers. Rejects when the time is up. */
  ask<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<ReturnType<Calls[Name]>>;
  /** Starts a call, and does not wait for its end. */
  tell(name: 'flush'): Promise<unknown>;
  /** Waits a moment before the next question. Rejects with `obstacle` when the time is up. */
  pause(obstacle: string): Promise<void>;
}

/** `caller` is the public function that the errors name. */
export function converse(caller: string, page: Page, options?: Patience): Conversation {
  checkPage(caller, page, ['evaluate']);
  const timeout = durationIn(caller, options, 'timeout') ?? TIMEOUT_MS;
  const deadline = performance.now() + timeout;
  const timeLeft = () => deadline - performance.now();
  let lastObstacle = 'The page or its worker does not answer.';

  const gaveUp = (): LarderError =>
    larderError('timeout', `${caller} gave up after ${timeout / 1000} s. ${lastObstacle}`);

  async function pause(obstacle = lastObstacle): Promise<void> {
    lastObstacle = obstacle;
    if (page.isClosed?.()) throw larderError('bad-argument', `${caller}: the page is closed.`);
    await sleep(PAUSE_MS);
    if (timeLeft() <= 0) throw gaveUp();
  }

  async function put(question: Omit<Question, 'hook'>): Promise<unknown> {
    // On a busy machine an answer may come after the question has been put again.
    const asked = new Set<Promise<Answer>>();
    for (;;) {
      const asking = (page.evaluate(askInPage, { ...question, hook: TEST_HOOK }) as Promise<Answer>)
        // A navigation ends whatever was running in the page.
        .catch((error: Error) => ({ obstacle: error.message }))
        .finally(() => asked.delete(asking));
      asked.add(asking);
      const answer = await within(Promise.race(asked), Math.min(ASK_AGAIN_MS, timeLeft()));
      if (answer !== LATE && 'value' in answer) return answer.value;
      if (answer !== LATE && 'error' in answer)
        throw Object.assign(new Error(answer.error), { code: answer.code });
      await pause(answer === LATE ? undefined : answer.obstacle);
    }
  }

  return {
    ask: (name, ...args) => put({ name, args, awaits: true }) as never,
    tell: (name) => put({ name, args: [], awaits: false }),
    pause,
  };
}
