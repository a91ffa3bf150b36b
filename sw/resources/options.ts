import type { Dialect, DialectName } from '../../src/backends/dialects/dialect.js';
import type { EngineDialect } from '../../src/backends/engine-name.js';
import type { Pattern } from '../../src/core/http/patterns.js';
import type { Conflict } from '../../src/core/worker-messages.js';
import type { ProtocolOptions } from '../../src/core/protocols/options.js';
import type { Envelope } from '../../src/core/records/shapes.js';
import type { StrategyOptions } from '../repositories/options.js';
import type { Repository } from '../repositories/repository.js';
import type { RecordOptions } from './record-options.js';
import type { Delta } from '../../src/core/records/stamps.js';

export interface RuleOptions extends StrategyOptions {
  /** Default: `online`, which fails offline. */
  writes?: 'online' | 'queue' | 'write-behind';
  /** What to do with a create that may have arrived. Default: `resend`. */
  onUnsure?: 'resend' | 'look-first' | 'hold';
  /** Whether queued writes carry `Idempotency-Key`, or another header. Default: same-origin. */
  idempotencyKey?: boolean | string;
  /** Makes the reply that the app gets for a queued write, from the usual one. */
  queuedReply?: (request: Request, usual: Response) => Response | Promise<Response>;
  /** Resources or patterns that a write here makes stale. */
  invalidates?: Pattern[];
  /** Wraps or replaces the network, beneath the cache and the outbox. */
  source?: (remote: Repository) => Repository;
  /** Wraps or replaces the whole repository. */
  repository?: (standard: Repository) => Repository;
}

export interface RouteConfig extends RuleOptions, ProtocolOptions {
  match: Pattern;
  /** Default: GET, and with `writes` every write too. A POST without `writes` is a read. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Loads `match`, which must be one URL, at each page load and for each new user. */
  prime?: boolean;
}

type AnyRecord = Record<string, unknown>;

/** Gives the record to send, or `'hold'` to leave the choice to the app. */
export type ConflictResolver = (
  conflict: Conflict<AnyRecord>,
) => AnyRecord | 'hold' | Promise<AnyRecord | 'hold'>;

export const deltaOf = ({ delta }: ResourceConfig): Delta | undefined =>
  typeof delta === 'string' ? { field: delta } : delta;

export interface ResourceConfig extends RuleOptions, RecordOptions {
  /** The collection's URL. `:name` segments stand for its parents. */
  url: string;
  /** A record's URL, as in `/api/task/:id`, if that is not beneath `url`. */
  itemUrl?: string;
  /** The key field. Default: `id`, or `_id`. */
  id?: string;
  /** The type of temporary ids while no real one has been seen. */
  idType?: 'number' | 'string';
  /** A record that is asked for by its temporary id shows that id, also once it has a real one. */
  keepTemporaryIds?: boolean;
  dialect?: DialectName | Dialect | EngineDialect;
  envelope?: Envelope;
  /** Loads the collection at each page load. */
  prime?: boolean;
  /** How a pin asks for what has changed. For PostgREST, the name of the column is enough. */
  delta?: Delta | string;
  /** Default: `merge`. */
  conflicts?: 'merge' | 'overwrite' | 'hold' | ConflictResolver;
  /** The field by which the server refuses an edit of an old copy; `false` if there is none. Default: as observed. */
  lock?: string | false;
  /** Its edits send a whole form, so a value that one only repeats gives way to somebody else's. */
  forms?: boolean;
  /** Sends the waiting edits of one record as one request, and drops a create with its delete. */
  fold?: boolean;
  /** The fields that hold URLs of files, as dotted paths. A pin loads them, and a queued upload shows by them. */
  files?: string[];
  /** Whether replayed edits carry `If-Match`. Default: same-origin. */
  ifMatch?: boolean;
}
