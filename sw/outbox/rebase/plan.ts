/** What one attempt sends. That is what the app sent, but for the values and locks that are put in here. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { sameJson, type Row } from '../../../src/core/json.js';
import type { Conflict } from '../../../src/core/worker-messages.js';
import { withLeavesInText } from '../../../src/core/replay/edit-text.js';
import { at, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import type { CarriedLocks, Lock } from '../../../src/core/replay/locks.js';
import type { Outgoing } from './context.js';
import type { Sighting, Subject } from './subject.js';

export interface ReplayPlan {
  url: string;
  /** The app's body, with real ids. */
  original?: ArrayBuffer;
  body?: ArrayBuffer;
  ifMatch?: string;
  subject?: Subject;
  /** The record's fields as they are in `body`. */
  went?: Row;
  /** The server's record beforehand. */
  theirs?: Sighting;
  /** With no reread: the record as the server last gave it. */
  lastSeen?: Row;
  /** Set if somebody else has changed the record. Its `fields` may be none. */
  conflict?: Conflict<Row>;
  /** The fields in which the app's body would undo theirs. */
  contested?: string[];
  /** The app has seen that conflict, and has chosen this write. */
  isChosen?: boolean;
  /** `body` has values of somebody else's. */
  isMerged?: boolean;
  /** `ifMatch` is Larder's own, from its reread. */
  isConditional?: boolean;
}

/** The same plan with other values. Every other byte of the body stays. */
export function withValues<P extends ReplayPlan>(plan: P, leaves: Leaf[]): P {
  const { subject, went, body } = plan;
  const news = leaves.filter(({ path, value }) => !sameJson(at(went, path), value));
  if (!news.length || !went) return plan;
  const envelope = subject!.path?.split('.') ?? [];
  const text = withLeavesInText(
    new TextDecoder().decode(body),
    news.map(({ path, value }) => ({ path: [...envelope, ...path], value })),
  );
  return { ...plan, went: withLeaves(went, news), body: utf8(text) };
}

export const locksCarriedBy = ({ url, headers }: Outgoing): CarriedLocks => ({
  query: [...url.searchParams],
  ifMatch: headers.find(([name]) => name === 'if-match')?.[1],
});

/** Every other byte of the URL stays. */
const withParameter = (url: string, name: string, value: string): string =>
  url.replace(/(?<=[?&])([^=&#]+)=[^&#]*/g, (pair, spelled: string) =>
    new URLSearchParams(pair).has(name) ? `${spelled}=${encodeURIComponent(value)}` : pair,
  );

function withLock<P extends ReplayPlan>(plan: P, lock: Lock): P {
  if (lock.in === 'body') return withValues(plan, [lock]);
  if (lock.in === 'header') return { ...plan, ifMatch: lock.value };
  return { ...plan, url: withParameter(plan.url, lock.name, lock.value) };
}

export const withLocks = <P extends ReplayPlan>(plan: P, locks: Lock[]): P =>
  locks.reduce(withLock, plan);
