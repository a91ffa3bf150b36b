/** Takes sign-ins and sign-outs to the server, or follows those that go there by themselves. */
import { ended, LATE, within } from '../../../src/core/clock.js';
import type { AuthEvent } from '../../../src/core/users/sign-paths.js';
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import type { Platform } from '../../platform/platform.js';
import type { NetworkHealth } from '../../repositories/network/network-health.js';
import { siteProbe } from '../../shell/serving.js';
import type { Shell } from '../../shell/shell.js';
import { REPORT_MS, type SignInReply, type AuthEvents } from '../../users/sessions/auth-events.js';
import type { Classifier } from '../rules/classifier.js';
import type { FollowUps } from '../follow-ups.js';
import type { Naming } from '../../users/naming.js';

/** A write that is on its way when its user signs out gets this long to finish. */
const LAST_WRITES_MS = 1500;
/** A sign waits this long for `whoami` to name the user whom it may replace. */
const NAMING_MS = 2000;
/** How long a read waits for the page to report a sign-in's end. */
const READ_WAITS_MS = 1000;

const TAKEN: SignInReply = { status: 200, type: 'basic' };

export interface AuthRequests {
  respond(event: FetchEvent, url: URL, kind: AuthEvent): Promise<Response>;
  /** The sign in a write's body, on a server where that counts. */
  kindInBody(request: Request, url: URL): Promise<AuthEvent | undefined> | undefined;
  /** Looks into a POST that the worker leaves alone. Only its body can show it for a sign-in. */
  follow(event: FetchEvent, url: URL): void;
  /** The page says how a request ended. Resolves once that has had its effect. */
  reported(href: string, outcome?: SignInReply): Promise<unknown> | undefined;
  /** The app may read as the next user before the worker has heard that there is one. */
  settled(): Promise<unknown> | undefined;
}

interface Neighbours {
  health: NetworkHealth;
  classifier: Classifier;
  shell: Shell;
  outbox: OutboxOnDemand;
  followUps: FollowUps;
  naming: Naming;
}

export function createAuthRequests(
  platform: Platform,
  authEvents: AuthEvents,
  { health, classifier, shell, outbox, followUps, naming }: Neighbours,
): AuthRequests {
  /** By URL, what takes the page's report of a POST. */
  const awaited = new Map<string, (outcome?: SignInReply) => Promise<unknown>>();
  const unreported = new Set<Promise<unknown>>();

  async function sign<T extends SignInReply | undefined>(
    event: FetchEvent,
    kind: AuthEvent,
    send: () => Promise<T>,
  ): Promise<T> {
    try {
      return await authEvents.sign(
        kind,
        event.request,
        send,
        event.request.mode === 'navigate' ? undefined : event.clientId,
      );
    } finally {
      platform.keepAlive(event, followUps.afterAuthEvent());
    }
  }

  /** Writes that wait under a session with no name could never be shown to be their author's again. */
  async function nameAuthor(): Promise<void> {
    if (naming.whoami && outbox.current()?.size() && !naming.isNamed())
      await within(naming.learnName(true), NAMING_MS);
  }

  async function respond(event: FetchEvent, url: URL, kind: AuthEvent): Promise<Response> {
    const { request } = event;
    await nameAuthor();
    if (kind === 'out') await within(outbox.current()?.replayUnderWay(), LAST_WRITES_MS);
    return sign(event, kind, () =>
      shell.takes(request) ? shell.respond(event, url, kind === 'maybe-in') : fetch(request),
    );
  }

  /** No page reports a form's post. With no report, it counts as taken if the server is there. */
  async function outcomeOf(
    { mode }: Request,
    report: Promise<SignInReply | undefined>,
  ): Promise<SignInReply | undefined> {
    const outcome = mode === 'navigate' ? LATE : await within(report, REPORT_MS);
    if (outcome !== LATE) return outcome;
    return (await health.isUnreachable(siteProbe())) ? undefined : TAKEN;
  }

  async function signByBody(
    event: FetchEvent,
    report: Promise<SignInReply | undefined>,
  ): Promise<void> {
    const kind = await authEvents.kindInBody(event.request);
    if (!kind) return;
    const signed = ended(sign(event, kind, () => outcomeOf(event.request, report)));
    unreported.add(signed);
    await signed;
    unreported.delete(signed);
  }

  function follow(event: FetchEvent, url: URL): void {
    if (event.request.method !== 'POST' || !classifier.mayBeAuthEvent(event.request, url)) return;
    let tell!: (outcome?: SignInReply) => void;
    const take = (outcome?: SignInReply) => (tell(outcome), done);
    const done: Promise<unknown> = ended(
      signByBody(event, new Promise((resolve) => (tell = resolve))),
    ).then(() => awaited.get(url.href) === take && awaited.delete(url.href));
    awaited.set(url.href, take);
    platform.keepAlive(event, done);
  }

  return {
    respond,
    kindInBody: (request, url) =>
      classifier.mayBeAuthEvent(request, url) ? authEvents.kindInBody(request) : undefined,
    follow,
    reported: (href, outcome) => awaited.get(href)?.(outcome),
    settled: () => (unreported.size ? within(Promise.all(unreported), READ_WAITS_MS) : undefined),
  };
}
