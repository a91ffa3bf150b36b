/** The page's calls that need a resource, or a route that queues. */
import { is, mapOf, shape, type Check } from '../../src/core/checks.js';
import { larderError } from '../../src/core/errors.js';
import type { StagedWrite } from '../../src/core/protocol.js';
import { notInTransaction } from '../outbox/errors.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { Outbox } from '../outbox/outbox.js';
import type { Catalog } from '../resources/catalog.js';
import type { Resource } from '../resources/resource.js';
import type { Prime } from '../resources/priming.js';
import type { Records } from '../resources/records/records.js';
import { anything, json, list, request, short } from './message-checks.js';
import type { Handlers } from './messages.js';

/** Adds to the calls that every worker takes. `thenReplay` tries the outbox once its work is done. */
export type ConfiguredCalls = (
  usual: Handlers,
  thenReplay: (work: Promise<unknown>) => Promise<void>,
) => Handlers;

const temporaryId = /* @__PURE__ */ is((v) => /^8\d{15}$/.test(`${v as string}`), 'a temporary id');

const checkCrudCall: Check = (value, path) =>
  shape({
    id: anything,
    query: mapOf(anything),
    record: json,
    params: mapOf(anything),
    headers: mapOf(short),
  })(value, path);

/** `outbox` is absent if no rule queues writes. */
export function createConfiguredCalls(
  catalog: Catalog,
  records: () => Records,
  prime: Prime,
  outbox?: OutboxOnDemand,
): ConfiguredCalls {
  function resourceNamed(name: string): Resource {
    const resource = catalog.named(name);
    if (resource) return resource;
    const names = catalog.resources.map((other) => other.name).join(', ');
    throw larderError(
      'bad-argument',
      `"${name}" is not a resource. Add it to resources in the worker, or use one of: ${names}.`,
    );
  }

  function outboxTaking(writes: StagedWrite[]): Outbox {
    list(request({ temporaryId }))(writes, 'transaction');
    const [first] = writes;
    if (outbox) return outbox.make();
    throw first
      ? notInTransaction(first)
      : larderError('bad-argument', 'There is no write to stage.');
  }

  const hasResources = catalog.resources.length > 0;

  return (usual, thenReplay) => ({
    ...usual,
    prime: (urls) => prime(urls),
    async clear() {
      await Promise.all([usual.clear(), hasResources && records().habits.forget()]);
    },
    address(name, call) {
      checkCrudCall(call, 'address');
      const resource = resourceNamed(name);
      return records().address(resource, call);
    },
    unwrap(name, body, isList) {
      const resource = resourceNamed(name);
      return records().unwrap(resource, body, isList);
    },
    stage: (writes) => outboxTaking(writes).stage(writes),
    commit: (writes) =>
      writes.length ? thenReplay(outboxTaking(writes).commit(writes)) : undefined,
    inspect: async () => ({
      ...(await usual.inspect()),
      observed: hasResources ? await records().observations() : [],
    }),
  });
}
