/**
 * An app that names its users by `setUser` calls it some time after a sign-in, which Larder may not know
 * for one. So after a write that nothing explains, the writes that were waiting go only once it has.
 */
import { LATE, within } from '../../../src/core/clock.js';
import type { Platform } from '../../platform/platform.js';
import type { Session } from '../../storage/formats/stored-session.js';
import type { User } from '../../storage/user.js';
import { isNameless } from '../acting.js';
import type { UserConfig } from '../options.js';
import type { Sessions } from './sessions.js';
import { REPORT_MS } from './auth-events.js';
import { Lru } from '../../../src/core/lru.js';

const MAX_ENDPOINTS = 20;

interface Report {
  isTaken: boolean;
  /** Its page had named its user, and nobody had touched that page. So a page view is sent. */
  isUnattended?: boolean;
}

/** `setUser` has spoken. If it named another user, `session` is a new one, with nothing on trial. */
export function explainWrites(session: Session): void {
  const { keepUser = [], onTrial = [] } = session;
  session.keepUser = [...keepUser, ...onTrial].slice(-MAX_ENDPOINTS);
  session.unexplainedAt = session.onTrial = undefined;
}

export interface UnexplainedWrites {
  /** One has left with the session's cookie. Resolves once its end has been taken into account. */
  started(request: Request): Promise<void> | undefined;
  /** The page says how a write ended. */
  ended(method: string, url: string, report: Report): Promise<void> | undefined;
  /** Grows as each one starts, and as it ends. */
  count(): number;
  /** Resolves when those have ended that could change this user. */
  underWay(user: User): Promise<unknown> | undefined;
  /** Whether the cookie may have changed hands since this user made a write at this time. */
  mayHaveReplaced(user: User, time: number): boolean;
}

interface Watch {
  line: string;
  report(report: Report): void;
  done: Promise<void>;
}

export function createUnexplainedWrites(
  { stamp, tolerate }: Platform,
  config: UserConfig,
  sessions: Sessions,
): UnexplainedWrites {
  const watches = new Set<Watch>();
  const lately = new Lru<string, true>();
  let count = 0;

  /** `whoami` can be asked instead, and a site that lists its sign-ins has no others. */
  const restsOnSetUser = () =>
    !config.whoami &&
    !config.signIn &&
    !config.provider &&
    (sessions.current()?.told ?? !sessions.current());

  /** With no report, as of a form's post, it counts as taken. */
  async function conclude(endpoint: string, reported?: Promise<Report>): Promise<void> {
    const report = reported ? await within(reported, REPORT_MS) : LATE;
    if (report !== LATE && !report.isTaken) return;
    const session = await sessions.load();
    if (!session.told || session.keepUser?.includes(endpoint)) return;
    session.unexplainedAt = stamp();
    if (report !== LATE && report.isUnattended)
      session.onTrial = [...new Set(session.onTrial).add(endpoint)].slice(-MAX_ENDPOINTS);
    await sessions.save();
  }

  return {
    count: () => count,
    started({ method, url, mode }) {
      count++;
      lately.set(`${method} ${url}`, true, 0);
      lately.trim(MAX_ENDPOINTS, 0);
      if (!restsOnSetUser()) return undefined;
      let report!: Watch['report'];
      const reported = new Promise<Report>((resolve) => (report = resolve));
      const done = conclude(
        `${method} ${url.split('?')[0]}`,
        mode === 'navigate' ? undefined : reported,
      )
        .catch(tolerate('session-unsaved'))
        .then(() => void watches.delete(watch));
      const watch = { line: `${method} ${url}`, report, done };
      watches.add(watch);
      return done;
    },
    ended(method, url, report) {
      if (lately.peek(`${method} ${url}`)) count++;
      const watch = [...watches].find(({ line }) => line === `${method} ${url}`);
      watch?.report(report);
      return watch?.done;
    },
    underWay: (user) =>
      watches.size && isNameless(user) && restsOnSetUser()
        ? Promise.all([...watches].map(({ done }) => done))
        : undefined,
    mayHaveReplaced: (user, time) =>
      isNameless(user) && !!restsOnSetUser() && time < (sessions.current()?.unexplainedAt ?? 0),
  };
}
