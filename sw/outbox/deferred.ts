/** What rules and reads use of the outbox, without making it before there is a write. */
import { within } from '../../src/core/clock.js';
import type { PendingChange } from '../../src/backends/rest/changes.js';
import type { Platform } from '../platform/platform.js';
import { contextOf, turnOf, userOf } from '../repositories/query.js';
import { chosenBy, type Answer, type Query, type Repository } from '../repositories/repository.js';
import { UNAPPLIED, withWrites } from '../repositories/responses.js';
import type { Catalog } from '../resources/catalog.js';
import type { RuleOptions } from '../resources/options.js';
import type { PendingWrites } from '../resources/pending-writes.js';
import type { OutboxOnDemand } from './on-demand.js';

/** A request does not wait longer than this to learn whether its record has moved. */
const STORAGE_MS = 1000;

const NO_CHANGES: PendingChange[] = [];

/** Gives the writes to the outbox, and the reads to `inner`. */
export const queued = (
  outbox: OutboxOnDemand,
  inner: Repository,
  options: RuleOptions,
): Repository => ({
  read(query) {
    turnOf(query)?.end();
    return inner.read(query);
  },
  write: (query) => outbox.make().take(query, inner, options),
});

/** Lets the page go on using a temporary id, or a record's old key. */
export function withRealKeys(
  { platform, outbox, catalog }: { platform: Platform; outbox: OutboxOnDemand; catalog: Catalog },
  inner: Repository,
  queues: boolean,
): Repository {
  const usual = outbox.withRealIds(inner, queues);

  async function repositoryFor(query: Query): Promise<Repository> {
    if (!outbox.mayHoldIds() || !catalog.isBeneathCollection?.(query.url)) return usual;
    await within(outbox.open().catch(platform.tolerate('outbox-unread')), STORAGE_MS);
    const opened = outbox.current();
    return opened?.hasMoved(userOf(query), query.url) ? opened.withRealIds(inner, queues) : usual;
  }

  return chosenBy(repositoryFor);
}

/** Marks the answers that a waiting write may change, and that do not show it. */
export function withUnapplied(
  { platform, outbox }: { platform: Platform; outbox: OutboxOnDemand },
  inner: Repository,
): Repository {
  let isOpen = false;

  async function read(query: Query): Promise<Answer | undefined> {
    const opening =
      isOpen || outbox.open().then(() => (isOpen = true), platform.tolerate('outbox-unread'));
    const answer = await inner.read(query);
    if (!answer?.response.ok || !['app', 'local'].includes(contextOf(query).purpose)) return answer;
    if (opening !== true && !isOpen) await within(opening, STORAGE_MS);
    return withWrites(
      answer,
      UNAPPLIED,
      outbox.current()?.countUnapplied(userOf(query), query.url) ?? 0,
    );
  }

  return { read, write: (query) => inner.write(query) };
}

export function pendingIn(outbox: OutboxOnDemand): PendingWrites {
  const pending = () => outbox.current()?.pending;
  return {
    load: outbox.open,
    changes: (...args) => pending()?.changes(...args) ?? NO_CHANGES,
    fill: async (changes) => pending()?.fill(changes),
    withoutDuplicates: (changes, known) => pending()?.withoutDuplicates(changes, known) ?? changes,
    sendsSettled: async (place) => pending()?.sendsSettled(place),
    currentUrl: (user, url) => pending()?.currentUrl(user, url) ?? url,
    isUnsent: (text) => !!pending()?.isUnsent(text),
  };
}
