/** Makes the requests of one write's replay, as its user and within a time limit. */
import { LATE, within } from '../../../src/core/clock.js';
import type { HeaderList } from '../../../src/core/protocol.js';
import { newQuery } from '../../repositories/query.js';
import type { Answer, Repository } from '../../repositories/repository.js';
import type { Rule } from '../../resources/rule.js';
import type { Write } from '../../storage/stored-write.js';
import { isSameUser, type User } from '../../storage/user.js';
import type { OutboxContext } from './context.js';
import { replayedHeaders } from '../queue/kept-credentials.js';
import type { Resolved } from '../queue/resolution.js';

const SEND_MS = 15_000;
const PROBE_MS = 5000;
/** A slow uplink, for large bodies. */
const BYTES_PER_MS = 10;

export interface Reply extends Answer {
  request: Request;
  body?: ArrayBuffer;
  text: string;
  /** Its status is the one that the errors in its body stand for. */
  isRestated?: boolean;
}

export interface Sender extends Resolved {
  /** With its body and all its fields, wherever those are kept. */
  write: Write;
  rule: Rule;
  /** The identity that the write's user goes by now. */
  user: User;
  /** The write's own headers, with its user's newest credentials. */
  headers: HeaderList;
  /** Rejects if no whole reply comes, or if the user has left or the write has been discarded. */
  send(url: URL | string, init: RequestInit, through?: Repository): Promise<Reply>;
  /** A GET that passes the HTTP cache by. */
  reread(url: URL | string, through?: Repository, headers?: Record<string, string>): Promise<Reply>;
  /** The same for any URL of the write's origin, with little patience. */
  probe(url: URL): Promise<Reply>;
}

/** `undefined` while a credential that the write needs has not been seen again. */
export function senderFor(context: OutboxContext, write: Write): Sender | undefined {
  const { platform, identity, signings, unexplainedWrites, bodies, queue, order, attempts } =
    context;
  const first = attempts.first.get(write.id);
  const { user, headers: newest } = order.presenceFor(write)!;
  const credentials = first?.credentials ?? replayedHeaders(identity, newest, write.needs);
  const isCredential = (name: string) => credentials.some(([has]) => has === name);
  if (!write.needs.every(isCredential)) return undefined;
  const headers = [...write.headers.filter(([name]) => !isCredential(name)), ...credentials];
  const target = context.resolve(write);
  const { url } = target;
  const rule = context.ruleFor(new Request(url, { method: write.method, headers }), url);

  function requestTo(to: URL | string, init: RequestInit): Request {
    // A redirect to another origin takes all credentials but Authorization along, so it must fail.
    const mode = url.origin === location.origin && credentials.length ? 'same-origin' : 'cors';
    const mayLeak =
      mode === 'cors' && !first && credentials.some(([name]) => name !== 'authorization');
    const { referrer, referrerPolicy } = first?.query.request ?? {};
    const redirect = mayLeak ? 'error' : 'follow';
    return new Request(to, {
      mode,
      redirect,
      credentials: write.credentials,
      referrer,
      referrerPolicy,
      ...init,
    });
  }

  async function exchange(request: Request, through: Repository): Promise<Reply> {
    const query = newQuery(platform, request, user, {
      // The network needs only the request's own, and would copy the request to add this one.
      signal: through === rule.source && !rule.options.source ? undefined : request.signal,
      purpose: 'replay',
      fetch: first?.query.fetch,
    });
    const answer = await through[request.method === 'GET' ? 'read' : 'write'](query);
    if (!answer) throw new TypeError('The repository gave no answer.');
    // Only a first attempt's response goes on to the app, and must stay unread.
    const body = await (first ? bodies.read(answer.response) : answer.response.arrayBuffer());
    return { ...answer, request, body, text: new TextDecoder().decode(body) };
  }

  const mayBeAnothersCookie = () =>
    !first &&
    (!!unexplainedWrites.underWay(write.user) ||
      unexplainedWrites.mayHaveReplaced(write.user, write.time));

  async function inTime(
    to: URL | string,
    init: RequestInit,
    through: Repository,
    limit: number,
  ): Promise<Reply> {
    if (
      signings.isUnderWay() ||
      mayBeAnothersCookie() ||
      !queue.writes.has(write.id) ||
      !isSameUser(order.presenceFor(write)?.user, user)
    )
      throw new TypeError('The write has been discarded, or its user has left.');
    const controller = new AbortController();
    const reply = await within(
      exchange(requestTo(to, { ...init, signal: controller.signal }), through),
      limit,
    );
    if (reply !== LATE) return reply;
    controller.abort();
    throw new DOMException('The server did not answer in time.', 'TimeoutError');
  }

  async function send(to: URL | string, init: RequestInit, through = rule.source): Promise<Reply> {
    const limit =
      SEND_MS * 2 ** Math.min(attempts.timeouts, 4) + (write.body?.byteLength ?? 0) / BYTES_PER_MS;
    try {
      const reply = await inTime(to, init, through, limit);
      if (init.method) attempts.timeouts = 0;
      return reply;
    } catch (error) {
      if ((error as Error | undefined)?.name === 'TimeoutError') {
        attempts.timeouts++;
        if (init.method) attempts.abandoned.add(write.id);
      }
      throw error;
    }
  }

  function probe(to: URL): Promise<Reply> {
    const init: RequestInit = { headers: forReads, cache: 'no-store' };
    return inTime(to, init, context.ruleFor(requestTo(to, init), to).source, PROBE_MS);
  }

  const forReads = headers.filter(
    ([name]) => name !== write.keyHeader && !/^(content-|if-|prefer)/.test(name),
  );
  return {
    ...target,
    write,
    rule,
    user,
    headers,
    send,
    probe,
    reread: (to, through, own) =>
      send(
        to,
        { headers: { ...Object.fromEntries(forReads), ...own }, cache: 'no-store' },
        through,
      ),
  };
}
