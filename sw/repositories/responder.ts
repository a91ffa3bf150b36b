/** Takes one request through a repository, on behalf of its user. */
import { isRead, meantMethod } from '../../src/core/http/messages.js';
import type { User } from '../storage/user.js';
import { clearsSiteData } from '../users/sessions/auth-events.js';
import type { Users } from '../users/users.js';
import type { RepositoryParts } from './parts.js';
import { extraKey, newQuery, type QueryInit } from './query.js';
import { readOnly, type Answer, type Query, type Repository } from './repository.js';
import { earlierStart } from './request-context.js';

export type Kind = 'read' | 'write';

export interface Handling {
  repository: Repository;
  /** Writes are queued, so none may pass while storage is down. */
  queues?: boolean;
  /** Where a POST may be a read. `undefined` if that cannot be told. */
  kindOfPost?(request: Request): Promise<Kind | undefined>;
}

/** Has the last word on a query. */
export type Adapt = (query: Query) => Query | Promise<Query>;

export interface Responder {
  /** `undefined` is a miss. */
  respond(
    handling: Handling,
    request: Request,
    init: QueryInit,
    adapt?: Adapt,
  ): Promise<Answer | undefined>;
  /** For a read that no page waits for. Resolves once the reply is stored. */
  refresh(handling: Handling, request: Request, init: QueryInit): Promise<Answer | undefined>;
}

export function createResponder(
  {
    platform,
    identity,
    sharing,
    variants,
  }: Pick<RepositoryParts, 'platform' | 'identity' | 'sharing' | 'variants'>,
  {
    sessions,
    authEvents,
    expiry,
    proofs,
  }: Pick<Users, 'sessions' | 'authEvents' | 'expiry' | 'proofs'>,
): Responder {
  /** The request's way to the network, watching for a reply that ends the session. */
  const watchedFetch =
    (init: QueryInit, { queues }: Handling) =>
    async (outgoing: Request) => {
      const started = earlierStart(init) ?? platform.stamp();
      const response = await proofs
        .send(outgoing, init.fetch ?? ((request) => fetch(request)))
        .catch(async (error: unknown) => {
          // Nothing stored may stand in for this failure, since the app must learn of it.
          const mayBeHidden = init.purpose === 'app' && (queues || outgoing.method === 'GET');
          if (mayBeHidden && (await expiry.isLedAway(outgoing, started))) return Response.error();
          throw error;
        });
      if (clearsSiteData(response)) await authEvents.leaveNow('out');
      else await expiry.observe(outgoing, response, started);
      return response;
    };

  /** `undefined` if the configuration's function fails: any other name could mix two users' data. */
  async function userOrNobody(request: Request): Promise<User | undefined> {
    try {
      return await identity.identify(request);
    } catch (error) {
      if (!sessions.current()) throw error;
      return undefined;
    }
  }

  async function respond(
    handling: Handling,
    request: Request,
    init: QueryInit,
    adapt?: Adapt,
  ): Promise<Answer | undefined> {
    const send = watchedFetch(init, handling);
    const direct = async (): Promise<Answer> => ({
      response: await send(request.clone()),
      source: 'network',
    });

    async function throughRepository(
      kind: Kind,
      user: User | undefined,
    ): Promise<Answer | undefined> {
      if (!user) return direct();
      const extra = kind === 'read' ? await extraKey(request) : '';
      // A write that the page has given up may arrive all the same, and its reply says what it did.
      const signal = kind === 'read' ? init.signal : undefined;
      const query = newQuery(platform, request, user, { ...init, signal, fetch: send }, extra);
      if (kind === 'read') variants.see(request.headers, query.url.pathname);
      return handling.repository[kind](adapt ? await adapt(query) : query);
    }

    const { queues, kindOfPost } = handling;
    let kind: Kind | undefined = isRead(meantMethod(request)) ? 'read' : 'write';
    if (kind === 'write' && request.method === 'POST' && kindOfPost)
      kind = await kindOfPost(request);
    if (kind !== 'read') sharing.stop();
    if (!kind) {
      init.note?.('graphql');
      return direct();
    }
    if (kind === 'write' && queues)
      return throughRepository(kind, await identity.identify(request));
    const asUser = async () => throughRepository(kind, await userOrNobody(request));
    if (sessions.current() || (await sessions.isLoaded())) return asUser();
    // Storage is down or slow: use the network, and let a read wait for storage only if that fails.
    return kind === 'read' ? direct().catch(asUser) : direct();
  }

  async function refresh(
    handling: Handling,
    request: Request,
    init: QueryInit,
  ): Promise<Answer | undefined> {
    const work: Promise<unknown>[] = [];
    const readsOnly = { ...handling, repository: { ...handling.repository, write: readOnly } };
    const answer = await respond(readsOnly, request, {
      ...init,
      waitUntil: (promise) => work.push(promise),
    });
    while (work.length) await Promise.allSettled(work.splice(0));
    return answer;
  }

  return { respond, refresh };
}
