/** What the app is told of GraphQL and tRPC mutations that are queued. */
import { utf8 } from '../../../src/core/http/hashes.js';
import type { ProtocolOptions } from '../../../src/core/protocols/options.js';
import {
  declare,
  declaredName,
  type Declaration,
} from '../../../src/core/protocols/declarations.js';
import { pathsTo } from '../../../src/core/protocols/protocol.js';
import { signInPath } from '../../../src/core/users/sign-paths.js';
import type { Query } from '../../repositories/repository.js';
import type { Reply } from '../../repositories/responses.js';
import type { RuleOptions } from '../../resources/options.js';
import type { IdInResult, Write } from '../../storage/formats/stored-write.js';
import type { OutboxContext } from '../context.js';
import { callsOf, idFields } from '../queue/calls.js';

export interface CallsDraft {
  /** Absent if one of the mutations may not be queued. */
  reply?: Reply;
  fields?: Partial<Write>;
  /** The mutations that have no declared result. */
  undeclared: string[];
  /** The hint to give if it then finds no network. */
  whyNotQueued?: string;
}

/** Such a mutation carries a secret, and the writes ahead of it may be waiting for its reply. */
const renewsSession = (name: string): boolean =>
  /refresh|renew/i.test(name) && /^refresh$|token|session|auth|jwt/i.test(name);

/** The gateway has looked for these already, but cannot see them in a persisted operation. */
const isAuthRequest = (name: string): boolean => !!signInPath(`/${name}`, 'POST');

export async function draftCalls(
  { platform, ruleFor }: OutboxContext,
  query: Query,
  body: ArrayBuffer | undefined,
  newId: () => number,
): Promise<CallsDraft | undefined> {
  const { request, url } = query;
  const rule = ruleFor(request, url);
  const { mutations }: RuleOptions & ProtocolOptions = rule.options;
  const calls = callsOf(request, url, body, rule);
  if (!calls) return mutations && { undeclared: [] };
  const names = calls.list.flatMap((call) => call.mutations);
  const undeclared = names.filter((name) => declaredName(mutations, name) === undefined);
  const isRefused = mutations ? undeclared.length || !names.length : names.some(renewsSession);
  if (isRefused || calls.whyNotQueued || (calls.isPersisted && names.some(isAuthRequest)))
    return { undeclared, whyNotQueued: calls.whyNotQueued };

  const known = await rule.protocol?.().knownTo?.(query).catch(platform.tolerate('entry-unread'));
  const declarations = calls.list.map((): Declaration[] => []);
  const results = calls.list.map((call, i) =>
    call.queuedResult((name, input) => {
      const declaration = declare(mutations, name, input, { newId, hint: platform.hint });
      declarations[i]!.push(declaration);
      return declaration.result;
    }, known),
  );
  const ids = declarations.flat().flatMap((declaration) => declaration.ids);
  const showing = rule.protocol?.().showing;
  const idsInResults = ids.flatMap((id) =>
    results.flatMap(({ data }, call): IdInResult[] =>
      pathsTo(data, id)
        .slice(0, 1)
        .map((path) => ({ id, call, path })),
    ),
  );
  // Reads show such a record, and a write that names it must not be sent with that id.
  const unselected = declarations.flatMap((made, call) =>
    made
      .flatMap((one) => one.ids)
      .filter((id) => showing && !idsInResults.some((placed) => placed.id === id))
      .map((id) => ({ id, call, path: [''] })),
  );
  idsInResults.push(...unselected);
  if (unselected.length)
    platform.hint(
      `mutation ids ${names}`,
      `The mutation ${names.join(', ')} does not select the id of a record that it makes, so later writes to that record will fail. Select it.`,
    );
  return {
    reply: {
      status: 200,
      headers: [['content-type', 'application/json']],
      body: utf8(calls.join(results.map(({ text }) => text))),
    },
    fields: {
      ...(idsInResults.length && idFields(idsInResults)),
      ...(calls.lastingBody && { body: utf8(calls.lastingBody) }),
      ...(showing && { shows: declarations.map(showing) }),
    },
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
