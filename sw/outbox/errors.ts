/** Errors that the main script gives too, when there is no outbox to ask. */
import { larderError, type LarderError } from '../../src/core/errors.js';
import type { SentRequest } from '../../src/core/worker-messages.js';

export const noSuchWrite = (id: string): LarderError =>
  larderError('bad-argument', `No write in the outbox has the id "${id}". It may have been sent.`);

export const notInTransaction = (
  { method, url }: SentRequest,
  why = "give its resource or route writes: 'queue'.",
): LarderError =>
  larderError(
    'bad-argument',
    `${method} ${new URL(url).pathname} cannot be part of a transaction: ${why}`,
  );
