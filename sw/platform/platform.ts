/** What every part of one worker is given. */
import { createStamps } from '../../src/core/clock.js';
import {
  storageName,
  type ToleratedError,
  type LoggedError,
} from '../../src/core/worker-messages.js';
import { createAnnouncer, type Announcer } from './announcer.js';

const MAX_ERROR_LENGTH = 300;

export interface Platform extends Announcer {
  scope: ServiceWorkerGlobalScope;
  /** Names this worker's database, caches, lock and channel. */
  ownName(): string;
  /** The time, but never the same value twice. */
  stamp(): number;
  /** Makes a handler for `catch` that lets this kind of failure pass, and notes it for the inspector. */
  tolerate(kind: ToleratedError): (error: unknown) => undefined;
  /** The last failure of each kind that was let pass. */
  toleratedErrors: Map<ToleratedError, LoggedError>;
  /** Keeps the worker alive for work that nobody waits for. */
  keepAlive(event: ExtendableEvent, work: Promise<unknown>): void;
}

export function createPlatform(scope: ServiceWorkerGlobalScope): Platform {
  const ownName = () => storageName(scope.registration.scope);
  const toleratedErrors: Platform['toleratedErrors'] = new Map();

  const tolerate = (kind: ToleratedError) => (error: unknown) => {
    const count = (toleratedErrors.get(kind)?.count ?? 0) + 1;
    toleratedErrors.set(kind, {
      kind,
      error: String(error).slice(0, MAX_ERROR_LENGTH),
      time: Date.now(),
      count,
    });
    return undefined;
  };

  function keepAlive(event: ExtendableEvent, work: Promise<unknown>): void {
    const done = work.catch(tolerate('background'));
    try {
      event.waitUntil(done);
    } catch {
      // The event has ended. The work goes on for as long as the worker does.
    }
  }

  return {
    ...createAnnouncer(ownName),
    scope,
    ownName,
    stamp: createStamps(),
    tolerate,
    toleratedErrors,
    keepAlive,
  };
}
