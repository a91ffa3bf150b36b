/** Makes the requests of one write's replay, as its user. */
import { LATE, within } from '../../../src/core/clock.js';
import { newQuery } from '../../repositories/query.js';
import type { Repository } from '../../repositories/repository.js';
import type { Rule } from '../../resources/rule.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { isSameUser } from '../../storage/user.js';
import { replayedHeaders } from '../queue/kept-credentials.js';
import type { Outgoing, ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import { othersGetThrough, type Prober } from './probe.js';

const READ_MS = 15_000;
const PROBE_MS = 5000;

/** A request that is on its way. Its reply rejects if no whole one comes. */
export interface Launched {
  reply: Promise<ReplayReply>;
  abort(): void;
}

/** Its requests fail at once if the user has left, or the write has been discarded. */
export interface Sender extends Outgoing, Prober {
  rule: Rule;
  mayAsk(): boolean;
  /** It has no time limit: see flight.ts. */
  launch(url: URL | string, init: RequestInit, through?: Repository): Launched;
}

/** `undefined` while a credential that the write needs has not been seen again. */
export function senderFor(context: SendContext, write: Write): Sender | undefined {
  const {
    platform,
    identity,
    authEvents,
    unexplainedWrites,
    proofs,
    bodies,
    queue,
    order,
    attempts,
  } = context;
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
    // A page that a form leads to is the browser's to load, or what it shows only once would be lost.
    const isForm = init.method && first?.query.request.redirect === 'manual' && !target.place;
    const redirect = isForm ? 'manual' : mayLeak ? 'error' : 'follow';
    return new Request(to, {
      mode,
      redirect,
      credentials: write.credentials,
      referrer,
      referrerPolicy,
      ...init,
    });
  }

  const send = first?.query.fetch ?? ((request: Request) => fetch(request));
  /** The app's own proof is good for this one. */
  const isAsMade = ({ method, url }: Request) =>
    method === first?.query.request.method && url === first.query.request.url;

  async function exchange(request: Request, through: Repository): Promise<ReplayReply> {
    const query = newQuery(platform, request, user, {
      // The network needs only the request's own, and would copy the request to add this one.
      signal: through === rule.source && !rule.options.source ? undefined : request.signal,
      purpose: 'replay',
      write,
      fetch: (outgoing) => proofs.send(outgoing, send, !isAsMade(outgoing)),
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

  const mayAsk = () =>
    !authEvents.isUnderWay() &&
    !mayBeAnothersCookie() &&
    queue.writes.has(write.id) &&
    isSameUser(order.presenceFor(write)?.user, user);

  function launch(to: URL | string, init: RequestInit, through = rule.source): Launched {
    const controller = new AbortController();
    async function start(): Promise<ReplayReply> {
      if (!mayAsk()) throw new TypeError('The write has been discarded, or its user has left.');
      attempts.wasAnswered = false;
      const reply = await exchange(requestTo(to, { ...init, signal: controller.signal }), through);
      attempts.wasAnswered = true;
      return reply;
    }
    return { reply: start(), abort: () => controller.abort() };
  }

  async function inTime(
    to: URL | string,
    init: RequestInit,
    through: Repository,
    limit: number,
  ): Promise<ReplayReply> {
    const request = launch(to, init, through);
    const reply = await within(request.reply, limit);
    if (reply !== LATE) return reply;
    request.abort();
    throw new DOMException('The server did not answer in time.', 'TimeoutError');
  }

  const reread: Sender['reread'] = (to, through = rule.source, own) => {
    const init: RequestInit = {
      headers: { ...Object.fromEntries(forReads), ...own },
      cache: 'no-store',
    };
    return inTime(to, init, through, READ_MS * 2 ** Math.min(attempts.timeouts, 4)).catch(
      (error: unknown) => {
        if ((error as Error | undefined)?.name === 'TimeoutError') attempts.timeouts++;
        throw error;
      },
    );
  };

  function probe(to: URL): Promise<ReplayReply> {
    const init: RequestInit = { headers: forReads, cache: 'no-store' };
    return inTime(to, init, context.ruleFor(requestTo(to, init), to).source, PROBE_MS);
  }

  const forReads = headers.filter(
    ([name]) => name !== write.keyHeader && !/^(content-|if-|prefer)/.test(name),
  );
  const isServerUp = () => othersGetThrough(context, sender);
  const sender: Sender = {
    ...target,
    write,
    rule,
    user,
    headers,
    launch,
    probe,
    reread,
    isServerUp,
    mayAsk,
  };
  return sender;
}
