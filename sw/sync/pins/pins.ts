/** What the page can do with pins, and when they refresh by themselves. */
import { backoff, LATE, within } from '../../../src/core/clock.js';
import { firstJob } from '../../../src/core/http/crawl.js';
import { larderError } from '../../../src/core/errors.js';
import type { Pin, PinProgress } from '../../../src/core/worker-messages.js';
import { serial } from '../../../src/core/serial.js';
import type { EntryInfo } from '../../storage/entries/store.js';
import { credentialsOf } from '../../users/acting.js';
import { requestWith } from '../../users/presence.js';
import { download } from './download.js';
import type { PinParts } from './parts.js';
import { createSettling } from './settling.js';
import { createPinStore, type OwnedPin, type StoredPin } from './stored-pin.js';

/** A call is answered within this, since a browser stops a worker whose event lasts for minutes. */
const ANSWER_MS = 3000;
const PROGRESS_MS = 100;

export interface Pins {
  start(tab: string, name: string, urls?: string[]): Promise<void>;
  outcome(tab: string, name: string): Promise<Pin | undefined>;
  cancel(tab: string, name: string): Promise<void>;
  remove(tab: string, name: string): Promise<void>;
  list(tab: string): Promise<Pin[]>;
  /** Refreshes the pins of present users that have not been since this time. Never rejects. */
  refreshOlder(time: number): Promise<unknown>;
}

interface Run {
  controller: AbortController;
  done: Promise<unknown>;
}

export function createPins(parts: PinParts): Pins {
  const { platform, settings, storage, sessions, identity, presence, tabs, catalog, files, facts } =
    parts;
  const store = createPinStore(storage, platform.stamp, sessions.ownerOf);
  /** By a pin's id. */
  const runs = new Map<string, Run>();
  const startedAt = new Map<string, number>();
  const failures = new Map<string, number>();
  /** By tab and name. */
  const askedFor = new Map<string, OwnedPin>();
  /** Two tabs may add one name at once. */
  const inTurn = serial();

  const isPresent = ({ user, pin }: OwnedPin) => !!credentialsOf(parts, user, pin.origin);
  const { finish, release } = createSettling(parts, store, isPresent);

  async function pinsOf(tab: string): ReturnType<typeof store.readAll> {
    await sessions.load();
    const { pins, held } = await store.readAll();
    return { held, pins: pins.filter((owned) => isPresent(owned) && tabs.maySee(tab, owned.user)) };
  }

  async function named(tab: string, name: string): Promise<OwnedPin | undefined> {
    return (await pinsOf(tab)).pins.find(({ pin }) => pin.name === name);
  }

  const noSuchPin = (name: string) =>
    larderError(
      'bad-argument',
      `The present user has no pin "${name}". Make it with larder.pins.add.`,
    );

  /** What opens offline is looked at, and not remembered. */
  async function describe({ user, pin }: OwnedPin, held: EntryInfo[]): Promise<Pin> {
    const { id, name, rows, files: count, bytes, refreshedAt, lists, fileUrls, urls } = pin;
    const stored = new Set(
      held.filter(({ pins }) => pins!.includes(id)).map(({ url }) => url.split('#')[0]),
    );
    const lost = Object.keys(lists).filter(
      (url) => !lists[url]!.pages.every((page) => stored.has(page)),
    );
    const gone = [...lost, ...(await files.lacking(sessions.ownerOf(user), fileUrls))];
    const missing: Pin['missing'] = [
      ...pin.missing,
      ...gone.map((url) => ({ url, reason: 'not-stored' as const })),
    ];
    const isUntried = (url: string) =>
      !lists[url] && !fileUrls.includes(url) && !missing.some((miss) => miss.url === url);
    missing.push(...urls.filter(isUntried).map((url) => ({ url, reason: 'unfinished' as const })));
    return { name, complete: !missing.length, missing, rows, files: count, bytes, refreshedAt };
  }

  /** Progress that comes too soon is put off and not dropped, since no more may come for a long time. */
  function announcer({ user }: OwnedPin): (progress: PinProgress, done?: boolean) => void {
    let last = -Infinity;
    let timer: number | undefined;
    return (progress, done = false) => {
      function announce(): void {
        last = performance.now();
        platform.emit('pin', { ...progress, done }, { only: tabs.audienceOf(user) });
      }
      const wait = last + PROGRESS_MS - performance.now();
      clearTimeout(timer);
      if (done || wait <= 0) announce();
      else timer = setTimeout(announce, wait);
    };
  }

  const progressOf = ({ name, rows, files, bytes }: StoredPin): PinProgress => ({
    name,
    rows,
    files,
    bytes,
    totalRows: rows,
    totalFiles: files,
  });

  function tryAgainLater({ pin: { id, run } }: OwnedPin): void {
    const count = run ? (failures.get(id) ?? 0) + 1 : 0;
    failures.set(id, count);
    const last = startedAt.get(id)!;
    if (count)
      setTimeout(
        () => startedAt.get(id) === last && refreshOlder(last + 1, id),
        backoff(count, 2000, 60_000),
      );
  }

  async function run(owned: OwnedPin): Promise<void> {
    const { pin } = owned;
    const controller = new AbortController();
    const announce = announcer(owned);
    pin.run = { startedAt: pin.run?.startedAt ?? platform.stamp() };
    startedAt.set(pin.id, platform.stamp());
    await store.save(owned);
    const done = download(parts, store, owned, controller.signal, announce)
      .then((result) => (controller.signal.aborted ? undefined : finish(owned, result)))
      .catch((error: unknown) => controller.signal.aborted || platform.tolerate('pin')(error))
      .then(() => {
        runs.delete(pin.id);
        announce(progressOf(pin), true);
        if (!controller.signal.aborted) tryAgainLater(owned);
      });
    runs.set(pin.id, { controller, done });
  }

  async function stop({ id }: StoredPin): Promise<void> {
    const { controller, done } = runs.get(id) ?? {};
    controller?.abort();
    await done;
  }

  /** The first server that the tab has a token for says whose it is, or else the cookie session. */
  async function newPin(tab: string, name: string, urls: string[]): Promise<OwnedPin> {
    const origins = [
      ...urls.map((url) => new URL(url).origin),
      ...catalog.origins,
      location.origin,
    ];
    const origin = origins.find((one) => tabs.userAt(tab, one)) ?? origins[0]!;
    const user = await identity.identify(
      requestWith(presence.credentialsOfTab(tab, origin), new URL(origin)),
    );
    const empty = { rows: 0, files: 0, bytes: 0, missing: [], lists: {}, fileUrls: [] };
    return { user, pin: { ...empty, id: crypto.randomUUID(), name, urls, origin } };
  }

  async function start(tab: string, name: string, targets?: string[]): Promise<void> {
    if (settings.store === false || settings.isRemoving)
      throw larderError('bad-config', 'Pins need a store, and caching is off.');
    if (targets?.length === 0)
      throw larderError('bad-argument', `pins.add("${name}") needs at least one URL.`);
    const urls = targets?.map(
      (target) =>
        firstJob(
          target,
          catalog.named(target)?.url ?? new URL(target, location.origin),
          'pins.add',
        ).url.href.split('#')[0]!,
    );
    const old = await named(tab, name);
    if (!old && !urls) throw noSuchPin(name);
    if (old) await stop(old.pin);
    const owned = (old && (await named(tab, name))) ?? (await newPin(tab, name, urls!));
    if (urls && `${urls}` !== `${owned.pin.urls}`)
      Object.assign(owned.pin, { urls, missing: [], refreshedAt: undefined });
    askedFor.set(`${tab} ${name}`, owned);
    await Promise.all([facts.note({ hasPins: true }), run(owned)]);
  }

  /** The tab that has asked for a pin is told that its user has gone, and nothing of what it holds. */
  function withoutUser(tab: string, name: string): Pin {
    const owned = askedFor.get(`${tab} ${name}`);
    if (!owned || isPresent(owned)) throw noSuchPin(name);
    const missing = owned.pin.urls.map((url) => ({ url, reason: 'signed-out' as const }));
    return { name, complete: false, missing, rows: 0, files: 0, bytes: 0 };
  }

  async function outcome(tab: string, name: string): Promise<Pin | undefined> {
    const id = await inTurn(async () => {
      const found = await named(tab, name);
      const left = found?.pin.run;
      if (left && !left.isCancelled && !startedAt.has(found.pin.id)) await run(found);
      return found?.pin.id ?? '';
    });
    if ((await within(runs.get(id)?.done, ANSWER_MS)) === LATE) return undefined;
    const { pins, held } = await pinsOf(tab);
    const ended = pins.find(({ pin }) => pin.id === id);
    return ended ? describe(ended, held) : withoutUser(tab, name);
  }

  async function cancel(tab: string, name: string): Promise<void> {
    const old = await named(tab, name);
    if (old) await stop(old.pin);
    const owned = await named(tab, name);
    if (!owned?.pin.run) return;
    owned.pin.run.isCancelled = true;
    await store.save(owned);
  }

  async function remove(tab: string, name: string): Promise<void> {
    const owned = await named(tab, name);
    if (!owned) return;
    await stop(owned.pin);
    startedAt.delete(owned.pin.id);
    await release(owned, { lists: {}, fileUrls: [] });
    await store.dropParts(owned, () => true);
    announcer(owned)({ ...progressOf(owned.pin), rows: 0, files: 0, bytes: 0 }, true);
  }

  async function refreshOlder(time: number, only?: string): Promise<unknown> {
    await inTurn(async () => {
      await sessions.load();
      for (const owned of (await store.readAll()).pins) {
        const { id, run: left, refreshedAt } = owned.pin;
        const isDue = (startedAt.get(id) ?? 0) < time && !runs.has(id) && (only ?? id) === id;
        // A first download that was cancelled waits for the app.
        if (isDue && isPresent(owned) && !(left?.isCancelled && refreshedAt === undefined))
          await run(owned);
      }
    }).catch(platform.tolerate('pin'));
    return Promise.all([...runs.values()].map(({ done }) => done));
  }

  return {
    start: (...args) => inTurn(() => start(...args)),
    cancel: (...args) => inTurn(() => cancel(...args)),
    remove: (...args) => inTurn(() => remove(...args)),
    outcome,
    refreshOlder,
    async list(tab) {
      const { pins, held } = await pinsOf(tab);
      const described = await Promise.all(pins.map((owned) => describe(owned, held)));
      return described.sort((a, b) => a.name.localeCompare(b.name));
    },
  };
}
