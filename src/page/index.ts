/** `larder-sw`: the page API, for bundlers. */
import { larderError } from '../core/errors.js';
import type { ConnectOptions, Larder } from './api.js';
import { createClient } from './client.js';

export type {
  Conflict,
  Events,
  OutboxEntry,
  Pin,
  PinProgress,
  Status,
} from '../core/worker-messages.js';
export type {
  ConnectOptions,
  Larder,
  PageRepository,
  PinOptions,
  RepositoryOptions,
  Signer,
  Transaction,
} from './api.js';

declare global {
  interface Window {
    /** The page API, once the tag has run. */
    larder?: Larder;
  }
}

let client: Larder | undefined;

/** Registers the worker and gives the page API. If the tag or an earlier call has, gives that one. */
export function connect(options: ConnectOptions = {}): Larder {
  if (typeof document === 'undefined') {
    throw larderError(
      'no-worker',
      'connect() needs a page. Call it in the browser, not while rendering on the server.',
    );
  }
  const tag = (window as { larder?: Partial<Larder> }).larder;
  return (client ??= tag?.outbox
    ? (tag as Larder)
    : createClient(options, {
        status: () => import('./status/index.js'),
        inspector: () => import('./inspector/index.js'),
      }));
}
