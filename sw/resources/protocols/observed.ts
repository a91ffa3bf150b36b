/** What an endpoint has been seen to do, kept from one life of the worker to the next. */
import { within } from '../../../src/core/clock.js';
import type { RepositoryParts } from '../../repositories/parts.js';

/** A request does not wait longer than this for what was seen before. */
const STORAGE_MS = 1000;

export interface Observed<Facts> {
  /** Never rejects. Once it has resolved, `at` has what is on disk too, unless storage is down. */
  load(endpoint: URL): Promise<unknown>;
  at(endpoint: URL): Partial<Facts>;
  /** Never rejects. */
  note(endpoint: URL, facts: Partial<Facts>): Promise<unknown>;
}

export function createObserved<Facts extends object>({
  platform,
  storage,
}: Pick<RepositoryParts, 'platform' | 'storage'>): Observed<Facts> {
  const known = new Map<string, Partial<Facts>>();
  const readings = new Map<string, Promise<unknown>>();
  const at = ({ href }: URL) => known.get(href) ?? {};

  async function read(endpoint: URL): Promise<void> {
    const saved = await storage.state
      .readServerFacts(endpoint)
      .catch(platform.tolerate('entry-unread'));
    known.set(endpoint.href, { ...(saved as Partial<Facts> | undefined), ...at(endpoint) });
  }

  function load(endpoint: URL): Promise<unknown> {
    const { href } = endpoint;
    if (!readings.has(href)) readings.set(href, within(read(endpoint), STORAGE_MS));
    return readings.get(href)!;
  }

  return {
    load,
    at,
    async note(endpoint, facts) {
      known.set(endpoint.href, { ...at(endpoint), ...facts });
      await load(endpoint);
      await storage.state
        .saveServerFacts(endpoint, at(endpoint))
        .catch(platform.tolerate('entry-unsaved'));
    },
  };
}
