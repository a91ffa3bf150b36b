/** Each user's images, media and documents, whoever asks for them. */
import { valueOf } from '../../src/core/clock.js';
import { once } from '../../src/core/once.js';
import type { Platform } from '../platform/platform.js';
import type { NetworkHealth } from '../repositories/network/network-health.js';
import type { FileFacts } from '../storage/file-ledger.js';
import type { Limits } from '../storage/limits.js';
import type { Storage } from '../storage/storage.js';
import { isSameUser, withReach, type User } from '../storage/user.js';
import type { Users } from '../users/users.js';
import { lengthOf, metered } from './bodies.js';
import { download, type Download } from './download.js';
import { useOf } from './freshness.js';
import { fileKey, isKept, type FileRules } from './options.js';
import { createShelves, type Shelf } from './shelves.js';
import { asStale, createFileStore, unlessPinned, type Revision, type StoredFile } from './store.js';
import { createUpkeep, type Upkeep } from './upkeep.js';
import { createViewers, type Viewer } from './viewers.js';

export type { FileMiss } from './download.js';

/** About what Chromium counts against the quota for a reply whose size it hides. */
const OPAQUE_BYTES = 7e6;
const BATCH = 25;

export interface Files {
  /**
   * Streams the file into this user's store, so that <img>, <video>, a link and fetch all open it offline.
   * `request` has the user's credentials where the origin takes them. With `pin` it is never trimmed until
   * released, and an existing copy is kept as it is unless `revalidates`, which makes a conditional request.
   * It harms nothing stored if it does not fit. It stalls out only after 30 s with no bytes. Never rejects,
   * but for an abort.
   */
  load(
    request: Request,
    user: User,
    options?: { pin?: string; revalidates?: boolean },
  ): Promise<Download>;
  /** Which of these URLs would not open offline for this user now. */
  lacking(user: User, urls: string[]): Promise<string[]>;
  /** Lets go of the pin's files, but for `kept`. A file that another pin holds stays. */
  release(user: User, pin: string, kept?: string[]): Promise<void>;
}

/** One request's dealings with the store. They belong to the user who was there when it began. */
export interface Visit {
  /** The request's file, or the one at another URL. Never rejects. */
  find(url?: URL): Promise<StoredFile | undefined>;
  /** Takes the body. A stranger's copy gives way to any other. */
  keep(response: Response, as?: 'stranger'): Promise<void>;
  /** The server says that the file is gone, or not this user's. A pin keeps it until its own refresh. */
  drop(): Promise<unknown>;
  outdate(): Promise<unknown>;
  /** Those whose files it may open. */
  users(): Promise<User[]>;
}

/** What the shell and the outbox use too. */
export interface UserFiles extends Files, Upkeep {
  /** A URL alone stands for an element's request. */
  visit(request: Request | URL, tab?: string): Visit;
  /** Stores a file that this device has sent, under the URL that it now has. */
  keepUploaded(user: User, url: URL, response: Response): Promise<void>;
  /** The URL that a file is stored under. */
  keyOf(url: URL): string;
  /** Whether `load` may have stored a file of a kind that is otherwise left to the browser. */
  mayHoldDownloads(): boolean;
}

interface Parts {
  platform: Platform;
  storage: Storage;
  health: NetworkHealth;
  limits: Limits;
}

type Arrival = Pick<FileFacts, 'time' | 'hadToken' | 'isUploaded'> & {
  pin?: string;
  onBytes?(n: number): void;
};

/** Each open reply holds a handle, so only so many files are dealt with at once. */
async function inBatches<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let i = 0; i < items.length; i += BATCH)
    results.push(...(await Promise.all(items.slice(i, i + BATCH).map(work))));
  return results;
}

export function createFiles(
  { platform, storage, health, limits }: Parts,
  users: Pick<Users, 'sessions' | 'identity' | 'presence' | 'tabs'>,
  rules: FileRules,
): UserFiles {
  const { stamp, tolerate } = platform;
  const { sessions, presence } = users;
  const shelves = createShelves(platform, storage, sessions);
  const store = createFileStore(storage, shelves);
  const viewers = createViewers(platform, users, shelves);
  const upkeep = createUpkeep(platform, limits, storage, sessions, shelves, store);
  presence.onChange.listen(viewers.noteUsers);

  const keyOf = (url: URL) => fileKey(url, rules.optionsFor(url));
  const get = async (user: User, url: URL) => store.find(await shelves.of(user), keyOf(url));
  const isOpenable = (url: URL) => rules.isAnswered(url) && isKept(rules.optionsFor(url));

  let departures = 0;
  sessions.onLeave.listen(() => void departures++);

  async function save(
    shelf: Shelf,
    url: URL,
    response: Response,
    { pin, onBytes, ...known }: Arrival,
  ): Promise<number> {
    const isOpaque = response.type === 'opaque';
    const facts = { url: keyOf(url), ...known, pins: pin === undefined ? [] : [pin] };
    let bytes = isOpaque ? OPAQUE_BYTES : 0;
    let refusal: unknown;
    function count(soFar: number): void {
      bytes = soFar;
      try {
        onBytes?.(soFar);
      } catch (error) {
        throw (refusal = error);
      }
    }
    const body = isOpaque ? response : metered(response, count);
    // Cache Storage reports any failure of a body as the network's.
    await store
      .put(shelf, body, () => ({ ...facts, bytes }))
      .catch((error: unknown) => Promise.reject(refusal ?? error));
    return bytes;
  }

  async function shelfForDownloads(user: User): Promise<Shelf> {
    const shelf = await shelves.make(user);
    if (shelf.hasDownloads) return shelf;
    shelf.hasDownloads = true;
    await shelves.save();
    return shelf;
  }

  async function hold({ shelf, url, pins }: StoredFile, pin?: string): Promise<boolean> {
    if (pin === undefined || pins.includes(pin)) return true;
    return store.revise(shelf, url, (facts) => ({ ...facts, pins: [...facts.pins, pin] }));
  }

  async function load(
    ...[request, user, { pin, revalidates } = {}]: Parameters<Files['load']>
  ): Promise<Download> {
    const url = new URL(request.url);
    if (!rules.isAnswered(url)) return { miss: 'no-route' };
    const time = stamp();
    const session = sessions.current() ?? (await sessions.load());
    const isOtherSession =
      user.kind === 'cookie' &&
      !isSameUser(sessions.ownerOf(withReach(user)), sessions.ownerOf(session.user));
    if (isOtherSession || !isOpenable(url)) return { miss: 'not-stored' };
    const shelf = await shelfForDownloads(user);
    const found = await get(user, url);
    // Nothing says whether a reply that cannot be read is the file, or whether a stranger's is this user's.
    const isSound = found && found.response.type !== 'opaque' && found.time > 0;
    const old = isSound && (await hold(found, pin)) ? found : undefined;
    if (old && pin !== undefined && !revalidates && !old.isStale) return { bytes: old.bytes };
    const hadToken = user.kind !== 'cookie';
    return download(health, request, {
      old,
      renew: async () =>
        old && store.revise(old.shelf, old.url, (facts) => ({ ...facts, time, isStale: false })),
      save(response, hearBytes) {
        function onBytes(bytes: number): void {
          // It would push out every other file, and then itself.
          if (pin === undefined && !old?.pins.length && bytes > limits.maxBytes)
            throw new DOMException('It is larger than limits.maxBytes.', 'QuotaExceededError');
          if (sessions.current() !== session) throw new Error('Its user has left.');
          hearBytes();
        }
        onBytes(lengthOf(response));
        return save(found?.shelf ?? shelf, url, response, { time, hadToken, pin, onBytes });
      },
    });
  }

  async function opens(own: Shelf[], url: URL): Promise<boolean> {
    if (!isOpenable(url)) return false;
    const options = rules.optionsFor(url);
    if (options?.maxStale === undefined) return store.has(own, keyOf(url));
    const file = await store.find(own, keyOf(url));
    return !!file?.response.ok && useOf(file, new Request(url), options) !== 'none';
  }

  async function lacking(user: User, urls: string[]): Promise<string[]> {
    // What is about to be trimmed must not count as there.
    await upkeep.trim().catch(tolerate('file-unsaved'));
    const own = (await shelves.of(user).catch(tolerate('file-unread'))) ?? [];
    const check = (url: string) => opens(own, new URL(url, location.href));
    const verdicts = await inBatches(urls, (url) => valueOf(Promise.resolve(url).then(check)));
    return urls.filter((_, i) => !verdicts[i]);
  }

  async function release(user: User, pin: string, kept: string[] = []): Promise<void> {
    const staying = new Set(kept.map((url) => keyOf(new URL(url, location.href))));
    function without(facts: FileFacts): FileFacts | undefined {
      const pins = facts.pins.filter((other) => other !== pin);
      return pins.length ? { ...facts, pins } : undefined;
    }
    for (const shelf of await shelves.of(user)) {
      const pinned = await storage.fileLedger.list(shelf.id, 'pinned');
      const going = pinned.filter(({ url, pins }) => pins.includes(pin) && !staying.has(url));
      await inBatches(going, ({ url }) => store.revise(shelf, url, without));
    }
  }

  function visit(request: Request | URL, tab = ''): Visit {
    const url = request instanceof URL ? request : new URL(request.url);
    const isFetch = !(request instanceof URL || request.destination || request.mode === 'navigate');
    const time = stamp();
    const departuresBefore = departures;
    /** A reply to a request from before a sign may be either user's. */
    const hasUserLeft = () => departures !== departuresBefore;
    const asking = once(() => viewers.of(tab, isFetch ? request : undefined));
    const findFor = async (viewer?: Viewer, at = url) =>
      viewer && store.find(viewer.shelves, keyOf(at));

    async function keep(response: Response, as?: 'stranger'): Promise<void> {
      const viewer = await asking();
      const old = await findFor(viewer);
      // What the server gives without the token may be a placeholder, and what cannot be read an error.
      const isWorse =
        old &&
        (as ||
          (old.hadToken && !old.isUploaded && !viewer?.hasToken) ||
          (response.type === 'opaque' && old.response.type !== 'opaque'));
      if (!viewer || isWorse || hasUserLeft()) return response.body?.cancel();
      const { user, hasToken } = viewer;
      // A pinned copy is renewed where it is, but a token's file never goes to the cookie session.
      const isInPlace = old && !hasToken && !user.reach && old.pins.length > 0;
      await save(isInPlace ? old.shelf : await shelves.make(user), url, response, {
        time: as ? 0 : time,
        hadToken: hasToken,
        onBytes(bytes) {
          if (bytes > limits.maxEntryBytes || hasUserLeft())
            throw new RangeError(`${url.pathname} is too large, or its user has left.`);
        },
      });
    }

    async function revise(revision: Revision): Promise<unknown> {
      const old = await findFor(await asking());
      return old && store.revise(old.shelf, old.url, revision);
    }

    return {
      async find(at = url) {
        const file = await findFor(await asking(), at).catch(tolerate('file-unread'));
        // The browser takes a reply that cannot be read only for a request that expects one.
        const takesOpaque = request instanceof URL || request.mode === 'no-cors';
        return takesOpaque || file?.response.type !== 'opaque' ? file : undefined;
      },
      users: async () => (await asking())?.present ?? [],
      outdate: () => revise(asStale),
      keep,
      drop: () => revise(unlessPinned),
    };
  }

  return {
    ...upkeep,
    async load(request, user, options) {
      const outcome = await load(request, user, options).catch(tolerate('file-unsaved'));
      request.signal.throwIfAborted();
      return outcome ?? { miss: 'not-stored' };
    },
    lacking,
    release,
    visit,
    keyOf,
    async keepUploaded(user, url, response) {
      if (!isOpenable(url)) return;
      const arrival = { time: stamp(), hadToken: user.kind !== 'cookie', isUploaded: true };
      await save(await shelfForDownloads(user), url, response, arrival);
    },
    mayHoldDownloads: () => shelves.current()?.shelves.some((one) => one.hasDownloads) ?? true,
  };
}
