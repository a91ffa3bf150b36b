/**
 * An app that names its users by `setUser` calls it some time after a sign-in, which Larder may not know
 * for one. So after a write that nothing explains, the writes that were waiting go only once it has.
 */
import { LATE, within } from '../../src/core/clock.js';
import type { Platform } from '../platform/platform.js';
import type { User } from '../storage/user.js';
import { isNameless } from './acting.js';
import type { UserConfig } from './options.js';
import type { Sessions } from './sessions.js';
import { REPORT_MS, type Outcome } from './signings.js';

export interface UnexplainedWrites {
  /** One has left with the session's cookie. Resolves once its end has been taken into account. */
  started(request: Request): Promise<void> | undefined;
  /** The page says how a write ended. `outcome` is absent if no reply came. */
  ended(method: string, url: string, outcome?: Outcome): Promise<void> | undefined;
  /** Resolves when those have ended that could change this user. */
  underWay(user: User): Promise<unknown> | undefined;
  /** Whether the cookie may have changed hands since this user made a write at this time. */
  mayHaveReplaced(user: User, time: number): boolean;
}

interface Watch {
  line: string;
  report(outcome?: Outcome): void;
  done: Promise<void>;
}

export function createUnexplainedWrites(
  { stamp, tolerate }: Platform,
  config: UserConfig,
  sessions: Sessions,
): UnexplainedWrites {
  const watches = new Set<Watch>();

  /** `whoami` can be asked instead, and a site that lists its sign-ins has no others. */
  const restsOnSetUser = () =>
    !config.whoami && !config.signIn && (sessions.current()?.told ?? !sessions.current());

  /** With no report, as of a form's post, it counts as taken. */
  async function conclude(report: Promise<Outcome | undefined> | typeof LATE): Promise<void> {
    const outcome = report === LATE ? LATE : await within(report, REPORT_MS);
    if (outcome !== LATE && !(outcome && outcome.status < 400)) return;
    const session = await sessions.load();
    if (!session.told) return;
    session.unexplainedAt = stamp();
    await sessions.save();
  }

  return {
    started({ method, url, mode }) {
      if (!restsOnSetUser()) return undefined;
      let report!: Watch['report'];
      const reported = new Promise<Outcome | undefined>((resolve) => (report = resolve));
      const done = conclude(mode === 'navigate' ? LATE : reported)
        .catch(tolerate('session-unsaved'))
        .then(() => void watches.delete(watch));
      const watch = { line: `${method} ${url}`, report, done };
      watches.add(watch);
      return done;
    },
    ended(method, url, outcome) {
      const watch = [...watches].find(({ line }) => line === `${method} ${url}`);
      watch?.report(outcome);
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
