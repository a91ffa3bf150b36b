/** The newest credentials seen for each origin, and so who is present there. */
import type { HeaderList } from '../../src/core/worker-messages.js';
import type { Platform } from '../platform/platform.js';
import { createSignal, type Signal } from '../platform/signal.js';
import type { Credentials } from '../storage/formats/stored-credentials.js';
import { isSameUser, withReach, type User } from '../storage/user.js';
import type { Identity } from './identity.js';
import type { Departure, Sessions } from './sessions/sessions.js';
import type { Tabs } from './tabs.js';

const REMEMBERED_URLS = 50;

/** An app may use both at one origin. */
export type Carrier = 'cookie' | 'token';

export const carrierOf = (user: User): Carrier => (user.kind === 'cookie' ? 'cookie' : 'token');

export interface Presence {
  /** By carrier and origin. */
  newest: Record<Carrier, Map<string, Credentials>>;
  /** A user or a credential is new. */
  onChange: Signal;
  see(request: Request, origin: string, user: User, tab?: string): void;
  /** The tokens in use at an origin: the newest, and those of other users' open tabs. */
  tokensAt(origin: string): Credentials[];
  /** Takes back credentials from before a restart, under anything newer that has been seen since. */
  restore(origin: string, saved: Credentials): void;
  /** The requests of `standIn` are this user's. It gives no credentials, so their writes wait for their next token. */
  standIn(origin: string, user: User, standIn: User): void;
  /** A tab has asked the worker to act for it, so its user's credentials are the newest. */
  turnTo(tab: string): void;
  /** A page is loading, which may have forgotten the last one's credentials. */
  pageLoads(): void;
  /** The CSRF token in the meta tag of the page that told of one last. */
  pageToken(): string | undefined;
  seePageToken(token: string): void;
  /** A page that is still open has used these. */
  reaffirm(carrier: Carrier, origin: string): void;
  /** What the app last used at this origin, unless it has stopped using it. */
  credentialsAt(origin: string): Credentials | undefined;
  /** The same for one tab, whichever tab was used last. */
  credentialsOfTab(tab: string, origin: string): Credentials | undefined;
  /** Whether the entries and requests of this identity are the present user's to see. */
  isPresent(user: User): boolean;
}

export const headersOf = (known?: Credentials): HeaderList =>
  Object.entries({ ...known?.context, ...known?.headers });

/** A GET as the app would make it with these credentials. */
export const requestWith = (
  known: Credentials | undefined,
  url: URL,
  init?: RequestInit,
): Request => new Request(url, { headers: headersOf(known), credentials: known?.mode, ...init });

export function createPresence(
  { tolerate, broadcast }: Platform,
  sessions: Sessions,
  identity: Identity,
  tabs: Tabs,
): Presence {
  const newest: Presence['newest'] = { cookie: new Map(), token: new Map() };
  const onChange = createSignal();

  /** The credentials that have been used since the last page load. */
  let inUse = new WeakSet<Credentials>();
  /** Where each token has been sent. When the app goes there without it, it has dropped the token. */
  const sentTo = new WeakMap<Credentials, Set<string>>();
  const dropped = new WeakSet<Credentials>();
  /** By origin, the tokens that a newer one of another user's has replaced. They count while a tab has them. */
  const displaced = new Map<string, Credentials[]>();

  let pageToken: string | undefined;

  const origins = () => [...new Set([...newest.token.keys(), ...displaced.keys()])];

  function tokensAt(origin: string): Credentials[] {
    const latest = newest.token.get(origin);
    const others = displaced
      .get(origin)
      ?.filter((known) => known !== latest && tabs.isInUse(known.user, origin));
    return [...(latest ? [latest] : []), ...(others ?? [])];
  }

  function makeNewest(origin: string, known: Credentials): void {
    if (known.user.kind !== 'cookie') displaced.set(origin, tokensAt(origin));
    newest[carrierOf(known.user)].set(origin, known);
  }

  /** A sign in one tab says nothing of another user's JWT in another. */
  function afterLeaving({ tab, ending, spares }: Departure): void {
    const isInOtherTab = (user: User) =>
      tabs.all().some((other) => other !== tab && tabs.isOf(other, user));
    const stays = ({ user }: Credentials) =>
      ending === 'out' ? spares(user) && isInOtherTab(user) : !!tab && user.kind === 'jwt';
    for (const origin of origins()) displaced.set(origin, tokensAt(origin).filter(stays));
    Object.values(newest).forEach((byOrigin) => byOrigin.clear());
    if (tab) tabs.forgetUser(tab);
  }
  sessions.onLeave.listen(afterLeaving);

  const isSameOwner = (a: User, b?: User) =>
    !!b && isSameUser(sessions.ownerOf(a), sessions.ownerOf(b));
  const isOfSession = (user: User) => isSameOwner(withReach(user), sessions.current()?.user);
  const credentialsAt = (origin: string) =>
    [newest.token.get(origin), newest.cookie.get(origin)].find(
      (known) => known && inUse.has(known) && !dropped.has(known),
    );

  const isContext = (name: string, value: string) =>
    identity.identifiesUser(name) ||
    name === 'accept-language' ||
    (name === 'accept' && value.includes('json'));

  function noteUse({ url }: Request, origin: string, known: Credentials, tab: string): void {
    const own = tabs.userAt(tab, origin);
    const token =
      tokensAt(origin).find(({ user }) => isSameOwner(withReach(user), own)) ??
      newest.token.get(origin);
    inUse.add(known);
    if (known === token) {
      const urls = sentTo.get(token) ?? new Set();
      if (urls.size < REMEMBERED_URLS) sentTo.set(token, urls.add(url));
      dropped.delete(token);
    } else if (token && sentTo.get(token)?.has(url)) {
      const dropIfUnused = () => tabs.isInUse(token.user, origin) || drop(token, url, tab, origin);
      if (own) drop(token, url, tab, origin);
      // The tab that seems to use it may be this one before its reload.
      else if (dropIfUnused()) tabs.update(tab).then(dropIfUnused, tolerate('background'));
    }
  }

  function drop(token: Credentials, url: string, tab: string, origin: string): void {
    sentTo.get(token)!.delete(url);
    dropped.add(token);
    tabs.forgetUser(tab, origin);
    // Pages would remind a restarted worker of it.
    broadcast({ type: 'user' });
  }

  function see(request: Request, origin: string, user: User, tab = ''): void {
    // A request that began before a sign-out, or that asks not to be known, says nothing new.
    if (user.kind === 'cookie' && (!isOfSession(user) || request.credentials === 'omit')) return;
    tabs.see(tab, origin, user);
    const old = newest[carrierOf(user)].get(origin);
    const candidates = user.kind === 'cookie' ? [old] : tokensAt(origin);
    const known = candidates.find((one) => isSameOwner(user, one?.user)) ?? { user, headers: {} };
    const context = (known.context ??= {});
    let changed = known !== old;
    for (const [name, value] of request.headers) {
      if (value && identity.isCredential(name, value)) {
        changed ||= known.headers[name] !== value;
        known.headers[name] = value;
      } else if (isContext(name, value)) context[name] = value;
    }
    known.mode = request.credentials;
    if (known !== old) makeNewest(origin, known);
    noteUse(request, origin, known, tab);
    if (changed) onChange.fire();
  }

  function restore(origin: string, saved: Credentials): void {
    const seen = saved.user.kind === 'cookie' ? [newest.cookie.get(origin)] : tokensAt(origin);
    const same = seen.find((one) => isSameUser(one?.user, saved.user));
    if (same) same.headers = { ...saved.headers, ...same.headers };
    else if (!seen[0]) makeNewest(origin, saved);
    else if (saved.user.kind !== 'cookie') displaced.set(origin, [...tokensAt(origin), saved]);
  }

  function turnTo(tab: string): void {
    for (const origin of origins()) {
      const [latest, own] = [newest.token.get(origin), tabs.userAt(tab, origin)];
      const known = tokensAt(origin).find(({ user }) => isSameOwner(withReach(user), own));
      if (known) makeNewest(origin, known);
      // The tab is a guest's, or its own token has yet to be shown again.
      else if (latest && !tabs.maySee(tab, latest.user)) {
        displaced.set(origin, tokensAt(origin));
        newest.token.delete(origin);
      }
    }
  }

  return {
    standIn(origin, user, standIn) {
      tabs.replace(standIn, user, origin);
      if (isSameUser(newest.token.get(origin)?.user, user)) return;
      makeNewest(origin, { user, headers: {} });
      onChange.fire();
    },
    tokensAt,
    restore,
    turnTo,
    newest,
    onChange,
    see,
    credentialsAt,
    credentialsOfTab(tab, origin) {
      const own = tabs.userAt(tab, origin);
      const known =
        tokensAt(origin).find(({ user }) => isSameOwner(withReach(user), own)) ??
        credentialsAt(origin);
      return known && !dropped.has(known) && tabs.maySee(tab, known.user)
        ? known
        : newest.cookie.get(origin);
    },
    pageToken: () => pageToken,
    seePageToken(token) {
      pageToken = token;
      onChange.fire();
    },
    pageLoads: () => void (inUse = new WeakSet()),
    reaffirm: (carrier, origin) => void inUse.add(newest[carrier].get(origin)!),
    isPresent: (user) =>
      isOfSession(user) ||
      origins()
        .flatMap(tokensAt)
        .some((known) => isSameOwner(user, known.user)),
  };
}
