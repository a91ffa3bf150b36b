import type { WorkboxPlugin } from 'workbox-core/types.js';
import { Strategy } from 'workbox-strategies/Strategy.js';
import type { StrategyHandler } from 'workbox-strategies/StrategyHandler.js';
import { ended } from '../../../src/core/clock.js';
import type { Answer, Query } from '../../repositories/repository.js';
import type { Adapt } from '../../repositories/responder.js';
import { withPlugins } from './plugin-hooks.js';

/** Takes a request through a repository, with this way to the network. */
export type RepositoryCall = (
  request: Request,
  surroundings: Pick<Query, 'fetch' | 'waitUntil'>,
  adapt?: Adapt,
) => Promise<Answer | undefined>;

/** A Workbox strategy that answers from a repository. */
export class RepositoryStrategy extends Strategy {
  readonly #call: RepositoryCall;

  constructor(call: RepositoryCall, plugins?: WorkboxPlugin[]) {
    super({ plugins });
    this.#call = call;
  }

  protected async _handle(
    request: Request,
    handler: StrategyHandler,
  ): Promise<Response | undefined> {
    const surroundings = {
      fetch: (outgoing: Request) => handler.fetch(outgoing),
      waitUntil: (work: Promise<unknown>) => void handler.waitUntil(ended(work)),
    };
    const adapt: Adapt = (query) =>
      this.plugins.length ? withPlugins(query, handler, this.cacheName) : query;
    return (await this.#call(request, surroundings, adapt))?.response;
  }
}
