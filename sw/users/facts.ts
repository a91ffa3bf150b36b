/** What has been seen of the site, for the parts that have no other use for the session. */
import type { Platform } from '../platform/platform.js';
import type { SiteFacts } from '../storage/formats/stored-session.js';
import type { Sessions } from './sessions/sessions.js';

export interface Facts {
  /** Empty until the session has been read. */
  known(): Readonly<SiteFacts>;
  /** Never rejects. */
  note(news: SiteFacts): Promise<unknown>;
}

export const createFacts = ({ tolerate }: Platform, sessions: Sessions): Facts => ({
  known: () => sessions.current()?.facts ?? {},
  async note(news) {
    const session = sessions.current();
    if (!session) return;
    Object.assign(session.facts, news);
    await sessions.save().catch(tolerate('session-unsaved'));
  },
});
