import type { MissReason } from '../../../src/core/worker-messages.js';
import type { Files } from '../../files/files.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { Responder } from '../../repositories/responder.js';
import type { Catalog } from '../../resources/catalog.js';
import type { Records } from '../../resources/records/records.js';
import type { RuleFor } from '../../resources/rule.js';
import type { Facts } from '../../users/facts.js';
import type { Users } from '../../users/users.js';
import type { Row } from '../../../src/core/json.js';
import type { ListState } from './stored-pin.js';

/** What pins are given. Each part picks from these. */
export interface PinParts
  extends
    Pick<RepositoryParts, 'platform' | 'settings' | 'storage' | 'bodies' | 'health'>,
    Pick<Users, 'sessions' | 'identity' | 'presence' | 'tabs'> {
  facts: Facts;
  responder: Responder;
  catalog: Catalog;
  files: Files;
  records(): Records;
  ruleFor: RuleFor;
  /** Whether the worker may make this request on its own account. */
  mayFetch(request: Request, url: URL): boolean;
}

/** Ends the loading of one URL. The pin goes on with its others. */
export class Miss extends Error {
  /** `isFile`: the reply was no data, and may be kept as a file. `status`: that of a refusal. */
  constructor(
    readonly reason: MissReason,
    readonly about: { isFile?: boolean; status?: number } = {},
  ) {
    super(reason);
  }
}

export interface LoadedList {
  rows: Row[];
  state: ListState;
  /** For the URL of one record. */
  record?: Row;
  /** After a delta, the rows that it brought. */
  changed?: Row[];
}

/** Hears of what has come, in rows and bytes, and of how many rows are now known to be coming. */
export type OnRows = (rows: number, bytes: number, total: number) => void;
