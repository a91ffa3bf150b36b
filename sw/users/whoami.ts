/** Asks the server who is signed in. */
import { sleep } from '../../src/core/clock.js';
import { byteText } from '../../src/core/http/hashes.js';
import { isHtmlType, isJsonType, isServerTrouble, typeOf } from '../../src/core/http/messages.js';
import { parseJson, type Json } from '../../src/core/json.js';
import { placeOf } from '../../src/core/http/patterns.js';
import { idOf, valueAt } from '../../src/core/records/shapes.js';
import { turnsAway } from '../../src/core/users/refusals.js';
import type { Platform } from '../platform/platform.js';
import { isSameUser, makeUser, nameOf, withName, type User } from '../storage/user.js';
import { canActAt, credentialsOf, isNameless, watchForGuards } from './acting.js';
import type { Identity } from './identity.js';
import { requestWith, type Presence } from './presence.js';
import type { Sessions } from './sessions/sessions.js';
import type { AuthEvents } from './sessions/auth-events.js';
import type { Proofs } from './tokens/proofs.js';
import type { WhoamiConfig } from '../../src/core/users/providers.js';
import type { Credentials } from '../storage/formats/stored-credentials.js';

const WHOAMI_MS = 10_000;
/** The least time between two questions, and that for writes which have changed nobody before. */
const SHORT_PAUSE_MS = 250;
const LONG_PAUSE_MS = 5000;
const REMEMBERED_PLACES = 100;

/** A POST or another write that reached the server, and that is not to a resource. */
export interface UnknownWrite {
  url: URL;
  started: number;
  /** Its route takes POSTs for reads, but for mutations. */
  mayBeRead?: boolean;
  body?: ArrayBuffer;
}

export interface Whoami {
  /** Asks the server who this is, and resolves to whether their writes may go. Rejects if it cannot be reached. */
  confirm(user: User): Promise<boolean>;
  /** Asks once for each identity, or `again`, so that the user has a name before the network goes. */
  learnName(again?: boolean): Promise<void>;
  /** Asks soon, since this write may have changed the user. */
  recheck(write: UnknownWrite): Promise<void>;
}

export interface Namer {
  nameFor(id: string): Promise<User>;
  /** `user` has no name yet, or has this one. */
  name(user: User, given: User): Promise<void>;
}

interface Neighbours {
  platform: Platform;
  sessions: Sessions;
  identity: Identity;
  presence: Presence;
  authEvents: AuthEvents;
  proofs: Proofs;
}

/** The writes that no answer has followed yet. */
interface Doubt {
  since: number;
  places: Set<string>;
  /** One was to a page's own URL, as a server action is. Any of those may be a sign-out. */
  hasPageAction: boolean;
}

const mayMutate = (body?: ArrayBuffer) => !body || /mutation|persistedQuery/.test(byteText(body));

export function createWhoami(
  { platform, sessions, identity, presence, authEvents, proofs }: Neighbours,
  whoami: WhoamiConfig,
  { nameFor, name }: Namer,
): Whoami {
  const { scope, hint, stamp, tolerate } = platform;
  const url = new URL(whoami.url, location.origin);
  watchForGuards(platform, { presence, sessions });
  /** Where this session's writes have gone without changing its user. */
  const harmless = new Set<string>();
  const inFlight = new Set<AbortController>();
  let lastAsked: User | undefined;
  /** When the server last gave the name that the user has. */
  let confirmedAt = 0;
  let namedAt = 0;
  let doubt: Doubt | undefined;
  let recheckedAt = 0;
  let rechecking: Promise<void> | undefined;

  sessions.onLeave.listen(() => harmless.clear());
  authEvents.onStart.listen(() => inFlight.forEach((controller) => controller.abort()));

  /** `whoami` named nobody. Resolves to whether the user's writes may go all the same. */
  async function withoutName(
    request: Request,
    response: Response,
    text: string,
    user: User,
  ): Promise<boolean> {
    const { status } = response;
    // The app's own sign-in page, whatever it is called. A captive portal's is on another origin.
    const isLedAway =
      response.redirected &&
      response.url.startsWith(`${url.origin}/`) &&
      isHtmlType(typeOf(response)) &&
      !/portal/i.test(response.url);
    const isTurnedAway = isLedAway || turnsAway(request, response, text);
    const isNobody = isTurnedAway || (response.ok && isJsonType(typeOf(response)));
    // The named session has ended unseen. The next has no name, so this happens once.
    if (isNobody && nameOf(user) && identity.restsOnCookie(request) && !sessions.current()!.told)
      await sessions.leave('expiry');
    if (!isTurnedAway && !(isNobody && nameOf(user)) && text !== 'null')
      hint(
        'whoami',
        `user.whoami gave ${status} and no "${whoami.field}". Check its url and field.`,
      );
    // A user who never had a name cannot be told from another, and their writes must not wait for ever.
    return !nameOf(user) && !isServerTrouble(status);
  }

  async function nameIn(
    body: Json | undefined,
    { field, tenant }: WhoamiConfig,
  ): Promise<User | undefined> {
    const [id, place] = [field, tenant].map(
      (path) => path && idOf({ id: valueAt(body, path) ?? null }),
    );
    return id ? nameFor(place ? JSON.stringify([id, place]) : id) : undefined;
  }

  /** A deploy may have changed the fields. What they used to give in this reply is the same user's earlier name. */
  async function followNewFields(body: Json | undefined, given: User): Promise<void> {
    const session = sessions.current()!;
    const { now = session.name ? { ...whoami, tenant: undefined } : whoami } =
      session.namedBy ?? {};
    const hasChanged = now.field !== whoami.field || now.tenant !== whoami.tenant;
    // A user in no tenant has the same name as without the option, so that is followed only once.
    const last = session.namedBy?.earlier;
    const before = hasChanged ? now : last?.field === whoami.field ? undefined : last;
    session.namedBy = { earlier: before, now: whoami };
    const earlier = before && (await nameIn(body, before));
    if (earlier && isSameUser(session.name, earlier)) session.name = given;
    for (const kind of ['cookie', 'token'] as const) {
      const [from, to] = [earlier ?? given, given].map((one) =>
        withName(makeUser(kind, ''), one),
      ) as [User, User];
      // A name that the server gives today is nobody's earlier one.
      session.names.delete(to.text);
      if (!isSameUser(from, to) && !session.names.has(from.text))
        await sessions.transferData(from, to);
    }
  }

  async function send(
    known: Credentials | undefined,
  ): Promise<{ request: Request; response: Response; text: string }> {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), WHOAMI_MS);
    const request = requestWith(known, url, { cache: 'no-store', signal: controller.signal });
    inFlight.add(controller);
    try {
      const response = await proofs.send(request, (signed) => fetch(signed));
      return { request, response, text: await response.text() };
    } finally {
      clearTimeout(timer);
      inFlight.delete(controller);
    }
  }

  async function ask(
    known = presence.credentialsAt(url.origin),
    unsureSince = confirmedAt,
  ): Promise<boolean> {
    await authEvents.landing.over();
    const asked = await sessions.load();
    if (authEvents.isUnderWay()) return false;
    const startedAt = stamp();
    const { request, response, text } = await send(known);
    const body = response.ok ? parseJson(text) : undefined;
    const given = await nameIn(body, whoami);
    if (given) await followNewFields(body, given);
    if (sessions.current() !== asked) return false;
    let user = await identity.identify(request);
    if (sessions.current() !== asked || authEvents.isUnderWay()) return false;
    if (!given) return withoutName(request, response, text, user);
    if (!isNameless(user)) return true;
    if (!isSameUser(nameOf(user) ?? given, given)) {
      identity.distrustTokenOf(request);
      const left = sessions.leave('doubt', { unsureSince });
      const next = sessions.current();
      [user] = await Promise.all([identity.identify(request), left]);
      if (sessions.current() !== next) return false;
    }
    confirmedAt = startedAt;
    if (!nameOf(user)) namedAt = stamp();
    if (asked.told === 'nobody') asked.told = undefined;
    await name(user, given);
    return true;
  }

  /** The user whom `whoami` would be asked about, if it can be asked. */
  function userToName(): User | undefined {
    const user = presence.credentialsAt(url.origin)?.user ?? sessions.current()?.user;
    const canAsk = user && isNameless(user) && canActAt({ presence, sessions }, url.origin);
    return canAsk ? sessions.ownerOf(user) : undefined;
  }

  async function learnName(again = false): Promise<void> {
    const user = userToName();
    if (!user || (!again && (isSameUser(user, lastAsked) || nameOf(user)))) return;
    if (authEvents.isUnderWay()) return;
    lastAsked = user;
    await ask().catch((error: unknown) => (lastAsked = tolerate('whoami')(error)));
  }

  async function settle({ since, places, hasPageAction }: Doubt): Promise<void> {
    const [session, user] = [sessions.current(), userToName()];
    const isAnswered = await ask(undefined, since).catch(tolerate('whoami'));
    if (sessions.current() !== session || !isSameUser(userToName(), user)) return;
    if (!isAnswered && hasPageAction && session?.name && !session.told && !authEvents.isUnderWay())
      return sessions.leave('doubt', { unsureSince: since });
    // Another question may have found the change first.
    if (!isAnswered || since < Math.max(namedAt, session?.since ?? 0)) return;
    if (harmless.size > REMEMBERED_PLACES) harmless.clear();
    for (const place of places) harmless.add(place);
  }

  async function settleDoubts(): Promise<void> {
    while (doubt) {
      const due = doubt;
      const isUrgent = due.hasPageAction || [...due.places].some((place) => !harmless.has(place));
      const wait = recheckedAt + (isUrgent ? SHORT_PAUSE_MS : LONG_PAUSE_MS) - Date.now();
      if (wait > 0) {
        await sleep(Math.min(wait, SHORT_PAUSE_MS));
        continue;
      }
      doubt = undefined;
      recheckedAt = Date.now();
      await settle(due);
    }
  }

  async function recheck({ url: target, started, mayBeRead, body }: UnknownWrite): Promise<void> {
    await sessions.load();
    if (!userToName() || (mayBeRead && !mayMutate(body))) return;
    const tabs = await scope.clients.matchAll();
    doubt ??= { since: started, places: new Set(), hasPageAction: false };
    doubt.places.add(placeOf(target).replace(/\/[^/]*\d[^/]*$/, '/:id'));
    doubt.hasPageAction ||= tabs.some((tab) => placeOf(new URL(tab.url)) === placeOf(target));
    await (rechecking ??= settleDoubts().finally(() => (rechecking = undefined)));
  }

  return {
    learnName,
    recheck,
    confirm: (user) => ask(credentialsOf({ presence, sessions }, user, url.origin)),
  };
}
