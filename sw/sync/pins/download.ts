/** One download or refresh of a pin: its lists, what is nested under their rows, and the files that those name. */
import { namesFile } from '../../../src/core/http/file-names.js';
import { fileUrlsIn } from '../../../src/core/records/file-urls.js';
import type { Row } from '../../../src/core/json.js';
import type { MissReason, PinProgress } from '../../../src/core/worker-messages.js';
import { nestedUnder } from '../../resources/priming/nesting.js';
import { isQuotaError } from '../../storage/limits.js';
import { createListLoading } from './lists.js';
import { Miss, type PinParts } from './parts.js';
import { createPinRequests } from './requests.js';
import type { ListState, OwnedPin, PinStore, StoredPin } from './stored-pin.js';

/** After so many files, their mean size says whether the rest will fit. */
const SAMPLE_FILES = 8;

export type Downloaded = Pick<
  StoredPin,
  'rows' | 'files' | 'bytes' | 'missing' | 'lists' | 'fileUrls'
> & {
  /** Those of `missing` that the server says are no more. */
  gone: string[];
};

function urlIn(href: string): URL | undefined {
  try {
    return new URL(href, location.origin);
  } catch {
    // No page could show it either.
    return undefined;
  }
}

/** Rejects if it is cancelled. */
export async function download(
  parts: PinParts,
  store: PinStore,
  owned: OwnedPin,
  signal: AbortSignal,
  onProgress: (progress: PinProgress) => void,
): Promise<Downloaded> {
  const { platform, catalog } = parts;
  const { pin } = owned;
  const progress: PinProgress = {
    name: pin.name,
    rows: 0,
    files: 0,
    bytes: 0,
    totalRows: 0,
    totalFiles: 0,
  };
  const requests = createPinRequests(parts, owned, signal);
  const lists: Record<string, ListState> = {};
  const missing: StoredPin['missing'] = [];
  const [reached, wantedFiles, fileUrls] = [
    new Set<string>(),
    new Map<string, boolean>(),
    [] as string[],
  ];
  const gone: string[] = [];
  const earlierFiles = new Set(pin.fileUrls);
  let fileBytes = 0;

  const loadList = createListLoading(parts, store, owned, requests, (rows, bytes, total) => {
    progress.rows += rows;
    progress.bytes += bytes;
    progress.totalRows = Math.max(progress.totalRows + total, progress.rows);
    onProgress(progress);
  });

  function reasonFor(error: unknown): MissReason {
    signal.throwIfAborted();
    if (error instanceof Miss) return error.reason;
    platform.tolerate('pin')(error);
    return isQuotaError(error) ? 'no-room' : 'not-stored';
  }

  function miss(url: string, error: unknown): void {
    missing.push({ url, reason: reasonFor(error) });
    if (error instanceof Miss && [404, 410].includes(error.about.status ?? 0)) gone.push(url);
  }

  /** After a delta, a file is taken to change only with a row that names it. */
  function wantFilesOf(url: URL, rows: Row[], changed = rows): void {
    const { name, config } = catalog.locate(url)?.resource ?? {};
    const paths = config?.files ?? [];
    const isUnknown = (path: string) => !rows.some((row) => path.split('.')[0]! in row);
    if (rows.length && paths.length && paths.every(isUnknown))
      platform.hint(
        `pin-files ${name}`,
        `No row of "${name}" has a field that its files option names, so its pins have no files.`,
      );
    const mayHaveChanged = new Set(fileUrlsIn(changed, paths));
    for (const href of fileUrlsIn(rows, paths)) {
      // The app puts them in its own pages, so a path is on its origin.
      const file = urlIn(href)?.href;
      if (file && /^https?:/.test(file))
        wantedFiles.set(file, mayHaveChanged.has(href) || !!wantedFiles.get(file));
    }
  }

  async function visit(url: URL): Promise<void> {
    if (reached.has(url.href)) return;
    reached.add(url.href);
    try {
      const { rows, state, record, changed } = await loadList(url);
      lists[url.href] = state;
      wantFilesOf(url, record ? [record] : rows, changed);
      const nested = nestedUnder(catalog, url, rows, () => true);
      await Promise.all(nested.map(visit));
    } catch (error) {
      if (error instanceof Miss && error.about.isFile) wantedFiles.set(url.href, true);
      else miss(url.href, error);
    }
  }

  async function loadFile([href, revalidates]: [string, boolean]): Promise<void> {
    try {
      // A download that goes on where it was has just loaded the files that it has.
      const bytes = await requests.file(new URL(href), revalidates && earlierFiles.has(href));
      fileUrls.push(href);
      fileBytes += bytes;
      progress.bytes += bytes;
      const count = ++progress.files;
      onProgress(progress);
      const toCome = wantedFiles.size - Math.max(count, earlierFiles.size);
      // It stops the files that have yet to start, and this one is stored.
      if (count === SAMPLE_FILES && toCome > 0)
        await requests.needRoom((fileBytes / count) * toCome).catch(reasonFor);
    } catch (error) {
      miss(href, error);
    }
  }

  const isFile = (url: URL) => namesFile(url) && !catalog.locate(url);
  const urls = pin.urls.map((href) => new URL(href));
  for (const url of urls.filter(isFile)) wantedFiles.set(url.href, true);
  await Promise.all(urls.filter((url) => !isFile(url)).map(visit));
  progress.totalFiles = wantedFiles.size;
  if (wantedFiles.size) onProgress(progress);
  await Promise.all([...wantedFiles].map(loadFile));

  const bytes = Object.values(lists).reduce((sum, list) => sum + list.bytes, fileBytes);
  return { rows: progress.rows, files: fileUrls.length, bytes, missing, gone, lists, fileUrls };
}
