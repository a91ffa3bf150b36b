/** What a read of a resource comes to, before it is made a response. */
import type { PendingChange } from '../../../../src/backends/rest/changes.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import type { Link } from '../../../../src/backends/rest/relations.js';
import type { DerivedReply } from '../../../../src/backends/rest/stored.js';
import { utf8 } from '../../../../src/core/http/hashes.js';
import { printJson, type Row } from '../../../../src/core/json.js';
import type { Why } from '../../../../src/core/worker-messages.js';
import { forNewBody, type Reply } from '../../../repositories/responses.js';
import type { Key } from '../../../storage/entries/key.js';
import type { User } from '../../../storage/user.js';
import type { ResourceMatch } from '../../catalog.js';
import type { Reading } from '../collection-state.js';

export interface Related {
  field: string;
  key?: string;
  /** The collection of the embedded records, if a resource has them. */
  place?: ResourceMatch;
}

export type PlacedLink = Link & Related;

/** A read, with all that bears on its answer. */
export interface ResourceRead {
  url: URL;
  key: Key;
  place: ResourceMatch;
  user: User;
  headers: Headers;
  /** The reply to this very request. */
  own?: Reading;
  pending: PendingChange[];
  known: CollectionState;
  links: PlacedLink[];
}

/** A view, with what its later steps need to know. */
export interface ReadResult extends DerivedReply {
  status?: number;
  /** Where its records are. Absent when it has none. */
  path?: string | null;
  /** Rows as the server gave them to such a request. */
  examples?: Row[];
  /** It rests on more than its question holds, and cannot be remembered. */
  isFleeting?: boolean;
}

/** A view, with its bytes unless the snapshot's own will do; or the reason for a miss. */
export type RenderedRead = (Omit<DerivedReply, 'body' | 'headers'> & { reply?: Reply }) | Why;

export const JSON_TYPE = { 'content-type': 'application/json' };

export function withBytes({
  body,
  headers,
  examples,
  status = 200,
  ...view
}: ReadResult): RenderedRead {
  if (view.same) return view;
  const bytes = utf8(printJson(body));
  const kept = forNewBody(Object.entries(headers)).filter(([, value]) => value);
  return {
    ...view,
    reply: { status, headers: [...kept, ['content-length', `${bytes.byteLength}`]], body: bytes },
  };
}

/** A reply that holds no records, such as `/todos/stats`, is outdated by any write. */
export const unreadable = (
  own: Reading,
  known: CollectionState,
  pending: PendingChange[],
): ReadResult => ({
  body: null,
  headers: {},
  time: own.time,
  stale:
    own.stale ||
    known.confirmed.some(({ time, kind }) => time > own.time && kind !== 'deny' && kind !== 'gone'),
  pending: 0,
  unapplied: new Set(pending.flatMap(({ write, onlyHidesRow }) => (onlyHidesRow ? [] : [write])))
    .size,
  same: true,
});
