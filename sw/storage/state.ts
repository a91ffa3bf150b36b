/** The single records of the `state` table. */
import type { Database } from './database.js';
import { parseSession, storedSession, type Session } from './formats/stored-session.js';

export interface State {
  /** `undefined` if it is missing or damaged. */
  readSession(): Promise<Session | undefined>;
  /** Asks for the session once the database is open, since it may have ended by then. */
  saveSession(current: () => Session | undefined): Promise<unknown>;
  deleteSession(): Promise<unknown>;
  /** The outbox saves them, with the writes that need them. */
  readCredentials(): Promise<unknown>;
  deleteCredentials(): Promise<unknown>;
  /** Whether the active worker queues writes. One that has not said so may. */
  mayBeQueuing(): Promise<boolean>;
  /** A worker says this as it takes over. */
  saveQueuing(isQueuing: boolean, now: number): Promise<unknown>;
  /** The time since which every active worker has queued writes as this one does, if the last one did. */
  queuingSince(): Promise<number | undefined>;
  /** What the server of the resource at this URL has been seen to do. */
  readServerFacts(url: URL): Promise<unknown>;
  saveServerFacts(url: URL, serverFacts: object): Promise<unknown>;
}

/** Earlier releases store only a flag. Before any worker has taken over, there can have been no gap. */
const sinceIn = (record: unknown): number | undefined =>
  record === undefined ? 0 : (record as { since?: number } | null)?.since;

export const createState = ({ use }: Database): State => ({
  readSession: () => use((db) => db.get('state', 'session')).then(parseSession),
  saveSession: (current) =>
    use(async (db) => {
      const session = current();
      return session && db.put('state', storedSession(session), 'session');
    }),
  deleteSession: () => use((db) => db.delete('state', 'session')),
  readCredentials: () => use((db) => db.get('state', 'credentials')),
  deleteCredentials: () => use((db) => db.delete('state', 'credentials')),
  mayBeQueuing: async () => (await use((db) => db.get('state', 'queuing'))) !== false,
  saveQueuing: (isQueuing, now) =>
    use(async (db) => {
      const since = sinceIn(await db.get('state', 'queuing')) ?? now;
      return db.put('state', isQueuing && { since }, 'queuing');
    }),
  queuingSince: () => use((db) => db.get('state', 'queuing')).then(sinceIn),
  readServerFacts: (url) => use((db) => db.get('state', `habits ${url.href}`)),
  saveServerFacts: (url, serverFacts) =>
    use((db) => db.put('state', serverFacts, `habits ${url.href}`)),
});
