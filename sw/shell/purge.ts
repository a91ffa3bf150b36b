/** Takes away the pages and images of a user who has left, and gives pages back to one who returns. */
import { serial } from '../../src/core/serial.js';
import type { CacheName } from '../storage/file-caches.js';
import { parseUser, type User } from '../storage/user.js';
import type { Departure } from '../users/sessions/sessions.js';
import { storeAsset, type AssetParts } from './assets.js';
import type { Pages } from './pages.js';
import type { ShellParts } from './parts.js';

const MAX_RESTORED_IMAGES = 50;

export interface Purge {
  purgeUser(departure: Departure): Promise<void>;
  welcomeBack(name: User): Promise<void>;
}

export function createPurge(
  parts: AssetParts & Pick<ShellParts, 'platform' | 'authEvents'>,
  pages: Pages,
  storePage: (url: string) => Promise<void>,
): Purge {
  const { platform, authEvents, files } = parts;
  let images: string[] = [];
  const oneAtATime = serial();

  /** A user may be named before the last one's pages have gone. */
  const inTurn = (work: () => Promise<void>) => oneAtATime(work).catch(platform.tolerate('purge'));

  /** What `to` has already is newer. */
  async function move(from: CacheName, to: CacheName): Promise<void> {
    if (!(await files.names()).includes(from)) return;
    const [source, target] = await Promise.all([files.open(from), files.open(to)]);
    for (const key of await source.keys()) {
      const page = !(await files.match(to, key)) && (await files.match(from, key));
      if (page) await target.put(key, page);
    }
    await files.delete(from);
  }

  /** A single-page app will not load its page or its logo again by itself. */
  async function restore(): Promise<void> {
    const wanted = images;
    images = [];
    const tabs = await platform.scope.clients.matchAll();
    for (const url of new Set(tabs.map((tab) => tab.url))) await storePage(url);
    // Asked for as a stranger, only the images that are nobody's own come back.
    for (const url of wanted) await storeAsset(parts, new URL(url), true);
  }

  async function purge(
    { ending, name, unsureSince, erases }: Departure,
    purgingFiles: Promise<string[] | undefined>,
  ): Promise<void> {
    const names = await files.names();
    const shown = ((await purgingFiles) ?? []).filter((url) =>
      url.startsWith(`${location.origin}/`),
    );
    images = [...new Set([...images, ...shown])].slice(0, MAX_RESTORED_IMAGES);
    if (name && ending !== 'out' && pages.lastStored() <= unsureSince)
      await move('pages', `aside ${name.text}`).catch(platform.tolerate('file-unsaved'));
    const erased = names.filter(
      (cache) => cache.startsWith('aside') && erases(parseUser(cache.split(' ')[1]!)),
    );
    await files.delete('pages', ...erased);
    if (!authEvents.isUnderWay()) restore().catch(platform.tolerate('file-unsaved'));
  }

  return {
    purgeUser(departure) {
      const purgingFiles = parts.userFiles
        .afterLeaving(departure)
        .catch(platform.tolerate('purge'));
      return inTurn(() => purge(departure, purgingFiles));
    },
    welcomeBack: (name) => inTurn(() => move(`aside ${name.text}`, 'pages')),
  };
}
