/** The part of resources that looks inside replies. */
import type { Row } from '../../../src/core/json.js';
import type { Calls, CrudCall, Observation } from '../../../src/core/protocol.js';
import type { ConfirmedChange, Edit, PendingChange } from '../../../src/backends/rest/changes.js';
import type { CacheOptions } from '../../repositories/options.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import type { Place } from '../catalog.js';
import type { DirectWrite } from '../direct-write.js';
import type { Resource } from '../resource.js';
import type { EngineHost } from '../engines/host.js';
import { createCollections, type Collections } from './collections.js';
import { changeByAction, type TakenAction } from './actions.js';
import { changeMadeBy, confirmedChange, wasTaken } from './confirmation.js';
import { address, unwrap } from './crud.js';
import { adviseOn, expectedRecord } from './expected-record.js';
import { defaultsFor, hostOf } from './filled.js';
import { createHabits, type HabitBook } from './habits.js';
import { intentOf, pathInBody, putErases, withKey, type Intent } from './intent.js';
import { observations } from './observations.js';
import type { RecordsNeighbours } from './neighbours.js';
import type { RecordParts } from './parts.js';
import { resourceReads } from './reads.js';
import { createShow, type Show } from './showing.js';

export interface Records {
  habits: HabitBook;
  observations(): Promise<Observation[]>;
  collectionOf: Collections['of'];
  /** For a resource that has an engine. It stands in for the rest of this interface. */
  hostOf(resource: Resource): EngineHost;
  /** A strategy over the collection, with writes shown over the network's replies. */
  reads(source: Repository, options: CacheOptions): Repository;
  /** `undefined` unless this is a write to one record, or a declared action. */
  intentOf(
    query: Query,
    place: Place,
    body: ArrayBuffer | undefined,
    staged?: PendingChange[],
  ): Promise<Intent | undefined>;
  /** What the server is expected to add to a new record with these fields. */
  defaultsFor(query: Query, place: Place, sent: Row): Promise<Row>;
  /** The record for the reply to a queued write. */
  expectedRecord(query: Query, place: Place, intent: Intent): Promise<Row>;
  /** Says what the configuration lacks to show this queued write well. */
  adviseOn(place: Place, intent: Intent): void;
  pathInBody(body: Row, resource: Resource): string | null;
  /** Whether the server is known to erase this field when a PUT leaves it out. */
  putErases(resource: Resource, name: string): boolean;
  withKey(row: Row, id: string, resource: Resource): Row;
  /** The change that the server made. `undefined` when its reply leaves even that open. */
  confirmedChange(
    intent: Edit,
    place: Place,
    method: string,
    answer: Answer,
    body: ArrayBuffer | undefined,
  ): ConfirmedChange | undefined;
  /** The same for a write whose body does not hold its record's fields. */
  changeByAction(place: Place, taken: TakenAction): Promise<ConfirmedChange | undefined>;
  /** Records the change, or failing that marks the collection stale; then tells every tab. */
  show: Show;
  /** The change made by a write that was not queued. */
  changeMadeBy(
    write: DirectWrite,
    place: Place,
    answer: Answer,
  ): Promise<ConfirmedChange | undefined>;
  address(resource: Resource, call: CrudCall): Promise<ReturnType<Calls['address']>>;
  unwrap(resource: Resource, body: unknown, isList: boolean): unknown;
}

export function createRecords(neighbours: RecordsNeighbours): Records {
  const { platform, storage, catalog } = neighbours;
  const habits = createHabits(platform, storage.state, catalog);
  const collections = createCollections(neighbours, habits);
  const parts: RecordParts = { ...neighbours, habits, collections };
  return {
    habits,
    hostOf: (resource) => hostOf(parts, resource),
    observations: () => observations(catalog, habits),
    collectionOf: collections.of,
    reads: (...args) => resourceReads(parts, ...args),
    intentOf: (...args) => intentOf(parts, ...args),
    defaultsFor: (...args) => defaultsFor(parts, ...args),
    expectedRecord: (...args) => expectedRecord(parts, ...args),
    adviseOn: (...args) => adviseOn(parts, ...args),
    changeByAction: (...args) => changeByAction(parts, ...args),
    show: createShow(parts),
    pathInBody: (...args) => pathInBody(habits, ...args),
    putErases: (...args) => putErases(habits, ...args),
    withKey: (...args) => withKey(habits, ...args),
    confirmedChange: (...args) => confirmedChange(parts, ...args),
    async changeMadeBy(write, place, answer) {
      if (!wasTaken(write.query, answer)) return undefined;
      return place.resource.hasEngine
        ? hostOf(parts, place.resource).changeMadeBy(write, place, answer)
        : changeMadeBy(parts, write, place, answer);
    },
    address: (...args) => address(parts, ...args),
    unwrap,
  };
}
