/** Tells the worker of each page that a framework's router opens, which no request need show. */
import { nothing } from '../../core/clock.js';
import type { Caller } from '../connection/calls.js';

/** A search box may replace the address at every key. */
const REPLACED_MS = 500;

const here = (): string => location.href.split('#')[0]!;

/** Makes a function that starts following, and at later calls has the open page stored again. */
export function routerFollower(call: Caller): () => void {
  let reported = here();
  let timer: number | undefined;
  let isFollowing = false;

  /** Only a move may reload: a router replaces the address as it starts, and would do so for ever. */
  async function report(isMove?: boolean): Promise<void> {
    const page = here();
    if (page === reported) return;
    reported = page;
    const mustLoad = await call('opened', page).catch(nothing);
    if (mustLoad && isMove && page === here()) location.reload();
  }

  function after(method: 'pushState' | 'replaceState', then: () => void): void {
    history[method] = new Proxy(history[method], {
      apply(native, self, args) {
        Reflect.apply(native, self, args);
        then();
      },
    });
  }

  return () => {
    if (isFollowing) reported = '';
    else {
      after('pushState', () => void report(true));
      after('replaceState', () => {
        clearTimeout(timer);
        timer = setTimeout(report, REPLACED_MS);
      });
      addEventListener('popstate', () => void report(true));
    }
    isFollowing = true;
    void report();
  };
}
