/** Runs one live read again, and tells its tab if the answer is another. */
import { sleep, valueOf } from '../../src/core/clock.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Answer } from '../repositories/repository.js';
import { isSameUser } from '../storage/user.js';
import type { Users } from '../users/users.js';
import type { Asking } from './asking.js';
import type { Follower, LiveRead } from './followers.js';
import type { Printed } from './prints.js';

/** A library may refresh more than has changed. That must cause no requests, or two tabs could keep each other busy. */
const OTHERS_LOCAL_MS = 1000;
const CHANGED_LOCAL_MS = 5000;
const SIGNING_POLL_MS = 50;
const SAMPLE_BYTES = 20_000;

export interface Rereading {
  /** `mayAsk`: the server may be asked, if nothing stored is current. Never rejects. */
  reread(tab: string, follower: Follower, read: LiveRead, mayAsk: boolean): Promise<void>;
  /** Gives the tab its own copy of a read, for a worker that has restarted. */
  backUp(tab: string, read: LiveRead): void;
}

export function createRereading(
  { platform, health }: Pick<RepositoryParts, 'platform' | 'health'>,
  {
    sessions,
    presence,
    tabs,
    authEvents,
  }: Pick<Users, 'sessions' | 'presence' | 'tabs' | 'authEvents'>,
  asking: Asking,
  printOf: (answer: Answer) => Promise<Printed>,
  touch: (read: LiveRead) => void,
): Rereading {
  function backUp(tab: string, { sent, user, print = '' }: LiveRead): void {
    platform.broadcast({
      type: 'remembered',
      detail: { request: sent, user: user!.text, print },
      only: [tab],
    });
  }

  function tellOfChange(tab: string, follower: Follower, read: LiveRead): void {
    const now = performance.now();
    for (const other of follower.reads.values())
      other.localUntil = Math.max(other.localUntil ?? 0, now + OTHERS_LOCAL_MS);
    read.localUntil = now + CHANGED_LOCAL_MS;
    const { url, method, body } = read.sent;
    backUp(tab, read);
    platform.emit(
      'changed',
      { url, method, ...(body && { body: new TextDecoder().decode(body) }) },
      { only: [tab] },
    );
  }

  async function show(
    tab: string,
    follower: Follower,
    read: LiveRead,
    answer?: Answer,
  ): Promise<void> {
    const { user, watchId: id } = read;
    const { print, body } = answer ? await printOf(answer) : { print: '', body: undefined };
    const last = read.print;
    if (print === last || read.underWay || read.user !== user) return;
    read.print = print;
    read.sample = body && new TextDecoder().decode(body.slice(0, SAMPLE_BYTES));
    if (id === undefined)
      return last === undefined ? backUp(tab, read) : tellOfChange(tab, follower, read);
    const reply = answer && {
      status: answer.response.status,
      headers: [...answer.response.headers],
      body,
    };
    platform.broadcast({ type: 'watched', detail: { id, print, reply }, only: [tab] });
  }

  async function askServer(tab: string, follower: Follower, read: LiveRead): Promise<void> {
    const { user } = read;
    read.isAsking = true;
    read.needsServer = false;
    const answer = await valueOf(asking.ofServer(tab, read, user!));
    const local = await valueOf(asking.locally(read, user!));
    read.hasFailed = !answer || (answer.source !== 'network' && !health.isOnline());
    read.isUnstored = !!answer && !local;
    read.isAsking = false;
    // It was outdated again while the reply was on its way.
    read.needsServer ||=
      answer?.source === 'network' &&
      answer.response.ok &&
      !!local?.stale &&
      local.time === answer.time;
    // Otherwise a screen could not tell an answer that is on its way from one that cannot be had.
    const hasNothing = read.watchId !== undefined && read.print === undefined && !answer && !local;
    if ((read.isUnstored || hasNothing) && read.user === user)
      await show(tab, follower, read, answer);
    touch(read);
  }

  /** Until a sign-out has reached the server, that would still give the last user's rows. */
  async function afterAuthEvent(read: LiveRead): Promise<void> {
    read.isAsking = true;
    while (authEvents.isUnderWay()) await sleep(SIGNING_POLL_MS);
    read.isAsking = false;
    touch(read);
  }

  /** Resolves to whether the watch has passed to another user. */
  async function followUser(tab: string, read: LiveRead): Promise<boolean> {
    const [last, user] = [read.user, await asking.watcherOf(tab, read)];
    if (last && isSameUser(sessions.ownerOf(last), user)) return false;
    read.user = user;
    read.needsServer ||= !!last;
    return !!last;
  }

  async function reread(
    tab: string,
    follower: Follower,
    read: LiveRead,
    mayAsk: boolean,
  ): Promise<void> {
    const hasNewUser = read.watchId !== undefined && (await followUser(tab, read));
    const user = read.user!;
    const isTheTabs = presence.isPresent(user) && tabs.maySee(tab, user);
    if (read.watchId === undefined && !isTheTabs) return;
    const answer = await valueOf(asking.locally(read, user));
    if (answer || (hasNewUser && read.print)) await show(tab, follower, read, answer);
    // What was stored may be gone, as after a delete.
    const isStale = answer ? !!answer.stale : !!read.print?.startsWith('2') && !read.isUnstored;
    read.needsServer ||= isStale && !read.wasStale;
    read.wasStale = isStale;
    if (read.needsServer && mayAsk && !read.isAsking)
      (authEvents.isUnderWay() ? afterAuthEvent(read) : askServer(tab, follower, read)).catch(
        platform.tolerate('background'),
      );
  }

  return { backUp, reread: (...args) => reread(...args).catch(platform.tolerate('background')) };
}
