/** What the app is told of GraphQL and tRPC mutations that are queued. */
import { utf8 } from '../../../src/core/hashes.js';
import type { Json } from '../../../src/core/json.js';
import type { ProtocolOptions } from '../../../src/core/protocols/options.js';
import type { Declared } from '../../../src/core/protocols/protocol.js';
import type { Query } from '../../repositories/repository.js';
import type { Reply } from '../../repositories/responses.js';
import type { RuleOptions } from '../../resources/options.js';
import type { IdInResult, Write } from '../../storage/stored-write.js';
import type { OutboxContext } from '../context.js';
import { callsOf, idFields } from '../queue/calls.js';

export interface CallsDraft {
  /** Absent if one of the mutations may not be queued. */
  reply?: Reply;
  fields?: Partial<Write>;
  /** The mutations that have no declared result. */
  undeclared: string[];
}

/** Such a mutation carries a secret, and the writes ahead of it may be waiting for its reply. */
const renewsSession = (name: string): boolean =>
  /refresh|renew/i.test(name) && /^refresh$|token|session|auth|jwt/i.test(name);

function pathsTo(value: Json | undefined, id: number): string[][] {
  if (typeof value !== 'object' || !value) return `${value}` === `${id}` ? [[]] : [];
  return Object.entries(value).flatMap(([key, item]) =>
    pathsTo(item as Json, id).map((path) => [key, ...path]),
  );
}

export function draftCalls(
  { platform }: OutboxContext,
  { request: { method, headers }, url }: Query,
  body: ArrayBuffer | undefined,
  { protocol, mutations }: RuleOptions & ProtocolOptions,
  newTemporaryId: () => number,
): CallsDraft | undefined {
  const calls = callsOf({ method, headers }, url, body, protocol);
  if (!calls) return mutations && { undeclared: [] };
  const names = calls.list.flatMap((call) => call.mutations);
  const undeclared = names.filter((name) => !mutations || !Object.hasOwn(mutations, name));
  if (mutations ? undeclared.length || !names.length : names.some(renewsSession))
    return { undeclared };

  const ids: number[] = [];
  const newId = () => (ids[ids.length] = newTemporaryId());
  const declared: Declared = (name, input) => {
    const result = mutations?.[name];
    try {
      return typeof result === 'function' ? result(input, { newId }) : result;
    } catch (error) {
      platform.hint(
        `mutation ${name}`,
        `mutations.${name} threw, so its result is null: ${error as Error}`,
      );
      return null;
    }
  };
  const results = calls.list.map((call) => call.queuedResult(declared));
  const idsInResults = ids.flatMap((id) =>
    results.flatMap(({ data }, call): IdInResult[] =>
      pathsTo(data, id)
        .slice(0, 1)
        .map((path) => ({ id, call, path })),
    ),
  );
  return {
    reply: {
      status: 200,
      headers: [['content-type', 'application/json']],
      body: utf8(calls.join(results.map(({ text }) => text))),
    },
    fields: idsInResults.length ? idFields(idsInResults) : undefined,
    undeclared,
  };
}

export function hintAtResults({ platform }: OutboxContext, { undeclared }: CallsDraft): void {
  for (const name of undeclared)
    platform.hint(
      `mutation ${name}`,
      `The mutation ${name} was queued, and the app got null for its result. To declare one, give its route mutations: { '${name}': (input) => ({ ... }) }.`,
    );
}
