/** `larder-sw/swr` */
import { useEffect } from 'react';
import { unstable_serialize as serialize, type Middleware } from 'swr';
import type { Larder } from '../api.js';
import { larderOf, onChanges, trackSources, type Sources } from './sources.js';

const tracked = /* @__PURE__ */ new WeakMap<Larder, Sources<string>>();

function sourcesOf(larder: Larder): Sources<string> {
  if (!tracked.has(larder)) tracked.set(larder, trackSources(larder));
  return tracked.get(larder)!;
}

/** A middleware that revalidates the hooks whose answers have changed in Larder. */
export const followLarder =
  (given?: Larder): Middleware =>
  (useNext) =>
  (key, fetcher, config) => {
    const larder = larderOf(given);
    const sources = larder && sourcesOf(larder);
    const name = serialize(key);

    async function trackedFetcher(...args: unknown[]) {
      sources?.started(name);
      try {
        return await fetcher!(...args);
      } finally {
        sources?.ended(name);
      }
    }

    const swr = useNext(key, fetcher && trackedFetcher, config);
    const { mutate } = swr;
    useEffect(() => {
      if (!larder || !name) return undefined;
      return onChanges(
        larder,
        ({ url }) => url,
        (urls) => void (sourcesOf(larder).mayRead(name, urls) && mutate()),
      );
    }, [larder, name, mutate]);
    return swr;
  };
