/** What the worker knows, in memory only, of the attempts that are under way or were given up. */
import { nothing } from '../../../src/core/clock.js';
import type { HeaderList } from '../../../src/core/worker-messages.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { deliveryOf, type Write } from '../../storage/formats/stored-write.js';

/** The app is still waiting for this write, and gets the server's own reply if that comes in time. */
export interface FirstAttempt {
  query: Query;
  /** The credentials that it came with. */
  credentials: HeaderList;
  /** Ends the wait: with the server's reply once that is dealt with, or with none. */
  end(reply?: Promise<Answer>): void;
}

export interface CreateUnderWay {
  collection: string;
  /** The records that looked like its own beforehand. */
  lookAlikes(): string[];
  /** Its reply has been dealt with. */
  done: Promise<unknown>;
}

/** A request that has had no reply, and has not failed. Nothing repeats its write meanwhile. */
export interface Flight {
  /** Goes on waiting, and deals with the reply. */
  resume(): Promise<Progress>;
  abort(): void;
}

/** `next`: go on with the outbox. Otherwise this user's writes wait, for the network or a time. */
export type Progress = 'next' | 'offline' | 'later';

/** The collections go by a write's id. */
export interface Attempts {
  first: Map<string, FirstAttempt>;
  creates: Map<string, CreateUnderWay>;
  flights: Map<string, Flight>;
  /** Whether the last request had any reply, if only a proxy's. */
  wasAnswered: boolean;
  /** Writes that the server may still be working on. */
  abandoned: Set<string>;
  /** The transactions that have gone as a batch, with no reply dealt with yet. */
  batches: Set<string | undefined>;
  /** The bodies of answered batches, by their first write. Sent again, one must not carry the ids that it brought. */
  settling: Map<string, string>;
  /** How many sends in a row ran out of time. Each doubles the next one's. */
  timeouts: number;
  /** How often in a row the first write has been put off without using a try. */
  waits: number;
  /** How many rereads in a row have met an outage. */
  blindRereads: number;
  /** The write that has failed once while other requests got through, and the status if it had a reply. */
  doubted?: { id: string; status?: number };
  /** The users whose writes have met an outage, by their text. */
  cutOff: Set<string>;
  /** Resolves to the server's reply, or to nothing when the write is to count as queued. */
  awaitFirst(id: string, query: Query, credentials: HeaderList): Promise<Answer | undefined>;
  mayHaveArrived(write: Write): boolean;
}

export function createAttempts(): Attempts {
  const first = new Map<string, FirstAttempt>();
  const abandoned = new Set<string>();

  const awaitFirst: Attempts['awaitFirst'] = (id, query, credentials) =>
    new Promise((resolve) => {
      first.set(id, {
        query,
        credentials,
        end(reply) {
          // With a reply on its way to the app, the write stays unacknowledged until it has left.
          if (reply)
            void reply.then(
              () => first.delete(id),
              () => first.delete(id),
            );
          else first.delete(id);
          this.end = nothing;
          resolve(reply);
        },
      });
    });

  return {
    first,
    creates: new Map(),
    flights: new Map(),
    wasAnswered: false,
    abandoned,
    batches: new Set(),
    settling: new Map(),
    timeouts: 0,
    waits: 0,
    blindRereads: 0,
    cutOff: new Set(),
    awaitFirst,
    mayHaveArrived: (write) => deliveryOf(write).is !== 'waiting' || abandoned.has(write.id),
  };
}
