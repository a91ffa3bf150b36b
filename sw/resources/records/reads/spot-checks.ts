/** Now and then compares a list from the server with the one that Larder would have worked out. */
import { listCopy, planFor, type ListCopy } from '../../../../src/backends/rest/copies.js';
import { valuesOf, wholeCollection } from '../../../../src/backends/rest/derived-list.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { listView } from '../../../../src/backends/rest/list-view.js';
import { sameJson, type Row } from '../../../../src/core/json.js';
import { findRows, idOf } from '../../../../src/core/records/shapes.js';
import { isDoubt } from '../../../../src/model/doubt.js';
import { contextOf, keyOf, userOf, withKey } from '../../../repositories/query.js';
import type { Query, Repository } from '../../../repositories/repository.js';
import { reshaped } from '../../../repositories/requests.js';
import { makeKey } from '../../../storage/entries/key.js';
import type { ResourceMatch } from '../../catalog.js';
import { collectionStateOf } from '../collection-state.js';
import type { RecordParts } from '../parts.js';

/** Of the lists with one set of parameters, the first few are compared, and then one in so many. */
const FIRST_FEW = 5;
const ONE_IN = 10;
const MAX_SETS = 100;
const FRESH_MS = 600_000;
/** A difference takes requests to explain, so only so many are looked into while the worker runs. */
const MAX_INQUIRIES = 5;
const MAX_PAGES = 10;

const namesIn = ({ searchParams }: URL): string[] => [...new Set(searchParams.keys())].sort();

function without(url: URL, name: string): URL {
  const fewer = new URL(url);
  // The other parameters keep their spelling, which `searchParams` would change.
  const kept = url.search.match(/[^?&][^&]*/g)!.filter((p) => !new URLSearchParams(p).has(name));
  fewer.search = kept.join('&');
  return fewer;
}

/** Whether the list has other rows than Larder would give, or another order or total. */
function differs(list: ListCopy | undefined, url: URL, known: CollectionState): boolean {
  const plan = planFor(
    { text: '', query: url.search, extra: '' },
    url.href,
    known.format,
    known.lists,
  );
  if (!plan || !list) return false;
  const view = listView(plan, undefined, [], known);
  if (isDoubt(view)) return false;
  const rows = !view.stale && findRows(view.body, list.path)?.rows;
  if (!rows) return false;
  const keysOf = (page: Row[]) => page.map((row) => idOf(row, known.format.id) ?? null);
  const [ours, theirs] = [plan.total(view), plan.total(list)];
  return !sameJson(keysOf(rows), keysOf(list.rows)) || (ours ?? theirs) !== (theirs ?? ours);
}

/** Takes a read whose reply has been stored. Resolves once all that follows from it is done. */
export type SpotCheck = (query: Query, place: ResourceMatch) => Promise<void>;

export function createSpotCheck(
  { platform, bodies, serverFacts, collections }: RecordParts,
  source: Repository,
): SpotCheck {
  const counts = new Map<string, number>();
  let inquiries = 0;

  function isDue(url: URL): boolean {
    const set = `${namesIn(url)}`;
    const count = counts.get(set) ?? 0;
    if (counts.size === MAX_SETS) counts.clear();
    counts.set(set, count + 1);
    return count < FIRST_FEW || count % ONE_IN === 0;
  }

  /** Asks as the app did, and stores nothing. */
  async function fetched(
    query: Query,
    place: ResourceMatch,
    url: URL,
  ): Promise<ListCopy | undefined> {
    const key = makeKey(userOf(query), url);
    const request = await reshaped(query.request, url, { cache: 'no-store' });
    const answer = await source.read(withKey({ ...query, url, request, signal: undefined }, key));
    const body = answer?.response.ok && (await bodies.read(answer.response));
    if (!body) return undefined;
    const headers = [...answer.response.headers];
    const snapshot = { key, url: url.href, time: platform.stamp(), headers, body };
    return listCopy(snapshot, place.resource.format);
  }

  /** Whether the server still has the very rows of the table. */
  async function isUnchanged(
    query: Query,
    place: ResourceMatch,
    known: CollectionState,
  ): Promise<boolean> {
    const { lists } = collections.of(place, userOf(query));
    const { from, now } = wholeCollection(known)!;
    const pages: ListCopy[] = [];
    for (const { key } of from) {
      const stored = lists.get(key);
      const page = stored && (await fetched(query, place, new URL(stored.url)));
      if (!page) return false;
      pages.push(page);
    }
    const again = wholeCollection(collectionStateOf(serverFacts, place.resource, pages, [], []));
    return !!again && sameJson(valuesOf(again.now().entries), valuesOf(now().entries));
  }

  /** The query without each parameter that it does not need in order to differ. */
  async function smallest(
    query: Query,
    place: ResourceMatch,
    known: CollectionState,
  ): Promise<URL> {
    for (const name of namesIn(query.url)) {
      const url = without(query.url, name);
      if (url.search && differs(await fetched(query, place, url), url, known))
        return smallest({ ...query, url }, place, known);
    }
    return query.url;
  }

  /** A parameter is blamed only for a reply that came between two equal readings of the collection. */
  async function inquire(
    query: Query,
    place: ResourceMatch,
    known: CollectionState,
  ): Promise<void> {
    if (!(await isUnchanged(query, place, known))) return;
    const url = await smallest(query, place, known);
    if (!differs(await fetched(query, place, url), url, known)) return;
    if (!(await isUnchanged(query, place, known))) return;
    const { name } = place.resource;
    const parameters = namesIn(url);
    if (!serverFacts.withdraw(place.resource, parameters)) return;
    platform.hint(
      `contradicted ${name} ${parameters}`,
      `The server's reply to ${url.pathname}${url.search} contradicts resources.${name}.dialect, so lists with ${parameters.join(' and ')} are no longer worked out. "larder-sw check --server" says how to mend it.`,
    );
    platform.emit('contradicted', { resource: name, url: url.href, parameters });
  }

  return async (query, place) => {
    const { resource } = place;
    const { url, request } = query;
    const isAppsQuery = url.search && contextOf(query).purpose === 'app';
    if (!isAppsQuery || !resource.config.dialect || !isDue(url)) return;
    const all = await collections.of(place, userOf(query)).know(request.headers, false, true);
    const own = all.lists.find(({ key }) => key === keyOf(query).text);
    if (!own?.plan) return;
    const others = all.lists.filter((list) => list !== own);
    const known = collectionStateOf(serverFacts, resource, others, all.items, all.confirmed);
    const whole = wholeCollection(known);
    if (!whole || whole.time < Date.now() - FRESH_MS || whole.from.length > MAX_PAGES) return;
    if (!differs(own, url, known)) return;
    const showsEdit = valuesOf(whole.now().entries).some((row) => {
      const newer = own.find(idOf(row, resource.format.id)!);
      return newer && !sameJson(newer, row);
    });
    if (!showsEdit && inquiries++ < MAX_INQUIRIES) await inquire(query, place, known);
  };
}
