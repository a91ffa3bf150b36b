/** What it takes to rebase a write: to bring it up to date with the server's record before it is sent. */
import type { HeaderList } from '../../../src/core/worker-messages.js';
import type { Answer, Repository } from '../../repositories/repository.js';
import type { Catalog } from '../../resources/catalog.js';
import type { Records } from '../../resources/records/records.js';
import type { RuleFor } from '../../resources/rule.js';
import type { Limits } from '../../storage/limits.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { User } from '../../storage/user.js';
import type { QueueContext } from '../queue/context.js';
import type { Resolved } from '../queue/resolution.js';

export interface RebaseContext extends QueueContext {
  catalog: Catalog;
  /** Only for a write that has a place in a resource. */
  records(): Records;
  settings: { limits: Limits };
  ruleFor: RuleFor;
}

export interface ReplayReply extends Answer {
  request: Request;
  body?: ArrayBuffer;
  text: string;
  /** Its status is the one that the errors in its body stand for. */
  isRestated?: boolean;
}

/** A write whose turn it is, and the way to ask its server as its user. */
export interface Outgoing extends Resolved {
  /** With its body and all its fields, wherever those are kept. */
  write: Write;
  /** The identity that the write's user goes by now. */
  user: User;
  /** The write's own headers, with its user's newest credentials. */
  headers: HeaderList;
  /** A GET that passes the HTTP cache by. Rejects if no whole reply comes in time. */
  reread(
    url: URL | string,
    through?: Repository,
    headers?: Record<string, string>,
  ): Promise<ReplayReply>;
  /** Whether other requests to its API get through. */
  isServerUp(): Promise<boolean>;
}
