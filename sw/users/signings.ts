/** Notices sign-ins and sign-outs, which is most of what a worker can see of a cookie session. */
import { within } from '../../src/core/clock.js';
import { byteText } from '../../src/core/hashes.js';
import { typeOf } from '../../src/core/http.js';
import type { Signing } from '../../src/core/sign-paths.js';
import { MAX_SIGN_BYTES, mayHoldSigns, signInBody, signInUrl } from '../../src/core/users/signs.js';
import type { Platform } from '../platform/platform.js';
import type { Ending } from '../storage/stored-session.js';
import type { UserSettings } from './declared.js';
import type { Identity } from './identity.js';
import type { Moments, Sessions } from './sessions.js';

/** A purge that takes longer goes on in the background; the new session already hides the old. */
const PURGE_MS = 2000;

/** How long the page may take to report the end of a write that the worker does not see. */
export const REPORT_MS = 20_000;

/** As much of a reply as tells whether the server took a sign-in. */
export type Outcome = Pick<Response, 'status' | 'type'>;

export interface Signings {
  /** `usual` is false where only declared paths count, as on a resource named `sessions`. */
  kindOf(request: Request, url: URL, usual: () => boolean): Signing | undefined;
  /** The sign in a write's body, which it leaves unread. */
  kindInBody(request: Request): Promise<Signing | undefined>;
  /** A sign-out counts whether or not it arrives. A sign-in counts once the server has taken it. */
  sign<T extends Outcome | undefined>(
    kind: Signing,
    request: Request,
    send: () => Promise<T>,
  ): Promise<T>;
  /** For a request that has already ended. `outcome` is absent if no reply came. */
  conclude(
    kind: Signing,
    request: Request,
    outcome: Outcome | undefined,
    moments: Moments,
  ): Promise<void>;
  leaveNow(ending: Ending, moments?: Moments): Promise<void>;
  /** While one is under way, nobody can tell whose cookie a request will carry. */
  isUnderWay(): boolean;
}

export const clearsSiteData = (response: Response): boolean =>
  /"(cache|cookies|storage|\*)"/.test(response.headers.get('clear-site-data') ?? '');

function endingOf(kind: Signing, outcome?: Outcome): Ending | undefined {
  if (kind === 'out') return 'out';
  if (kind === 'maybe-out') return 'doubt';
  const isTaken =
    kind === 'in' ? outcome && outcome.status < 400 : outcome?.type === 'opaqueredirect';
  return isTaken ? 'doubt' : undefined;
}

export function createSignings(
  { stamp }: Platform,
  config: UserSettings,
  sessions: Sessions,
  identity: Identity,
): Signings {
  let underWay = 0;

  function kindOf(request: Request, url: URL, usual: () => boolean): Signing | undefined {
    const navigation = request.mode === 'navigate';
    if (request.destination && !navigation) return undefined;
    const declared = config.declaredSigning?.(request, url);
    if (declared) return declared;
    const kind = signInUrl(url, request.method, navigation);
    return kind && usual() ? kind : undefined;
  }

  async function kindInBody(request: Request): Promise<Signing | undefined> {
    const type = typeOf(request);
    if (request.method !== 'POST' || !mayHoldSigns(type)) return undefined;
    const body = await request.clone().arrayBuffer();
    return body.byteLength > MAX_SIGN_BYTES ? undefined : signInBody(byteText(body), type);
  }

  async function leaveNow(ending: Ending, moments?: Moments): Promise<void> {
    if (!sessions.current()) await sessions.isAtHand();
    await within(sessions.leave(ending, moments), PURGE_MS);
  }

  async function conclude(
    kind: Signing,
    request: Request,
    outcome: Outcome | undefined,
    moments: Moments,
  ): Promise<void> {
    const ending = endingOf(kind, outcome);
    if (!ending) return;
    if (!sessions.current()) await sessions.isAtHand();
    if (kind === 'in') identity.distrustTokenOf(request);
    await leaveNow(ending, moments);
  }

  async function sign<T extends Outcome | undefined>(
    kind: Signing,
    request: Request,
    send: () => Promise<T>,
  ): Promise<T> {
    const unsureSince = stamp();
    const holdsReplay = kind !== 'maybe-in';
    let outcome: T | undefined;
    if (holdsReplay) underWay++;
    try {
      // Before the request too, in case the worker does not live to see its end.
      await conclude(kind, request, undefined, {});
      return (outcome = await send());
    } finally {
      await sessions.isAtHand();
      // The next session begins at once, so no replay can come between these two.
      const concluded = conclude(kind, request, outcome, { unsureSince });
      if (holdsReplay) underWay--;
      await concluded;
    }
  }

  return { kindOf, kindInBody, sign, conclude, leaveNow, isUnderWay: () => underWay > 0 };
}
