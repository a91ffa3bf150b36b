/** The part of resources that looks inside replies. */
import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import type { Row } from '../../../src/core/json.js';
import type { Calls, CrudCall, Observation } from '../../../src/core/worker-messages.js';
import type { CacheOptions } from '../../repositories/options.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import type { Backend } from '../backend.js';
import type { ResourceMatch } from '../catalog.js';
import type { DirectWrite } from '../direct-write.js';
import { resourceReads } from '../reading.js';
import type { Resource } from '../resource.js';
import { restBackend } from './backend.js';
import { createCollections, type Collections } from './collections.js';
import { wasTaken } from './writes/confirmation.js';
import { address, unwrap } from './crud.js';
import { createServerFacts, type ServerFactStore } from './server-facts.js';
import { putErases, withKey } from './writes/intent.js';
import type { RecordsNeighbours } from './neighbours.js';
import { observations } from './observations.js';
import type { MakeBackend, RecordParts } from './parts.js';
import { createShow, type Show } from './writes/showing.js';
import { receive } from './writes/receiving.js';

export interface Records {
  serverFacts: ServerFactStore;
  observations(): Promise<Observation[]>;
  collectionOf: Collections['of'];
  backendOf(resource: Resource): Backend;
  reads(resource: Resource, source: Repository, options: CacheOptions): Repository;
  /** Whether the server is known to erase this field when a PUT leaves it out. */
  putErases(resource: Resource, name: string): boolean;
  withKey(row: Row, id: string, resource: Resource): Row;
  /** Records the change, or failing that marks the collection stale; then tells every tab. */
  show: Show;
  /** The change made by a write that was not queued. */
  changeMadeBy(
    write: DirectWrite,
    place: ResourceMatch,
    answer: Answer,
  ): Promise<ConfirmedChange | undefined>;
  address(resource: Resource, call: CrudCall): Promise<ReturnType<Calls['address']>>;
  receive(resource: Resource, call: CrudCall): Promise<void>;
  unwrap(resource: Resource, body: unknown, isList: boolean): unknown;
}

export function createRecords(neighbours: RecordsNeighbours): Records {
  const { platform, storage, catalog } = neighbours;
  const serverFacts = createServerFacts(platform, storage.state, catalog);
  const collections = createCollections(neighbours, serverFacts);
  const backends = new Map<Resource['engine'], Backend>();
  function backendOf({ engine }: Resource): Backend {
    if (!backends.has(engine))
      backends.set(engine, ((engine?.load() as MakeBackend | undefined) ?? restBackend)(parts));
    return backends.get(engine)!;
  }
  async function storedAnswer(write: Query, url: URL, resource: Resource) {
    const backend = backendOf(resource);
    return backend.localAnswer(backend.keyedFor(write, url));
  }
  const parts: RecordParts = { ...neighbours, serverFacts, collections, storedAnswer };
  const show = createShow(parts);
  return {
    serverFacts,
    backendOf,
    observations: () => observations(catalog, serverFacts),
    collectionOf: collections.of,
    reads: (resource, ...args) => resourceReads(parts, backendOf(resource), ...args),
    show,
    receive: (resource, call) => receive(parts, backendOf(resource), show, resource, call),
    putErases: (...args) => putErases(serverFacts, ...args),
    withKey: (...args) => withKey(serverFacts, ...args),
    changeMadeBy: async (write, place, answer) =>
      wasTaken(write.query, answer)
        ? backendOf(place.resource).changeMadeBy(write, place, answer)
        : undefined,
    address: (...args) => address(parts, ...args),
    unwrap,
  };
}
