import type { Answer, Query } from '../../repositories/repository.js';
import type { Backend } from '../backend.js';
import type { Resource } from '../resource.js';
import type { Collections } from './collections.js';
import type { ServerFactStore } from './server-facts.js';
import type { RecordsNeighbours } from './neighbours.js';

/** What the steps in this folder work with. */
export interface RecordParts extends RecordsNeighbours {
  serverFacts: ServerFactStore;
  collections: Collections;
  /** What is stored for a GET of one of this resource's URLs, for the user of a write. It makes no request. */
  storedAnswer(write: Query, url: URL, resource: Resource): Promise<Answer | undefined>;
}

export type MakeBackend = (parts: RecordParts) => Backend;
