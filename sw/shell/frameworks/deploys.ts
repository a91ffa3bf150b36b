/** Offline, every page is of one deploy: the one that the server was last seen to run. */
import { ended } from '../../../src/core/clock.js';
import { isHtmlType, typeOf } from '../../../src/core/http/messages.js';
import type { FileCaches } from '../../storage/file-caches.js';
import type { Router } from './router.js';

/** The one key in the cache `deploy`. */
const CURRENT = '?larder-deploy';

export interface Deploys {
  /** The shell's caches, in which a page of another deploy is not found. */
  files: FileCaches;
  /** The server sent this page at `time`, and it is now stored. */
  adopt(html: string, time: number): Promise<void>;
}

export function createDeploys(all: FileCaches, { deployOf }: Router): Deploys {
  let latest = 0;
  let lastTurn = Promise.resolve();
  const current = async () => (await all.match('deploy', CURRENT))?.text();

  /** Pages that were set aside or precached are out of reach when the deploy changes. */
  async function isOutdated(file: Response): Promise<boolean> {
    const deploy = isHtmlType(typeOf(file)) && deployOf(await file.clone().text());
    return !!deploy && deploy !== ((await current()) ?? deploy);
  }

  async function dropAllBut(deploy: string): Promise<void> {
    for (const name of ['pages', 'public'] as const) {
      const cache = await all.open(name);
      for (const key of await cache.keys()) {
        const html = await (await all.match(name, key))?.text();
        if (deployOf(html ?? '') !== deploy) await cache.delete(key);
      }
    }
  }

  async function adopt(html: string, time: number): Promise<void> {
    const [deploy, before] = [deployOf(html), await current()];
    if (!deploy) return;
    // Storing takes time, so a page from before a deploy may come after one from after it.
    const isLate = time < latest;
    if (!isLate) latest = time;
    if (deploy === before) return;
    if (before && isLate) return dropAllBut(before);
    await (await all.open('deploy')).put(CURRENT, new Response(deploy));
    if (before) await Promise.all([dropAllBut(deploy), all.delete('payloads')]);
  }

  async function match(...args: Parameters<FileCaches['match']>): Promise<Response | undefined> {
    const file = await all.match(...args);
    return file && (await isOutdated(file)) ? undefined : file;
  }

  return {
    files: { ...all, match },
    adopt: (...page) => (lastTurn = ended(lastTurn).then(() => adopt(...page))),
  };
}
