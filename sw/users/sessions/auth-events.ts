/** Notices sign-ins and sign-outs, which is most of what a worker can see of a cookie session. */
import { valueOf, within } from '../../../src/core/clock.js';
import { byteText } from '../../../src/core/http/hashes.js';
import { meantMethod, typeOf } from '../../../src/core/http/messages.js';
import { namesSignIn, type AuthEvent } from '../../../src/core/users/sign-paths.js';
import {
  hasSecret,
  isRefresh,
  MAX_SIGN_BYTES,
  mayBeRefresh,
  mayHoldSigns,
  signInBody,
  signInUrl,
} from '../../../src/core/users/signs.js';
import type { Platform } from '../../platform/platform.js';
import type { Ending } from '../../storage/formats/stored-session.js';
import type { UserSettings } from '../declared.js';
import type { Identity } from '../identity.js';
import { createLanding, type Landing } from '../landing.js';
import type { Moments, Sessions } from './sessions.js';
import type { TokenHistory } from '../tokens/token-history.js';
import { createSignal, type Signal } from '../../platform/signal.js';
import { parseUser, type User } from '../../storage/user.js';
import type { Tabs } from '../tabs.js';

/** A purge that takes longer goes on in the background; the new session already hides the old. */
const PURGE_MS = 2000;

/** How long the page may take to report the end of a write that the worker does not see. */
export const REPORT_MS = 20_000;

/** As much of a reply as tells whether the server took a sign-in. */
export type SignInReply = Pick<Response, 'status' | 'type'>;

/**
 * `none` is for a resource, even one named `sessions`. The app's provider may live on any origin, so a sign-out
 * counts everywhere else: in full where the configuration names the origin, and otherwise as a guess.
 */
export type Trust = 'all' | 'sign-outs' | 'guessed-sign-outs' | 'none';

/** What the body of a request that looks like a sign-in says of it. */
interface Content {
  isRefresh: boolean;
  hasSecret: boolean;
}

export interface AuthEvents {
  /** `trust` says how far a usual path counts here. A declared one always does. */
  kindOf(request: Request, url: URL, trust: () => Trust): AuthEvent | undefined;
  /** The sign in a write's body, which it leaves unread. */
  kindInBody(request: Request): Promise<AuthEvent | undefined>;
  /** A sign-out counts whether or not it arrives. A sign-in counts once the server has taken it. */
  sign<T extends SignInReply | undefined>(
    kind: AuthEvent,
    request: Request,
    send: () => Promise<T>,
    tab?: string,
  ): Promise<T>;
  /** A write has started that no rule names and no sign explains. It leaves the body unread. */
  seeWrite(request: Request, url: URL): Promise<void>;
  /** For a request that has already ended. `outcome` is absent if no reply came. */
  conclude(
    kind: AuthEvent,
    request: Request,
    outcome: SignInReply | undefined,
    moments: Moments,
  ): Promise<void>;
  /** A tab has navigated to another origin, where the app's provider may sign its user out. */
  leftFor(url: URL, tab: string): Promise<void>;
  leaveNow(ending: Ending, moments?: Moments): Promise<void>;
  /** While one is under way, nobody can tell whose cookie a request will carry. */
  isUnderWay(): boolean;
  /** One is about to be sent. A late reply to a request of Larder's own must not set the last user's cookie again. */
  onStart: Signal;
  landing: Landing;
}

export const clearsSiteData = (response: Response): boolean =>
  /"(cache|cookies|storage|\*)"/.test(response.headers.get('clear-site-data') ?? '');

function endingOf(kind: AuthEvent, outcome?: SignInReply): Ending | undefined {
  if (kind === 'out') return 'out';
  if (kind === 'maybe-out') return 'doubt';
  const isTaken =
    kind === 'in' ? outcome && outcome.status < 400 : outcome?.type === 'opaqueredirect';
  return isTaken ? 'doubt' : undefined;
}

function trusted(kind: AuthEvent, trust: Trust): AuthEvent | undefined {
  if (trust === 'all') return kind;
  if (trust === 'none' || !kind.endsWith('out')) return undefined;
  return trust === 'sign-outs' ? kind : 'maybe-out';
}

/** A write's body, if it is small and of a type that may hold a sign. It is left unread. */
async function textOf(request: Request): Promise<string> {
  if (request.method !== 'POST' || !mayHoldSigns(typeOf(request))) return '';
  const body = await request.clone().arrayBuffer();
  return body.byteLength > MAX_SIGN_BYTES ? '' : byteText(body);
}

async function contentOf(request: Request): Promise<Content> {
  const text = await textOf(request);
  const secret = hasSecret(text);
  return { isRefresh: !secret && isRefresh(new URL(request.url), text), hasSecret: secret };
}

export function createAuthEvents(
  { stamp }: Platform,
  config: UserSettings,
  sessions: Sessions,
  identity: Identity,
  history: TokenHistory,
  tabs: Tabs,
): AuthEvents {
  const onStart = createSignal();
  const landing = createLanding();
  let underWay = 0;

  function kindOf(request: Request, url: URL, trust: () => Trust): AuthEvent | undefined {
    const navigation = request.mode === 'navigate';
    if (request.destination && !navigation) return undefined;
    const declared = config.declaredAuthEvent?.(request, url);
    if (declared) return declared;
    const providers = config.providersAuthEvent?.(request, url);
    if (providers) return providers === 'none' || trust() === 'none' ? undefined : providers;
    const kind = signInUrl(url, meantMethod(request), navigation);
    return kind && trusted(kind, trust());
  }

  async function kindInBody(request: Request): Promise<AuthEvent | undefined> {
    const text = await textOf(request);
    const isExempt = config.providersAuthEvent?.(request, new URL(request.url)) === 'none';
    return text && !isExempt ? signInBody(text, typeOf(request)) : undefined;
  }

  async function seeWrite(request: Request, url: URL): Promise<void> {
    const [content] = await Promise.all([
      mayBeRefresh(url) && contentOf(request),
      sessions.isLoaded(),
    ]);
    if (content && content.isRefresh) history.refreshed();
    else history.wrote(identity.jwtsIn(request));
  }

  async function leaveNow(ending: Ending, moments?: Moments): Promise<void> {
    if (!sessions.current()) await sessions.isLoaded();
    await within(sessions.leave(ending, moments), PURGE_MS);
  }

  function noteSignIn(request: Request, hasSecret: boolean): void {
    const url = new URL(request.url);
    const isNamed = namesSignIn(url.pathname) || config.declaredAuthEvent?.(request, url) === 'in';
    const carried = request.mode === 'navigate' ? undefined : identity.jwtsIn(request);
    identity.distrustTokenOf(request);
    history.signedIn({ carried, isByPassword: hasSecret && isNamed });
  }

  async function end(
    kind: AuthEvent,
    request: Request,
    outcome: SignInReply | undefined,
    moments: Moments,
    content?: Content,
  ): Promise<void> {
    const ending = endingOf(kind, outcome);
    if (!ending) return;
    if (!sessions.current()) await sessions.isLoaded();
    if (content?.isRefresh) return history.refreshed();
    if (kind.endsWith('out')) history.signedOut();
    else noteSignIn(request, !!content?.hasSecret);
    await leaveNow(ending, moments);
  }

  /** Who signs out is known by the request's JWT, and by its tab's. */
  async function leaversOf(request: Request, tab = ''): Promise<User[]> {
    if (!(await sessions.isLoaded())) return [];
    const author = parseUser((await identity.authorOf(request)).user);
    return [author, ...tabs.usersOf(tab)].filter(({ kind }) => kind === 'jwt');
  }

  const contentIf = (kind: AuthEvent, request: Request) =>
    kind === 'in' ? valueOf(contentOf(request)) : undefined;

  async function sign<T extends SignInReply | undefined>(
    kind: AuthEvent,
    request: Request,
    send: () => Promise<T>,
    tab?: string,
  ): Promise<T> {
    const unsureSince = stamp();
    const holdsReplay = kind !== 'maybe-in';
    const reading = contentIf(kind, request);
    let outcome: T | undefined;
    let leavers: User[] = [];
    if (holdsReplay) underWay++;
    onStart.fire();
    try {
      if (kind === 'out') leavers = await leaversOf(request, tab);
      // Before the request too, in case the worker does not live to see its end.
      await end(kind, request, undefined, { tab, leavers });
      outcome = await send();
      if (request.destination === 'document' && outcome?.type === 'opaqueredirect')
        landing.expect();
      return outcome;
    } finally {
      const [content] = await Promise.all([reading, sessions.isLoaded()]);
      // The next session begins at once, so no replay can come between these two.
      const concluded = end(kind, request, outcome, { unsureSince, tab, leavers }, content);
      if (holdsReplay) underWay--;
      await concluded;
    }
  }

  return {
    kindOf,
    kindInBody,
    seeWrite,
    sign,
    conclude: async (kind, request, outcome, moments) =>
      end(kind, request, outcome, moments, await contentIf(kind, request)),
    async leftFor(url, tab) {
      const request = new Request(url);
      const kind = kindOf(request, url, () => 'guessed-sign-outs');
      if (kind?.endsWith('out')) await end(kind, request, undefined, { tab });
    },
    leaveNow,
    onStart,
    landing,
    isUnderWay: () => underWay > 0,
  };
}
