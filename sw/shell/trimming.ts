/** Keeps the shell within its limits. */
import { sleep } from '../../src/core/clock.js';
import type { Pages } from './pages.js';
import type { ShellParts } from './parts.js';

const MAX_STORED = { pages: 50, assets: 500 };
/** Files come in bursts. */
const BURST_MS = 300;

/** Makes a function that soon drops the files that were stored longest ago, and the pages that needed them. */
export function createTrimming(
  { platform, files, userFiles }: Pick<ShellParts, 'platform' | 'files' | 'userFiles'>,
  { filesOf }: Pages,
): () => Promise<void> {
  let due: Promise<void> | undefined;

  async function trim(): Promise<void> {
    await userFiles.trim().catch(platform.tolerate('file-unsaved'));
    const pages = await files.open('pages');
    const namedBy = async (page: Request) =>
      (await filesOf(await pages.match(page), page.url)).map(({ href }) => href);
    const dropped = new Set<string>();
    for (const kind of ['pages', 'assets'] as const) {
      const cache = await files.open(kind);
      const keys = await cache.keys();
      if (keys.length <= MAX_STORED[kind]) continue;
      // A file that never changes is stored once, so the oldest may be in daily use.
      const last = (await pages.keys()).at(-1);
      const needed = last ? await namedBy(last) : [];
      const spare = keys.filter(({ url }) => !needed.includes(url));
      for (const key of spare.slice(0, keys.length - MAX_STORED[kind])) {
        if (kind === 'assets') dropped.add(key.url);
        await cache.delete(key);
      }
    }
    if (!dropped.size) return;
    await files.delete('public');
    for (const key of await pages.keys())
      if ((await namedBy(key)).some((href) => dropped.has(href))) await pages.delete(key);
  }

  return () =>
    (due ??= sleep(BURST_MS).then(() => {
      due = undefined;
      return trim();
    }));
}
