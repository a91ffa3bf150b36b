/** Why a request is made, and what Larder's own parts pass along with its query. */
import type { Why } from '../../src/core/worker-messages.js';
import type { Calls } from '../../src/core/protocols/protocol.js';
import type { Key } from '../storage/entries/key.js';
import type { Write } from '../storage/formats/stored-write.js';
import type { Hint } from '../../src/core/hints.js';

/** A write's place among those that have arrived. */
export interface Turn {
  ready: Promise<unknown>;
  end(): void;
}

/** Collects a transaction's writes on their way through their repositories, instead of queuing them. */
export interface Staging {
  writes: Write[];
  /** The id that the page was given when it staged this write. */
  temporaryId?: string | number;
}

export type Purpose =
  /** The app has made it, and waits. */
  | { purpose: 'app'; turn?: Turn }
  /** The app stages it as a part of a transaction. */
  | { purpose: 'transaction'; staging: Staging }
  /** The app made it at `startedAt`, past the worker, and has handed over its reply. */
  | { purpose: 'handover'; startedAt: number }
  /** The worker asks what is stored and queued would give for it. Nothing reaches the network. */
  | { purpose: 'local' }
  /** The worker loads it ahead of need. */
  | { purpose: 'prime' }
  /** The worker loads it for the pin with this id. */
  | { purpose: 'pin'; pin: string }
  /** The worker sends a queued write, or reads what that depends on. */
  | { purpose: 'replay'; write?: Write };

/** How outer layers take part in storing. Each is given a response of its own. */
export interface Hooks {
  /** The key to store under, if it is not the key to read by. */
  storeKey?: Key;
  /** Decides on the status too. */
  willStore?(response: Response): Promise<Response | undefined>;
  isValid?(response: Response): Promise<boolean>;
  didStore?(old: Response | undefined, response: Response): Promise<void>;
  willUse?(response: Response | undefined): Promise<Response | undefined>;
}

export interface Carried {
  /** The query's key, parsed. */
  key?: Key;
  hooks?: Hooks;
  /** The calls in a read of GraphQL or tRPC. They are found first of all, since the network uses a request's body up. */
  calls?: Calls;
  /** Tells the inspector. */
  note(why: Why): void;
  hint: Hint;
}

export type RequestContext = Purpose & Carried;

/** Whether the worker makes it on its own account, so that it says nothing of how the app asks. */
export const isOwnRequest = ({ purpose }: Purpose): boolean =>
  purpose === 'prime' || purpose === 'pin' || purpose === 'replay';

/** Whether it goes to the network and has its reply stored, whatever the strategy. */
export const refreshes = (why: Purpose): boolean => why.purpose === 'handover' || isOwnRequest(why);

/** When it started, if that was before the worker heard of it. */
export const earlierStart = (why: Purpose): number | undefined =>
  why.purpose === 'handover' ? why.startedAt : undefined;

export const isLocal = ({ purpose }: Purpose): boolean => purpose === 'local';
