import type { MissReason } from '../../../src/core/protocol.js';
import type { Files } from '../../files/files.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { Responder } from '../../repositories/responder.js';
import type { Catalog } from '../../resources/catalog.js';
import type { Records } from '../../resources/records/records.js';
import type { RuleFor } from '../../resources/rule.js';
import type { Facts } from '../../users/facts.js';
import type { Users } from '../../users/users.js';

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
  /** `isFile`: the reply was no data, and may be kept as a file. */
  constructor(
    readonly reason: MissReason,
    readonly isFile = false,
  ) {
    super(reason);
  }
}
