/** The page API. */
import { LATE, nothing, within } from '../core/clock.js';
import { larderError } from '../core/errors.js';
import { storageName, TEST_HOOK, type Status, type TestHook } from '../core/worker-messages.js';
import { stayOnline } from './always-online.js';
import type { ConnectOptions, Larder, Transaction } from './api.js';
import { callerOf, type Caller } from './connection/calls.js';
import { reportCsrfTag } from './traffic/csrf-tag.js';
import { handOver, type Handover } from './traffic/handover.js';
import { keepWorkerRunning } from './connection/heartbeat.js';
import { keepDatabaseOpen } from './connection/open-database.js';
import type * as inspector from './inspector/index.js';
import type * as indicator from './status/index.js';
import { register, workerContainer } from './connection/registration.js';
import { repositoryOf } from './repository.js';
import { routerFollower } from './traffic/router.js';
import { runTransaction } from './transaction.js';
import { keepLooking, versionWatcher } from './connection/versions.js';
import { watchDepartures } from './traffic/departures.js';
import { answerOn, openInbox, type Inbox } from './connection/inbox.js';
import { sign } from './signing.js';
import type { Signer } from './api.js';
import { createFollower } from './following.js';
import { watcherOver } from './watching.js';
import { pinsOver } from './pins.js';
import { consoleLine } from '../core/hints.js';

const READY_MS = 10_000;
const CLAIM_MS = 1000;
/** A worker that has control hears of the page only after the app's start, unless somebody waits or clicks. */
const START_MS = 600;
/** While writes wait, an open page keeps the worker trying; its own timer dies when it is stopped. */
const WAKE_MS = 3000;
const EVENTS =
  'updated changed request pin queued synced failed conflict status progress new-version contradicted'.split(
    ' ',
  );

/** The parts that load on demand. */
export interface Extras {
  status(): Promise<typeof indicator>;
  inspector(): Promise<typeof inspector>;
  /** Where the tag's own script is. */
  folder?: URL;
}

function noInspector(): never {
  throw larderError('storage', 'The inspector is not stored. Open it once while online.');
}

export function createClient(options: ConnectOptions, extras: Extras, removed = false): Larder {
  const container = workerContainer();
  const script = new URL(options.worker ?? '/larder-sw.js', document.baseURI);
  const scope = options.scope ? new URL(options.scope, document.baseURI) : new URL('./', script);
  const events = new EventTarget();
  const emit = (type: string, detail: unknown) =>
    events.dispatchEvent(new CustomEvent(type, { detail }));
  let registration: ServiceWorkerRegistration | undefined;
  let handover: Handover | undefined;
  let inbox: Inbox | undefined;
  let signer: Signer | undefined;
  let wakeTimer: number | undefined;
  let versionTimer: number | undefined;
  let persisting: Promise<unknown> | undefined;
  let hasAnswered = false;
  let hasNamedUser = false;
  let browserOnline = navigator.onLine;

  const registered = register(script, scope, removed, extras.folder).then(
    (found) => (registration = found),
  );
  const isControlled = () =>
    !!registration?.active && container?.controller === registration.active;
  const call: Caller = async (name, ...args) => {
    const worker = (await registered).active;
    if (!worker) throw larderError('no-worker', 'Larder has been uninstalled.');
    return callerOf(worker)(name, ...args);
  };
  /** For calls that act as the user. */
  const callAsUser: Caller = async (name, ...args) => {
    if (handover?.credentials.size)
      await call('remind', [...handover.credentials.values()]).catch(nothing);
    return call(name, ...args);
  };
  /** After what the page has already done, which the worker may not have heard yet. */
  const callInOrder: Caller = async (name, ...args) => {
    await within(handover?.settled(), READY_MS);
    return call(name, ...args);
  };
  const isUnattended = () => hasNamedUser && navigator.userActivation?.hasBeenActive === false;
  const wake = (isUrgent = false) => call('wake', isUrgent).then(status).catch(nothing);
  const follower = createFollower(
    (following) => callAsUser('follow', following).then((tab) => inbox?.setTab(tab)),
    () => handover?.requests ?? [],
  );
  const followRouter = routerFollower(callInOrder);
  const checkVersion = versionWatcher(call, (version) => emit('new-version', { version }));

  async function completed(known: Partial<Status>): Promise<Status> {
    const now = { online: true, pending: 0, held: 0, failed: 0, others: 0, ...known };
    clearTimeout(wakeTimer);
    if (now.pending) wakeTimer = setTimeout(() => wake(), WAKE_MS);
    if (now.pending + now.held + now.failed) {
      persisting ??= navigator.storage
        ?.persist?.()
        .then((granted) => granted && void announceNow(), nothing);
    }
    const persisted = !!(await navigator.storage?.persisted?.().catch(nothing));
    return { ...now, online: now.online && browserOnline, controlled: isControlled(), persisted };
  }
  const status = async () => completed((await call('status').catch(nothing)) ?? {});
  let announced: Promise<unknown> = Promise.resolve();
  /** In the order in which they were heard, though completing one takes time. */
  const announce = (known: Partial<Status>): Promise<unknown> =>
    (announced = announced.then(async () => emit('status', await completed(known))));
  const announceNow = () => call('status').then(announce, nothing);

  async function greet(): Promise<void> {
    const claimed = new Promise((resolve) =>
      container!.addEventListener('controllerchange', resolve),
    );
    const { error, hasRouter, tab } = await call('hello');
    inbox?.setTab(tab);
    hasAnswered = true;
    if ('userAgentData' in navigator) keepDatabaseOpen(storageName(scope.href));
    if (error) console.error(error);
    if (hasRouter) followRouter();
    checkVersion();
    if (!isControlled()) await within(claimed, CLAIM_MS);
    void announceNow();
  }

  const reportToken = () => reportCsrfTag((token) => call('pageToken', token).catch(nothing));
  function remind(): void {
    follower.remind();
    reportToken();
  }

  if (container) {
    reportToken();
    inbox = openInbox(storageName(scope.href), ({ type, detail }) => {
      if (type === 'log') console.warn(detail);
      else if (type === 'cookies') answerOn(detail, document.cookie);
      else if (type === 'sign') void (signer && sign(signer, detail));
      else if (type === 'remembered') follower.remember(detail);
      else if (type === 'watched') follower.deliver(detail);
      else if (type === 'restarted') remind();
      else if (type === 'user') handover!.forgetUser();
      else if (type === 'status') void announce(detail);
      else emit(type, detail);
    });
    watchDepartures((url) => call('leaving', url).catch(nothing));
    handover = handOver(
      call,
      registered,
      () => !!container.controller,
      isUnattended,
      (request) => emit('request', request),
    );
    keepWorkerRunning(() => registration?.active);
    // A new version may have a new configuration, and with it a new error.
    let controller = container.controller;
    container.addEventListener('controllerchange', () => {
      if (controller) greet().then(remind, nothing);
      controller = container.controller;
    });
    for (const type of ['online', 'offline']) {
      addEventListener(
        type,
        () => ((browserOnline = type === 'online'), wake(browserOnline).then(announceNow)),
        true,
      );
    }
    addEventListener('online', () => callAsUser('reconnected').catch(nothing), true);
    document.addEventListener('visibilitychange', () => wake(true));
  }
  if (options.alwaysOnline) stayOnline();

  let hurry!: () => void;
  const wanted = new Promise<void>((resolve) => (hurry = resolve));
  addEventListener('click', hurry, true);
  const started = registered
    .then(() => (isControlled() ? within(wanted, START_MS) : undefined))
    .then(greet)
    .then(() => handover?.settled());
  const ready = within(started, READY_MS)
    .then(
      (outcome) =>
        outcome === LATE &&
        !hasAnswered &&
        console.warn(
          consoleLine(
            'no-worker',
            registration
              ? `The worker does not answer. Check that ${script.pathname} calls larder.start().`
              : 'The worker is still installing.',
          ),
        ),
    )
    .catch((error: Error) => removed || console.warn(error.message))
    .then(() => ({ controlled: isControlled() }));

  function listen(type: string, listener: (detail: never) => void): () => void {
    const relay = (event: Event) => listener((event as CustomEvent).detail as never);
    events.addEventListener(type, relay);
    return () => events.removeEventListener(type, relay);
  }
  const on: Larder['on'] = (type, listener) => {
    if (!EVENTS.includes(type) || typeof listener !== 'function') {
      throw larderError(
        'bad-argument',
        `on("${type}") takes a function, and one of ${EVENTS.join(', ')}.`,
      );
    }
    if (type === 'new-version') versionTimer ??= keepLooking(registered);
    const stops = [listen(type, listener), type === 'changed' ? follower.listen() : nothing];
    return () => stops.forEach((stop) => stop());
  };
  const watch = watcherOver(
    follower,
    async () => isControlled() || (await larder.ready).controlled,
  );
  const repositoryOver =
    (send: Transaction['fetch']): Larder['repository'] =>
    (name, own = {}) =>
      repositoryOf(
        name,
        own,
        (call, ...args) => larder.ready.then(() => callAsUser(call, ...args)),
        send,
        watch,
      );

  const larder: Larder = {
    get ready() {
      hurry();
      return ready;
    },
    on,
    watch,
    status,
    invalidate: (target) => callInOrder('invalidate', target),
    prime: (urls) => callAsUser('prime', urls),
    clear: () => callInOrder('clear'),
    setUser(id) {
      hasNamedUser = true;
      return callInOrder('setUser', typeof id === 'number' ? `${id}` : id);
    },
    setHeaders: async (headers, origin) => call('setHeaders', [...new Headers(headers)], origin),
    async signReplays(given) {
      if (typeof given !== 'function')
        throw larderError(
          'bad-argument',
          'signReplays takes a function that returns the headers of a proof.',
        );
      signer = given;
      hurry();
      return call('signs');
    },
    repository: repositoryOver((input, init) => fetch(input, init)),
    transaction: (work) => runTransaction(callAsUser, repositoryOver, work),
    uninstall: async ({ discard = false } = {}) => callInOrder('uninstall', discard),
    inspect: async () =>
      (await extras.inspector().catch(noInspector)).showInspector(
        larder,
        () => call('inspect'),
        handover?.requests ?? [],
      ),
    pins: pinsOver(
      (name, ...args) => larder.ready.then(() => callAsUser(name, ...args)),
      (listener) => listen('pin', listener),
    ),
    outbox: {
      list: async ({ everyone = false } = {}) => call('list', everyone),
      flush: () => call('flush'),
      retry: async (id, { body } = {}) => call('retry', id, JSON.stringify(body)),
      resolve: (id, choices) => call('resolve', id, choices),
      markArrived: async (id, { serverId } = {}) => call('markArrived', id, serverId),
      discard: (id) => call('discard', id),
      export: () => call('export'),
    },
  };
  function onUser(listener: () => void): void {
    // Not `larder.ready`, which would hurry the worker during the app's start.
    void ready.then(listener);
    listen('pin-owners', listener);
  }
  const hook: TestHook = { ready: () => larder.ready, call: callInOrder };
  Reflect.set(window, Symbol.for(TEST_HOOK), hook);
  if (options.status) void extras.status().then(({ showStatus }) => showStatus(larder, onUser));
  if (options.inspector) void larder.inspect();
  return larder;
}
