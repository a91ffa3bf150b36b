/** Loads one URL of a pin that gives data: a list with all of its pages, or else a single reply. */
import type { Row } from '../../../src/core/json.js';
import { findRecord, idOf } from '../../../src/core/records/shapes.js';
import { highestOf, stampsIn } from '../../../src/core/records/stamps.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { ListPage } from '../../resources/priming/list-page.js';
import { deltaOf } from '../../resources/options.js';
import { findChanges, stampAfter, type DeltaSource, type Found } from './delta.js';
import { Miss, type LoadedList, type OnRows, type PinParts } from './parts.js';
import type { Loaded, PinRequests } from './requests.js';
import type { ListState, OwnedPin, PinStore } from './stored-pin.js';
import { createTables, type Kept } from './tables.js';
import { offsetOf, walk, type Source, type Walked } from './walk.js';
import { createQueryLoading } from './queries.js';

/** The name of a page that a download keeps until it ends, so that it can go on where it was. */
export const PAGE_PART = 'page ';

const pagePart = (list: URL, page: URL) => `${PAGE_PART}${list.href} ${page.href}`;

const MAX_WALKS = 3;
/** Changes that are laid over stored pages cost every read, so after this many the pages are loaded again. */
const MAX_CHANGES = 1000;

export function createListLoading(
  parts: PinParts,
  store: PinStore,
  owned: OwnedPin,
  requests: PinRequests,
  onRows: OnRows,
): (url: URL) => Promise<LoadedList> {
  const { platform, catalog, records } = parts;
  const tables = createTables(parts, store, owned, requests.needRoom);
  const loadQuery = createQueryLoading(parts, requests, onRows);

  async function savedPage(list: URL, url: URL): Promise<Loaded | undefined> {
    const part = await store.part(owned, pagePart(list, url));
    return part && { ...part, user: await requests.userAt(url) };
  }

  /** Stores the first page, and each that no table could give. */
  async function walkOnce(
    url: URL,
    source: Source,
    isFirstTry: boolean,
  ): Promise<Walked & { state: ListState }> {
    const { place, backend } = source;
    const state: ListState = {
      hasTable: !!backend,
      changes: 0,
      pages: [],
      bytes: 0,
      isPaged: false,
      isCountedInHeader: false,
    };
    const saving: Promise<unknown>[] = [];
    let counted = 0;

    async function load(next: URL, last?: ListPage): Promise<Loaded> {
      state.hasTable &&= !last || backend!.canDerive({ ...last, url: next }, place!);
      const keeps = !last || !state.hasTable;
      const saved = last && isFirstTry ? await savedPage(url, next) : undefined;
      const loaded = saved ?? (await requests.read(next, { keeps }));
      if (keeps) state.pages.push(next.href.split('#')[0]!);
      if (keeps) state.bytes += loaded.body.byteLength;
      const { headers, body, time } = loaded;
      if (last && !saved)
        saving.push(
          store
            .savePart(owned, pagePart(url, next), { headers, body, time })
            .catch(platform.tolerate('pin')),
        );
      return loaded;
    }

    async function onPage(page: ListPage, { body }: Loaded, added: number): Promise<void> {
      const isFirst = page.url === url;
      const total = isFirst ? (page.total ?? Number(page.headers['larder-total'] ?? 0)) : 0;
      state.hasTable &&= backend!.canDerive(page, place!) && (!isFirst || !offsetOf(page, place));
      counted += added;
      onRows(added, body.byteLength, isFirstTry ? Math.max(total, 0) : 0);
      // Its pages, and then its table.
      if (total > page.length)
        await requests.needRoom((2 * total * body.byteLength) / Math.max(page.length, 1));
    }

    const walked = await walk(url, source, load, onPage).finally(() => Promise.all(saving));
    if (!walked.isSteady) onRows(-counted, 0, 0);
    const { headers } = walked.first;
    const isCountedInHeader =
      !!place?.resource.engine || !!(headers['x-total-count'] ?? headers['x-total']);
    return { ...walked, state: { ...state, isPaged: walked.pages > 1, isCountedInHeader } };
  }

  async function walkSteadily(url: URL, source: Source): ReturnType<typeof walkOnce> {
    for (let tries = 0; tries < MAX_WALKS; tries++) {
      const walked = await walkOnce(url, source, !tries);
      if (walked.isSteady) return walked;
    }
    throw new Miss('changing');
  }

  function deltaSource(url: URL, place: ResourceMatch): DeltaSource | undefined {
    const delta = deltaOf(place.resource.config);
    return delta && { url, place, delta, requests, backend: records().backendOf(place.resource) };
  }

  /** What to lay over the stored replies. A table has its own rows, but under a filter it cannot show that one is gone. */
  function changesIn(
    { rows, removed, deleted, left }: Found,
    { hasTable }: ListState,
  ): [string, Row?][] {
    if (hasTable) return [...deleted].map((id) => [id]);
    return [...rows, ...[...removed].map((id): [string, Row?] => [id, left.get(id)])];
  }

  /** Nothing if the list must be loaded again. */
  async function refreshed(
    source: DeltaSource,
    state: ListState,
    kept: Kept,
  ): Promise<LoadedList | undefined> {
    const { url, place, backend } = source;
    const known = new Map(kept.rows.map((row) => [idOf(row, place.resource.format.id)!, row]));
    const found = await findChanges(source, state, known);
    if (!found) return undefined;
    const changes = changesIn(found, state);
    const next = {
      ...state,
      since: found.since,
      isStrict: found.isStrict,
      changes: state.changes + changes.length,
    };
    if (!state.hasTable && changes.length) {
      // Nothing says which rows belong to a list whose query no dialect describes.
      const isDescribed =
        !url.search ||
        backend.canDerive({ url, rows: [], path: null, body: [], headers: {}, length: 0 }, place);
      if (!isDescribed || next.changes > MAX_CHANGES) return undefined;
    }
    const user = await requests.userAt(url);
    const rows = tables.merged(kept, found, place, state.hasTable);
    await tables.record(place, user, changes.slice(0, MAX_CHANGES), found.time - 0.001);
    await tables.rewrite(kept, { url, user, rows, time: found.time }, place, state.hasTable);
    return { rows, state: next, changed: [...found.rows.values()] };
  }

  async function byDelta(url: URL, place: ResourceMatch): Promise<LoadedList | undefined> {
    const [source, state] = [deltaSource(url, place), owned.pin.lists[url.href]];
    if (!source || !state?.since) return undefined;
    const kept = await tables.read(url, place, await requests.userAt(url), state.hasTable);
    // A server may refuse the parameter, or a request without the list's filter.
    const list =
      kept &&
      (await refreshed(source, state, kept).catch((error: unknown) => {
        if (!(error instanceof Miss) || error.reason !== 'refused') throw error;
        if (![400, 422].includes(error.about.status ?? 0)) return;
        platform.hint(
          `delta ${place.resource.name}`,
          `The server refused resources.${place.resource.name}.delta, so its pins are loaded whole. "larder-sw check --server" tests it.`,
        );
      }));
    if (list) onRows(list.rows.length, 0, list.rows.length);
    return list || undefined;
  }

  async function whole(url: URL, place: ResourceMatch | undefined): Promise<LoadedList> {
    const isList = !!place && place.id === undefined;
    const backend = isList ? records().backendOf(place.resource) : undefined;
    const { state, ...walked } = await walkSteadily(url, { place, backend });
    const { rows, first, time } = walked;
    const source = isList && first.path !== undefined ? deltaSource(url, place) : undefined;
    // A list of one page is its own table, until a delta changes it.
    if (place && !isList)
      return {
        rows,
        state,
        record: findRecord(
          first.body,
          place.resource.format.id,
          place.resource.format.envelope.item,
        )?.row,
      };
    if (!isList || !(source ?? (state.hasTable && state.isPaged))) return { rows, state };

    const user = await requests.userAt(url);
    const written = await tables.write({ url, user, rows, time, first }, place, state.hasTable);
    // The table gives that one page, which would be loaded again only to be the same.
    const pages = state.hasTable && !state.isPaged ? [] : state.pages;
    const bytes = written.bytes + (pages.length ? state.bytes : 0);
    const since = source && stampAfter(walked, source.delta.field);
    const loaded = {
      rows,
      state: { ...state, since, bytes, pages: written.url ? [...pages, written.url] : pages },
    };
    if (source && rows.length && !since)
      platform.hint(
        `delta ${place.resource.name}`,
        `No row of "${place.resource.name}" has the field "${source.delta.field}" that its delta names, so its pins are loaded whole.`,
      );
    const mayHaveChanged = since && since !== highestOf(stampsIn(rows, source.delta.field));
    const kept = mayHaveChanged && (await tables.read(url, place, user, state.hasTable));
    const later = kept && (await refreshed(source, loaded.state, kept));
    return later ? { ...later, changed: undefined } : loaded;
  }

  return async (url) => {
    const place = catalog.locate(url);
    return (await (place ? byDelta(url, place) : loadQuery(url))) ?? whole(url, place);
  };
}
