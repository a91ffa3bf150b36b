/** What recent requests have shown about the network. One slow URL shows nothing. */
import { ended, LATE, within } from '../../../src/core/clock.js';
import { isGatewayError } from '../../../src/core/http/messages.js';
import { createSignal, type Signal } from '../../platform/signal.js';

const SUSPECT_MS = 30_000;
const PROBE_MS = 1000;
/** A probe may need a new connection, which takes several round trips. */
const ROUND_TRIPS = 5;

export interface NetworkHealth {
  /** Whether the last request reached a server. */
  isOnline(): boolean;
  setOnline(online: boolean): void;
  onChange: Signal;
  /** This origin did not answer a probe lately, and no request to it has finished since. */
  isSuspect(origin: string): boolean;
  finished(origin: string, took: number): void;
  /** Asks for `url` as a stranger. If no server answers in time, its origin becomes suspect. */
  isUnreachable(url: URL, patience?: number): Promise<boolean>;
  /** The outcome of `work`, however long it takes; but `LATE` if, after `wait`, `probe` is unreachable. */
  unlessDown<T>(
    work: Promise<T>,
    probe: URL,
    wait: number,
    patience?: number,
  ): Promise<T | typeof LATE>;
  /** The requests that nobody waits for, which test a suspect origin. */
  probes: Set<AbortController>;
}

export function createNetworkHealth(): NetworkHealth {
  const timeouts = new Map<string, number>();
  /** By origin, about the time of its quicker requests. */
  const usualTimes = new Map<string, number>();
  const asking = new Map<string, Promise<boolean>>();
  const onChange = createSignal();
  let isOnline = true;

  function setOnline(online: boolean): void {
    if (online === isOnline) return;
    isOnline = online;
    onChange.fire();
  }

  function finished(origin: string, took: number): void {
    timeouts.delete(origin);
    const usual = usualTimes.get(origin) ?? PROBE_MS / ROUND_TRIPS;
    usualTimes.set(origin, Math.min(took, usual * 2 + 10));
  }

  async function ask(url: URL, patience: number): Promise<boolean> {
    const isDown = await fetch(url, {
      method: 'HEAD',
      mode: 'no-cors',
      credentials: 'omit',
      cache: 'no-store',
      signal: AbortSignal.timeout(
        Math.ceil(Math.max(patience, (usualTimes.get(url.origin) ?? 0) * ROUND_TRIPS)),
      ),
    }).then(
      ({ status }) => isGatewayError(status),
      () => true,
    );
    asking.delete(url.href);
    if (isDown) {
      timeouts.set(url.origin, Date.now());
      setOnline(false);
    }
    return isDown;
  }

  function isUnreachable(url: URL, patience = PROBE_MS): Promise<boolean> {
    if (!asking.has(url.href)) asking.set(url.href, ask(url, patience));
    return asking.get(url.href)!;
  }

  return {
    isOnline: () => isOnline,
    setOnline,
    onChange,
    isSuspect: (origin) => Date.now() - (timeouts.get(origin) ?? 0) < SUSPECT_MS,
    finished,
    isUnreachable,
    async unlessDown(work, probe, wait, patience) {
      for (; ; wait *= 2) {
        const outcome = await within(work, wait);
        if (outcome !== LATE) return outcome;
        if (await Promise.race([isUnreachable(probe, patience), ended(work)])) return LATE;
      }
    },
    probes: new Set(),
  };
}
