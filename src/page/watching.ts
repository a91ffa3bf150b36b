/** `larder.watch`. */
import { nothing } from '../core/clock.js';
import { larderError } from '../core/errors.js';
import type { Larder } from './api.js';
import type { Follower } from './following.js';
import { describe } from './traffic/watch-fetch.js';
import { consoleLine } from '../core/hints.js';

/** Where the worker cannot watch, the listener gets one plain `fetch`. */
export const watcherOver =
  (follower: Follower, isControlled: () => Promise<boolean>): Larder['watch'] =>
  (url, listener, init) => {
    const isUrl = typeof url === 'string' || url instanceof URL;
    if (!isUrl || typeof listener !== 'function')
      throw larderError('bad-argument', 'watch takes a URL and a function.');
    const request = describe(url, init);
    if (!/^https?:/.test(request.url))
      throw larderError('bad-argument', `watch: "${request.url}" is not an HTTP URL.`);
    let isOn = true;
    let stop: (() => void) | undefined;

    function fetchOnce(why?: string): void {
      if (why) console.error(consoleLine('unwatched', `watch: ${why}`));
      if (request.method === 'GET')
        void fetch(url, init).then((response) => isOn && listener(response), nothing);
    }

    void isControlled().then((controlled) => {
      if (isOn) stop = controlled ? follower.watch(request, listener, fetchOnce) : void fetchOnce();
    });
    return () => {
      isOn = false;
      stop?.();
    };
  };
