/** Stands for the outbox in the main script, and makes it when a write is queued or one is on disk. */
import { byteText } from '../../src/core/http/hashes.js';
import { possibleIds } from '../../src/core/records/temporary-ids.js';
import type { Platform } from '../platform/platform.js';
import { createSignal, type Signal } from '../platform/signal.js';
import { chosenBy, type Query, type Repository } from '../repositories/repository.js';
import { requestBody } from '../repositories/requests.js';
import type { Storage } from '../storage/storage.js';
import type { Outbox } from './outbox.js';
import type { ReplayTrigger } from './send/replay.js';

export interface OutboxOnDemand {
  /** The outbox, if it has been made. */
  current(): Outbox | undefined;
  /** The outbox, loaded; or nothing, if the disk holds none. Rejects if storage fails. */
  open(): Promise<Outbox | undefined>;
  /** The outbox, whatever the disk holds. */
  make(): Outbox;
  onChange: Signal;
  mayHoldIds(): boolean;
  /** Resolves when all that can be sent now has been. Never rejects. */
  replay(trigger: ReplayTrigger): Promise<void>;
  /** Lets the page go on using a temporary id. */
  withRealIds(inner: Repository, queues: boolean): Repository;
}

async function mayNameIds({ request }: Query): Promise<boolean> {
  const body = request.method === 'GET' ? undefined : await requestBody(request);
  return possibleIds(`${request.url} ${body ? byteText(body) : ''}`).length > 0;
}

export function outboxOnDemand(
  { tolerate }: Platform,
  storage: Storage,
  create: (onChange: Signal) => Outbox,
): OutboxOnDemand {
  const onChange = createSignal();
  let outbox: Outbox | undefined;
  let checking: Promise<boolean> | undefined;
  let isKnownEmpty = false;

  storage.onReset.listen(() => {
    checking = undefined;
    isKnownEmpty = false;
  });

  const make = () => (outbox ??= create(onChange));
  const mayHoldIds = () => outbox?.mayHoldIds() ?? !isKnownEmpty;

  async function find(): Promise<Outbox | undefined> {
    if (outbox || isKnownEmpty) return outbox;
    try {
      isKnownEmpty = !(await (checking ??= storage.holdsOutbox()));
    } finally {
      checking = undefined;
    }
    return isKnownEmpty ? outbox : make();
  }

  async function open(): Promise<Outbox | undefined> {
    await (await find())?.pending.load();
    return outbox;
  }

  const findIfAble = async () => outbox ?? find().catch(tolerate('outbox-unread'));

  function withRealIds(inner: Repository, queues: boolean): Repository {
    async function repositoryFor(query: Query): Promise<Repository> {
      const found = mayHoldIds() && (await mayNameIds(query)) && (await findIfAble());
      return found ? found.withRealIds(inner, queues) : inner;
    }
    return chosenBy(repositoryFor);
  }

  return {
    current: () => outbox,
    open,
    make,
    onChange,
    mayHoldIds,
    withRealIds,
    replay: async (trigger) => (outbox ?? (await findIfAble()))?.replay(trigger),
  };
}
