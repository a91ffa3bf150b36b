/** Hints at a resource whose `url` seems to be wrong, which would otherwise do nothing in silence. */
import { sleep } from '../../src/core/clock.js';
import { isFileName } from '../../src/core/http/file-names.js';
import { singular } from '../../src/core/records/shapes.js';
import type { Platform } from '../platform/platform.js';
import type { Catalog } from './catalog.js';
import type { Resource } from './resource.js';
import type { Records } from './records/records.js';

/** An app asks for several things at once, and one of the others may match. */
const SETTLE_MS = 1000;

/** `matched` is the request's resource, if it has one. */
export type NoteRequest = (request: Request, url: URL, matched?: Resource) => void;

const wordOf = (segment: string): string =>
  singular(segment.toLowerCase().replace(/\.json$|[-_]/g, ''));

const segmentsOf = ({ pathname }: URL): string[] => pathname.split('/').filter(Boolean);

const wordsFor = ({ name, url }: Resource): string[] =>
  [name, segmentsOf(url).at(-1) ?? ''].map(wordOf);

/** The collection in `url`, if its list or an item of it goes by the resource's name. */
function namesakeIn(url: URL, resource: Resource): string | undefined {
  const words = wordsFor(resource);
  const segments = segmentsOf(url);
  const index = segments.findLastIndex((segment) => words.includes(wordOf(segment)));
  if (index < Math.max(0, segments.length - 2)) return undefined;
  const origin = url.origin === location.origin ? '' : url.origin;
  return `${origin}/${segments.slice(0, index + 1).join('/')}`;
}

/** A file, or a framework's payload for a page, may well share the name. */
const mayBeApi = ({ method, headers }: Request, { pathname }: URL): boolean =>
  method === 'GET' &&
  !headers.has('rsc') &&
  !/\/_(next\/|_data\.json$)/.test(pathname) &&
  (!isFileName(pathname) || pathname.endsWith('.json'));

export function watchForNearMisses(
  { hint, tolerate }: Platform,
  catalog: Catalog,
  records: () => Records,
): NoteRequest {
  const unmatched = new Set(catalog.resources.filter(({ engine }) => !engine));

  // Most requests are far from any name, and are spared the rest. A plural may end in other letters.
  const stems = [...unmatched].flatMap(wordsFor).map((word) => word.slice(0, -1));
  function mayHaveName({ pathname }: URL): boolean {
    const letters = pathname.toLowerCase().replace(/[-_]/g, '');
    return stems.some((stem) => letters.includes(stem));
  }

  async function hintUnlessUsed(resource: Resource, collection: string): Promise<void> {
    await sleep(SETTLE_MS);
    if (!unmatched.delete(resource)) return;
    // What its replies showed before this worker last started.
    const { serverFacts } = records();
    await serverFacts.load(resource);
    if (Object.keys(serverFacts.of(resource)).length) return;
    const { name, config } = resource;
    hint(
      `unmatched ${name}`,
      `No request has matched resources.${name}.url, ${config.url}, but the app asks for ${collection}. If that is the same, write url: ${JSON.stringify(collection)}.`,
    );
  }

  return (request, url, matched) => {
    if (matched) return void unmatched.delete(matched);
    if (!unmatched.size || !mayHaveName(url) || !mayBeApi(request, url)) return;
    for (const resource of unmatched) {
      const collection = namesakeIn(url, resource);
      if (collection) hintUnlessUsed(resource, collection).catch(tolerate('server-facts'));
    }
  };
}
