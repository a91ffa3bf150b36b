/** Remembers what each open tab has read, and runs those reads again when something that they rest on changes. */
import { valueOf } from '../../src/core/clock.js';
import { isRead } from '../../src/core/http/messages.js';
import { placeOf } from '../../src/core/http/patterns.js';
import type { Following, SentRequest, Watch } from '../../src/core/worker-messages.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { RepositoryParts } from '../repositories/parts.js';
import { userOf, withContext } from '../repositories/query.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import { requestBody } from '../repositories/requests.js';
import type { Responder } from '../repositories/responder.js';
import { howToKeep } from '../repositories/caching/storable.js';
import type { Rule, RuleFor } from '../resources/rule.js';
import { parseUser } from '../storage/user.js';
import type { Facts } from '../users/facts.js';
import type { Users } from '../users/users.js';
import { createAsking } from './asking.js';
import {
  MAX_READS,
  nameOf,
  newFollower,
  requestOf,
  type Follower,
  type LiveRead,
} from './followers.js';
import { paced } from './pacing.js';
import { createPrinter } from './prints.js';
import { createRereading } from './rereading.js';

/** Only so many of a tab's latest reads are taken to be on its screen, and worth a request. */
const MAX_ASKED = 20;

export interface LiveReads {
  /** The rule's repository, for one tab's request. */
  over(tab: string, rule: Rule): Repository;
  follow(tab: string, following: Following): Promise<void>;
  /** From now on, hears of each change. */
  listen(): void;
}

interface Neighbours {
  facts: Facts;
  responder: Responder;
  outbox: OutboxOnDemand;
  ruleFor: RuleFor;
  /** Whether the worker may make this request on its own account. */
  mayFetch(request: Request, url: URL): boolean;
}

export function createLiveReads(
  parts: RepositoryParts,
  users: Users,
  { facts, responder, outbox, ruleFor, mayFetch }: Neighbours,
): LiveReads {
  const { platform, storage, bodies, health, writeTimes } = parts;
  const { identity, presence, sessions, tabs } = users;
  const followers = new Map<string, Follower>();
  const printOf = createPrinter(bodies);
  const schedule = paced(pass, () => outbox.current()?.size() ?? 0);
  const asking = createAsking(parts, users, responder);
  const { reread, backUp } = createRereading(parts, users, asking, printOf, touch);
  let hasAskedTabs = false;

  function followerOf(tab: string): Follower {
    if (!followers.has(tab)) followers.set(tab, newFollower());
    return followers.get(tab)!;
  }

  function touch(read: LiveRead): void {
    read.isTouched = true;
    schedule();
  }

  function touchAll(mayChange: (read: LiveRead) => unknown): void {
    if (!facts.known().isLive) return;
    // The tabs have what an earlier life of the worker remembered.
    if (!hasAskedTabs) platform.broadcast({ type: 'restarted' });
    hasAskedTabs = true;
    for (const { reads, watches, listens } of followers.values())
      for (const read of [...watches.values(), ...(listens ? reads.values() : [])])
        if (mayChange(read)) touch(read);
  }

  /** Those that show the record which was written last come first, since its writer's screen is waiting. */
  function inOrder(reads: LiveRead[]): LiveRead[] {
    const key = outbox.current()?.lastUrl()?.split('/').at(-1);
    const shows = ({ sample }: LiveRead) =>
      +!!(key && (sample?.includes(`:${key},`) || sample?.includes(`"${key}"`)));
    return reads.sort((a, b) => shows(b) - shows(a));
  }

  async function pass(): Promise<void> {
    for (const [tab, follower] of followers) {
      const remembered = follower.listens ? follower.reads.values() : [];
      const worthAsking = new Set([...follower.watches.values(), ...remembered.slice(-MAX_ASKED)]);
      const touched = [...follower.watches.values(), ...remembered].filter(
        (read) => read.isTouched && !read.underWay,
      );
      for (const read of inOrder(touched)) {
        read.isTouched = false;
        await reread(tab, follower, read, worthAsking.has(read));
      }
    }
  }

  function liveRead(sent: SentRequest): LiveRead {
    const url = new URL(sent.url);
    return { sent, url, rule: ruleFor(requestOf(sent), url) };
  }

  const withoutCredentials = (sent: SentRequest): SentRequest => ({
    ...sent,
    headers: sent.headers.filter((header) => !identity.isCredential(...header)),
  });

  function remember({ reads }: Follower, read: LiveRead): LiveRead {
    reads.set(nameOf(read.sent), read, 0);
    reads.trim(MAX_READS, 0);
    return read;
  }

  async function answerTab(tab: string, rule: Rule, query: Query): Promise<Answer | undefined> {
    const { request } = query;
    const { method, url, credentials } = request;
    const body = isRead(method) ? undefined : await requestBody(request);
    const sent = withoutCredentials({
      method,
      url,
      credentials,
      headers: [...request.headers],
      body,
    });
    const follower = followerOf(tab);
    const read = remember(
      follower,
      follower.reads.peek(nameOf(sent)) ?? { sent, url: new URL(url), rule },
    );
    const isRefresh = performance.now() < (read.localUntil ?? 0) && request.cache === 'default';
    Object.assign(read, {
      sent,
      user: userOf(query),
      localUntil: 0,
      underWay: (read.underWay ?? 0) + 1,
    });

    async function settle(answer?: Answer): Promise<void> {
      const { print = '' } = (answer && (await valueOf(printOf(answer)))) ?? {};
      read.underWay!--;
      if (print !== read.print) backUp(tab, Object.assign(read, { print, sample: undefined }));
      if (read.isTouched && follower.listens) schedule();
    }

    let answer: Answer | undefined;
    try {
      const local =
        isRefresh &&
        (await valueOf(rule.repository.read(withContext(query, { purpose: 'local' }))));
      return (answer = local && !local.stale ? local : await rule.repository.read(query));
    } finally {
      query.waitUntil(settle(answer && isWorthPrinting(answer) ? answer : undefined));
    }
  }

  /** A stream, or a file that nothing else reads, is not read for this. */
  const isWorthPrinting = ({ response, source }: Answer) =>
    source !== 'network' || !response.ok || bodies.readings.has(response);

  async function whyUnwatchable({ sent, url, rule }: LiveRead): Promise<string | undefined> {
    const request = requestOf(sent);
    if (!mayFetch(request, url)) return howToKeep(url, 'is left to the browser');
    const isQuery =
      sent.method === 'GET' ||
      (sent.method === 'POST' && (await rule.kindOfPost?.(request)) === 'read');
    return isQuery ? undefined : `${sent.method} ${sent.url} is not a read.`;
  }

  async function setWatches(tab: string, wanted: Watch[]): Promise<void> {
    const { watches } = followerOf(tab);
    for (const id of watches.keys())
      if (!wanted.some((watch) => watch.id === id)) watches.delete(id);
    for (const { id, request, print } of wanted.filter((watch) => !watches.has(watch.id))) {
      const read = { ...liveRead(request), watchId: id, print, needsServer: !print };
      const error = await whyUnwatchable(read);
      if (error)
        platform.broadcast({ type: 'watched', detail: { id, print: '', error }, only: [tab] });
      else touch(watches.set(id, read).get(id)!);
    }
  }

  async function follow(tab: string, { watches, reads }: Following): Promise<void> {
    await sessions.load();
    const follower = followerOf(tab);
    await setWatches(tab, watches);
    const isNew = (sent: SentRequest) => !follower.reads.peek(nameOf(sent));
    for (const { request, user, print } of reads?.remembered ?? [])
      if (isNew(request))
        touch(remember(follower, { ...liveRead(request), user: parseUser(user), print }));
    for (const sent of reads?.unseen ?? []) {
      const user =
        mayFetch(requestOf(sent), new URL(sent.url)) && (await identity.identify(requestOf(sent)));
      if (user && isNew(sent))
        touch(remember(follower, { ...liveRead(withoutCredentials(sent)), user }));
    }
    if (reads && !follower.listens) follower.reads.values().forEach(touch);
    follower.listens = !!reads;
    await Promise.all([
      facts.known().isLive || facts.note({ isLive: true }),
      forgetClosedTabs(tab),
    ]);
  }

  async function forgetClosedTabs(open: string): Promise<void> {
    const known = [...followers.keys()];
    await tabs.update(open);
    for (const tab of known) if (!tabs.all().includes(tab)) followers.delete(tab);
  }

  function listen(): void {
    storage.onTouch.listen(({ place }) =>
      touchAll(({ rule, url }) => rule.configured || placeOf(url) === place),
    );
    outbox.onChange.listen(() => touchAll(({ rule }) => rule.configured));
    for (const signal of [presence.onChange, sessions.onLeave, tabs.onChange])
      signal.listen(() => touchAll(({ watchId }) => watchId !== undefined));
    // Nothing stored shows what a write has done to these.
    writeTimes.onWrite.listen(() =>
      touchAll((read) => read.isUnstored && (read.needsServer = true)),
    );
    health.onChange.listen(() => {
      if (health.isOnline()) touchAll((read) => read.hasFailed && (read.needsServer = true));
    });
  }

  return {
    follow,
    listen,
    over: (tab, rule) => ({
      write: (query) => rule.repository.write(query),
      read: (query) =>
        tab && facts.known().isLive ? answerTab(tab, rule, query) : rule.repository.read(query),
    }),
  };
}
