/** All that can happen to a write while it is in the outbox. docs/contributing/architecture.md has the diagram. */
import {
  deliveryOf,
  isStopped,
  type Delivery,
  type RebaseNotes,
  type Stop,
  type Tries,
  type Wait,
  type Write,
} from '../../storage/formats/stored-write.js';

/** The parts of a write that make its request, and that reads show. */
export type RequestFields = Partial<Omit<Write, 'id' | 'time' | 'state' | 'tries' | 'rebase'>>;

export type WriteEvent =
  /** It has been sent, or is about to be, and nothing says what became of it. */
  | ({ type: 'unanswered'; wasMerged?: boolean } & Pick<Write, 'lookAlikes' | 'sawAll'>)
  /** Other requests got through meanwhile. */
  | { type: 'lost-online' }
  /** The server is known not to have applied it. */
  | { type: 'not-applied' }
  | { type: 'replied'; reply: Tries['reply']; retryAfter?: Wait }
  | { type: 'taken-unread'; etag?: string }
  /** It has failed by its own fault this often. */
  | { type: 'tried'; count: number; backoff?: Wait }
  | { type: 'needs-credentials'; backoff: Wait }
  /** It got a 401 while reads succeeded. */
  | { type: 'denied' }
  | { type: 'refused-token'; mark: string | undefined }
  /** It needs a new idempotency key. */
  | { type: 'renewed' }
  | { type: 'rewritten'; fields: RequestFields }
  | { type: 'noted'; notes: RebaseNotes }
  | { type: 'stopped'; stop: Stop }
  | { type: 'retried' };

function withDelivery(write: Write, delivery: Delivery): Write {
  const { state } = write;
  return { ...write, state: isStopped(state) ? { ...state, resumes: delivery } : delivery };
}

const withTries = (write: Write, tries: Partial<Tries>): Write => ({
  ...write,
  tries: { ...write.tries, ...tries },
});

function retried(write: Write): Write {
  const { state, tries, rebase } = write;
  const reason = isStopped(state) ? state.reason : undefined;
  // The app has said that it did not arrive, or the server has.
  const isUnsent = reason === 'unsure' || reason === 'refused';
  const isChosen = reason === 'conflict' || reason === 'deleted' || reason === 'moved';
  return {
    ...write,
    state: isUnsent ? { is: 'waiting' } : deliveryOf(write),
    tries: {
      count: 0,
      reply: tries.reply,
      refusedToken: tries.refusedToken,
      // A server may remember its refusal under the old key.
      round: (tries.round ?? 0) + +(reason === 'refused'),
    },
    rebase: isChosen ? { ...rebase, chosen: true } : rebase,
  };
}

export function transition(write: Write, event: WriteEvent): Write {
  const { tries, rebase } = write;
  const delivery = deliveryOf(write);
  switch (event.type) {
    case 'unanswered': {
      const { type, wasMerged, ...older } = event;
      if (delivery.is === 'taken-unread') return write;
      const sent = { ...delivery, is: 'maybe-sent', ...(wasMerged && { wasMerged }) } as const;
      return withDelivery({ ...write, ...older }, sent);
    }
    case 'lost-online':
      return delivery.is === 'maybe-sent'
        ? withDelivery(write, { ...delivery, wasLostOnline: true })
        : write;
    case 'not-applied':
      return withDelivery(write, { is: 'waiting' });
    case 'replied':
      return withTries(write, {
        reply: event.reply,
        retryAfter: event.retryAfter,
        needsCredentials: false,
      });
    case 'taken-unread':
      return withDelivery(write, { is: 'taken-unread', etag: event.etag });
    case 'tried':
      return withTries(write, {
        count: event.count,
        backoff: event.backoff,
        needsCredentials: false,
      });
    case 'needs-credentials':
      return withTries(write, { backoff: event.backoff, needsCredentials: true });
    case 'denied':
      return withTries(write, { denials: (tries.denials ?? 0) + 1 });
    case 'refused-token':
      return withTries(write, { refusedToken: event.mark });
    case 'renewed':
      return withTries(write, { round: (tries.round ?? 0) + 1 });
    case 'rewritten':
      return { ...write, ...event.fields };
    case 'noted':
      return { ...write, rebase: { ...rebase, ...event.notes } };
    case 'stopped':
      return { ...write, state: { ...event.stop, resumes: delivery } };
    case 'retried':
      return retried(write);
  }
}

export const after = (write: Write, ...events: WriteEvent[]): Write =>
  events.reduce(transition, write);
