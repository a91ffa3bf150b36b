import { isHtmlType, isJsonType, isRefusal, typeOf } from '../../../src/core/http/messages.js';
import type { Why } from '../../../src/core/worker-messages.js';
import type { Entry } from '../../storage/entries/store.js';
import { sharedClone, type Bodies } from '../network/bodies.js';
import { contextOf } from '../query.js';
import type { Hooks } from '../request-context.js';
import type { Query } from '../repository.js';

/** A reply that has arrived whole. */
export interface Whole {
  response: Response;
  body: ArrayBuffer;
  took: number;
}

/** The reply as the outer layers want it stored. `own` is an unread copy of it. */
async function approve(
  bodies: Bodies,
  hooks: Hooks,
  whole: Whole,
  own: Response,
): Promise<Whole | Why> {
  if (hooks.isValid && !(await hooks.isValid(sharedClone(bodies, own)))) return 'rejected';
  if (!hooks.willStore) return whole;
  const chosen = await hooks.willStore(own);
  if (!chosen) return isRefusal(own.status) ? 'refused' : 'rejected';
  return {
    ...whole,
    response: chosen,
    body: chosen === own ? whole.body : await chosen.arrayBuffer(),
  };
}

const isJson = (entry?: Entry) =>
  entry?.headers.some(([name, value]) => name === 'content-type' && isJsonType(value));

/** Call before the reply's body is read. A page never takes the place of JSON that is `stored`. */
export function approver(
  bodies: Bodies,
  query: Query,
  response: Response,
  stored: () => Promise<Entry | undefined>,
): (whole: Whole) => Promise<Whole | Why> {
  const { hooks } = contextOf(query);
  const own = hooks && sharedClone(bodies, response);
  return async (whole) => {
    const chosen = own ? await approve(bodies, hooks, whole, own) : whole;
    const isPage = typeof chosen !== 'string' && isHtmlType(typeOf(chosen.response));
    return isPage && isJson(await stored()) ? 'sign-in-page' : chosen;
  };
}
