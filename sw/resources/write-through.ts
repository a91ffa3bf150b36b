/** Keeps what is stored in step with the writes that reach the server. */
import { within } from '../../src/core/clock.js';
import type { ConfirmedChange } from '../../src/backends/rest/changes.js';
import { userOf } from '../repositories/query.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import { requestBody } from '../repositories/requests.js';
import { isSameUser, type User } from '../storage/user.js';
import type { Sessions } from '../users/sessions/sessions.js';
import type { Catalog } from './catalog.js';
import type { Invalidation } from './invalidation.js';
import type { DirectWrite } from './direct-write.js';
import type { Records } from './records/records.js';

const STORAGE_MS = 2000;

export interface WriteThrough {
  /** Sends writes to `inner`, and shows them in what is stored. */
  over(inner: Repository): Repository;
  /** For a write that went straight to the server. Without an answer, its effect is unknown. */
  afterReply(write: DirectWrite, answer: Answer | undefined): Promise<void>;
  /** Records the change, or failing that marks the collection stale; then tells every tab. */
  show(url: URL, user: User, change: ConfirmedChange | undefined, soon?: boolean): Promise<void>;
}

interface Neighbours {
  sessions: Sessions;
  catalog: Catalog;
  invalidation: Invalidation;
  records(): Records;
}

/** A refusal that says nothing new about the record. */
const changedNothing = (status: number): boolean =>
  status >= 400 && status < 500 && ![404, 409, 410, 412].includes(status);

export function createWriteThrough(
  { platform, sharing, writeTimes }: Pick<RepositoryParts, 'platform' | 'sharing' | 'writeTimes'>,
  { sessions, catalog, invalidation, records }: Neighbours,
): WriteThrough {
  async function show(
    url: URL,
    user: User,
    change: ConfirmedChange | undefined,
    soon?: boolean,
  ): Promise<void> {
    const place = catalog.targetOf(url);
    sharing.stop();
    writeTimes.note(place?.resource.name);
    if (place) return records().show(place, { url, user, change, soon });
    // The app may read without the token that it writes with.
    const session = user.kind !== 'cookie' && sessions.current();
    await invalidation.around(url, user);
    if (session) await invalidation.around(url, sessions.ownerOf(session.user));
  }

  async function afterReply(write: DirectWrite, answer: Answer | undefined): Promise<void> {
    const { query } = write;
    if (answer && changedNothing(answer.response.status)) return;
    const place = catalog.targetOf(query.url);
    const change = place && answer && (await records().changeMadeBy(write, place, answer));
    await show(query.url, userOf(query), change);
  }

  async function write(inner: Repository, query: Query): Promise<Answer> {
    const sent = catalog.targetOf(query.url) && (await requestBody(query.request));
    const [during, started] = [sessions.current()?.user, platform.stamp()];
    let answer: Answer | undefined;
    try {
      return (answer = await inner.write(query));
    } finally {
      // Also after a failure, since only the reply may have been lost; never after a sign-out.
      if (isSameUser(sessions.current()?.user, during)) {
        const shown = afterReply({ query, sent, started }, answer).catch(
          platform.tolerate('write-unshown'),
        );
        query.waitUntil(shown);
        await within(shown, STORAGE_MS);
      }
    }
  }

  return {
    show,
    afterReply,
    over: (inner) => ({ ...inner, write: (query) => write(inner, query) }),
  };
}
