/** Gives the worker what this page loaded without it. */
import { nothing, within } from '../../core/clock.js';
import { isCodeName, isFileName } from '../../core/http/file-names.js';
import { isCredentialName } from '../../core/http/messages.js';
import { PAST_THE_WORKER, type Events, type SentRequest } from '../../core/worker-messages.js';
import { trackRequests } from './abandoned.js';
import type { Caller } from '../connection/calls.js';
import type { Watcher } from './observer.js';
import { watchFetch } from './watch-fetch.js';
import { watchXhr } from './watch-xhr.js';

/** Beyond this, a page that never gets a worker would only be filling its memory. */
const MAX_WAITING = 500;
const MAX_REMEMBERED = 200;
const BODY_MS = 1000;
/** A report that makes the worker fetch again may hang, and must not hold up the rest. */
const REPORT_MS = 3000;

/** What `fetch` and XHR load is data, unless it is code. Media that is not named as a file may be live. */
function isShellFile(initiator: string, path: string): boolean {
  if (/^(script|link|css|img|image|other|use)$/.test(initiator)) return true;
  return /^(audio|video|track)$/.test(initiator) ? isFileName(path) : isCodeName(path);
}

export interface Handover {
  /** Resolves once all that has ended so far is stored. */
  settled(): Promise<unknown>;
  /** By origin, the last request with credentials, which a restarted worker has forgotten. */
  credentials: Map<string, SentRequest>;
  /** The latest, without their bodies, for the inspector to suggest a configuration from. */
  requests: SentRequest[];
  forgetUser(): void;
}

export function handOver(
  call: Caller,
  active: Promise<unknown>,
  isControlled: () => boolean,
  isUnattended: () => boolean,
  onRequest: (request: Events['request']) => void,
): Handover {
  let reports: Promise<unknown> = Promise.resolve();
  let files = reports;
  let waiting = 0;
  const handover: Handover = {
    settled: () => Promise.all([reports, files]),
    credentials: new Map(),
    requests: [],
    forgetUser() {
      handover.credentials.clear();
      handover.requests.length = 0;
    },
  };

  const watcher: Watcher = {
    isControlled,
    track: trackRequests((...args) => isControlled() && call('abandon', ...args).catch(nothing)),
    started(request) {
      const { origin, hash } = new URL(request.url);
      if (hash === PAST_THE_WORKER) return;
      onRequest({ url: request.url, method: request.method });
      if (handover.requests.push({ ...request, body: undefined }) > MAX_REMEMBERED)
        handover.requests.shift();
      if (
        request.credentials === 'include' ||
        request.headers.some(([name]) => isCredentialName(name))
      ) {
        handover.credentials.set(origin, { ...request, url: origin, body: undefined });
      }
    },
    ended(start, report) {
      if (waiting >= MAX_WAITING) return;
      waiting++;
      // In order, since a sign-out ends what came before it; but a stalled body holds nothing up.
      const sent = Promise.all([report, reports]).then(async ([[request, reply]]) => {
        // Its age is taken once there is a worker to tell.
        await active;
        const age = performance.now() - start;
        return within(call('seen', request, age, reply, isUnattended()), REPORT_MS);
      });
      const done = sent.catch(nothing).then(() => waiting--);
      reports = Promise.all([
        reports,
        within(report, BODY_MS).then((ended) => (Array.isArray(ended) ? done : undefined)),
      ]);
    },
  };
  watchFetch(watcher);
  watchXhr(watcher);

  const sendFiles = (page: string, entries: PerformanceEntryList) => {
    const loaded = (entries as PerformanceResourceTiming[]).filter(
      ({ name, initiatorType, workerStart, startTime }) =>
        isShellFile(initiatorType, new URL(name).pathname) &&
        !workerStart &&
        startTime < controlledAt,
    );
    const urls = loaded.map(({ name }) => name).slice(0, 1000);
    if (page || urls.length) files = Promise.all([files, call('shell', page, urls).catch(nothing)]);
  };
  let controlledAt = Infinity;
  if (!isControlled()) {
    const page = location.href;
    navigator.serviceWorker.addEventListener(
      'controllerchange',
      () => (controlledAt = Math.min(controlledAt, performance.now() + 100)),
    );
    files = active
      .then(() => {
        // The observer gets only what ends from now on.
        new PerformanceObserver((list) => sendFiles('', list.getEntries())).observe({
          type: 'resource',
        });
        files = Promise.resolve();
        sendFiles(page, performance.getEntriesByType('resource'));
        return files;
      })
      .catch(nothing);
  }
  return handover;
}
