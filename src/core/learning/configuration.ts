/** From a visit, and a server to test ideas on if there is one, to the argument of `larder.start`. */
import { isUrlPattern, itemsOf, parentOf, withoutSlash } from '../http/patterns.js';
import { findCollections, patternsFor, type Collection } from './collections.js';
import { dialectNamedBy, learnDialect, valuesByName, type Learned } from './dialects/dialect.js';
import { graphqlRoutes, isGraphql } from './graphql/routes.js';
import {
  actionsOf,
  cacheBustersIn,
  envelopeOf,
  filesOf,
  filledInBy,
  isPublic,
  isReadBare,
  orderOf,
  relationsOf,
  sendsForms,
} from './habits.js';
import { overRails } from './rails.js';
import { isPostgrest, learnTables } from './postgrest/learning.js';
import { dialectShownBy } from './recorded/dialect.js';
import { untested, withWrites } from './resource.js';
import { NOTES, type Commented } from './source.js';
import type { Ask, Evidence, Subject } from './dialects/trial.js';
import { hasPassword, userOptions } from './users.js';
import { addressOf, isSuccessfulRead, type RecordedExchange, type Visit } from './visit.js';
import { learnDelta, onlyIfStamped } from './delta.js';
import { compiled } from './dialects/study.js';
import { notesOnLooseWrites, startingReads } from './leftovers.js';
import { valueAt } from '../records/shapes.js';

export interface Server {
  /** Absent if each of the visit's origins can be asked. */
  origin?: string;
  ask: Ask;
  onCollection(name: string): void;
}

export interface Wishes {
  queues: boolean;
  server?: Server;
}

const NO_LISTS =
  'The recording shows no list of records. With no resources, what the app has read still works offline.';

const isNoStore = ({ headers }: RecordedExchange) =>
  /no-store/i.test(headers['cache-control'] ?? '');

/** A name for the resource at a path, from its last segment. */
function freeName(path: string, taken: Map<string, unknown>): string {
  const word = path
    .split('/')
    .at(-1)!
    .replace(/[^a-z\d]+(.?)/gi, (_, letter: string) => letter.toUpperCase());
  const stem = /^[a-z]/i.test(word) ? word : 'records';
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = stem + number;
  return name;
}

/** Gives the list at a recorded URL on the server, if that stands for the URL's origin. */
type Reach = (recorded: URL, name: string) => Subject | undefined;

/** A server stands for its own origin in the visit, or else for the one that had most lists. */
function reachOf(lists: RecordedExchange[], server?: Server): Reach {
  const counts = new Map<string | undefined, number>();
  for (const { url } of lists) counts.set(url.origin, (counts.get(url.origin) ?? 0) + 1);
  const [busiest] = [...counts].sort(([, a], [, b]) => b - a)[0] ?? [];
  const served = counts.has(server?.origin) ? server?.origin : busiest;
  return (recorded, name) => {
    if (!server || (server.origin && recorded.origin !== served)) return undefined;
    const url = new URL(server.origin ?? recorded.origin);
    url.pathname = recorded.pathname;
    if (name) server.onCollection(name);
    return { url, ask: server.ask };
  };
}

async function dialectOf(
  collection: Collection,
  busters: string[],
  subject?: Subject,
): Promise<Learned> {
  const { lists, listPath = null, id, steady } = collection;
  const evidenceIn = (replies: RecordedExchange[]) =>
    replies.map((reply): Evidence => ({
      reply,
      query: [...reply.url.searchParams].filter(([name]) => !busters.includes(name)),
    }));
  if (!lists.length) return { doubts: [] };
  const evidence = evidenceIn(lists);
  const names = [...valuesByName(evidence.map(({ query }) => query)).keys()];
  const named = dialectNamedBy(evidence);
  if (subject && (names.length || named))
    return learnDialect({ ...subject, listPath }, evidence, id);
  if (named) return { dialect: named, doubts: untested(names) };
  const shown = dialectShownBy(steady[0]!.url, listPath, evidenceIn(steady));
  return shown.dialect || shown.doubts.length > 1 ? shown : { doubts: untested(names) };
}

function notesOn(collection: Collection, { exchanges, origin }: Visit): string[] {
  const { creates, items } = collection;
  const filled = filledInBy(collection);
  const actions = [...actionsOf(collection, exchanges)].map(
    ([name, changed]) => `'${name}'${changed.length ? ` (it changed ${changed.join(', ')})` : ''}`,
  );
  return [
    filled.length &&
      `The server fills in ${filled.join(', ')}. Give defaults, so that a queued record has them.`,
    actions.length && `To queue these, declare them in actions: ${actions.join(', ')}.`,
    creates.some(({ url }) => url.origin !== origin) &&
      "onUnsure: 'look-first', // another origin gets no Idempotency-Key, so a lost reply can repeat a create",
    [...creates, ...items].some(({ sent }) => hasPassword(sent)) &&
      'Its writes have a password. A queued one lies on the device, and shows in reads, until it is sent.',
    isReadBare(collection, exchanges) &&
      'public: true, // if its lists are the same for everyone: the app reads them with no token',
    collection.lists.some(isNoStore) &&
      'ignoreNoStore: true, // the server forbids storing, so without this nothing works offline',
  ].filter((note) => typeof note === 'string');
}

const rootOf = ({ url }: RecordedExchange) =>
  url.origin + parentOf(url.pathname).replace(/\/rpc$/, '');

const isTableRead = ({ method, status, url, requestHeaders }: RecordedExchange) =>
  method === 'GET' &&
  status < 300 &&
  !/\/(rpc\/[^/]*)?$/.test(url.pathname) &&
  (requestHeaders['accept-profile'] ?? 'public') === 'public';

/** For each PostgREST API, one entry for all its tables; and one for each that was tested. */
async function* postgrestResources(
  visit: Visit,
  reach: Reach,
): AsyncGenerator<[string, Commented]> {
  const exchanges = visit.exchanges.filter(isPostgrest);
  for (const root of new Set(exchanges.map(rootOf))) {
    const urlOf = (table: string) => `${root}/${encodeURIComponent(table)}`;
    const reads = exchanges.filter((each) => isTableRead(each) && rootOf(each) === root);
    const learned =
      reach(new URL(root), '') &&
      (await learnTables(reads, (table) => reach(new URL(urlOf(table)), table)!));
    const url = addressOf(visit, `${root}/:table`);
    yield ['tables', { url, dialect: 'postgrest', ...learned?.shared }];
    for (const [table, options] of learned?.tables ?? [])
      if (isUrlPattern(urlOf(table)) && !table.includes('*'))
        yield [table, { url: addressOf(visit, urlOf(table)), ...options }];
  }
}

/** Another origin's reads are kept only once they are named, and a cache buster must be. */
function routesFor(
  visit: Visit,
  loose: RecordedExchange[],
  patternOf: (url: URL) => string,
  busters: string[],
): Commented[] {
  const hasBuster = ({ url }: RecordedExchange) =>
    busters.some((name) => url.searchParams.has(name));
  const wanted = loose.filter((read) => read.url.origin !== visit.origin || hasBuster(read));
  const routes = new Map(
    wanted.map((read) => [
      addressOf(visit, patternOf(read.url)),
      hasBuster(read) ? { query: busters } : undefined,
    ]),
  );
  const usable = [...routes].filter(([match]) => isUrlPattern(match));
  return usable.map(([match, ignore]) => ({ match, ignore }));
}

export async function configurationFor(
  whole: Visit,
  { queues, server }: Wishes,
): Promise<Commented> {
  const visit = {
    ...whole,
    exchanges: whole.exchanges.filter((exchange) => !isPostgrest(exchange) && !isGraphql(exchange)),
  };
  const patternOf = patternsFor(whole);
  const reads = visit.exchanges.filter(isSuccessfulRead);
  const busters = cacheBustersIn(reads).filter((name) => name !== '_');
  const found = findCollections(visit, patternOf).filter(
    ({ pattern }) => isUrlPattern(pattern) && !pattern.includes('*'),
  );
  const tableReads = whole.exchanges.filter((each) => isPostgrest(each) && isTableRead(each));
  const reach = reachOf([...found.flatMap(({ lists }) => lists), ...tableReads], server);

  const resources = new Map<string, Commented>();
  for await (const [name, options] of postgrestResources(whole, reach))
    resources.set(freeName(name, resources), withWrites(options, queues));
  const collections = new Map<string, Collection>();
  for (const collection of found) {
    const name = freeName(collection.pattern.replace(/\.json$/, ''), resources);
    collections.set(name, collection);
    resources.set(name, {});
  }
  for (const [name, collection] of collections) {
    const { pattern, itemUrl, lists, id, steady, sample, otherLists } = collection;
    const subject = steady[0] && reach(steady[0].url, name);
    const learned = await dialectOf(collection, [...busters, '_'], subject);
    const { dialect, doubts } = overRails(collection, learned);
    const used = lists.flatMap(({ url }) => [...url.searchParams.keys()]);
    const delta =
      subject &&
      (await learnDelta(
        { ...subject, listPath: collection.listPath },
        dialect && compiled(dialect),
        id,
        used,
      ));
    const own = busters.filter((buster) =>
      [...lists, ...collection.items].some(({ url }) => url.searchParams.has(buster)),
    );
    const options: Commented = {
      url: addressOf(visit, pattern) + (sample.pathname.endsWith('/') ? '/' : ''),
      itemUrl: itemUrl && addressOf(visit, itemUrl),
      id: id === 'id' ? undefined : id,
      envelope:
        typeof dialect === 'string' || dialect?.extends ? undefined : envelopeOf(collection),
      order: orderOf(collection),
      relations: relationsOf(collection, collections),
      lists: otherLists.length
        ? Object.fromEntries(otherLists.map((other) => [addressOf(visit, other), true]))
        : undefined,
      forms: sendsForms(collection, visit.exchanges) || undefined,
      public: isPublic(collection) || undefined,
      ignore: own.length ? { query: own } : undefined,
      // Without all the rows, a dialect answers little.
      prime: (dialect && !pattern.includes('/:')) || undefined,
      files: filesOf(collection),
      delta: delta && { ...delta },
      dialect,
      [NOTES]: [
        ...doubts,
        ...(delta ? [onlyIfStamped(delta.field)] : []),
        ...notesOn(collection, visit),
      ],
    };
    resources.set(name, withWrites(options, queues));
  }

  const patterns = new Set(
    found.flatMap(({ pattern, itemUrl }) =>
      itemUrl ? [pattern, withoutSlash(itemsOf(itemUrl))] : pattern,
    ),
  );
  const others = new Set(found.flatMap(({ otherLists }) => otherLists));
  const isResource = (pattern: string) =>
    patterns.has(pattern) ||
    patterns.has(parentOf(pattern)) ||
    others.has(pattern) ||
    others.has(`${pattern}/`);
  const loose = reads.filter(({ url }) => !isResource(patternOf(url)));
  const isBeneath = (pattern: string) => [...patterns].some((own) => pattern.startsWith(`${own}/`));
  const loosePattern = (url: URL) =>
    [patternOf(url)].find((pattern) => !isResource(pattern) && !isBeneath(pattern));
  const user = userOptions(visit, patternOf, isResource);
  const primed = startingReads(
    visit,
    loosePattern,
    valueAt(user, 'whoami.url') as string | undefined,
  );
  const routes = [
    ...graphqlRoutes(whole, patternOf, queues),
    ...primed.map((match) => ({ match, prime: true })),
    ...routesFor(visit, loose, patternOf, busters).filter(
      ({ match }) => !primed.includes(match as string),
    ),
  ];
  return {
    resources: resources.size ? Object.fromEntries(resources) : undefined,
    routes: routes.length ? routes : undefined,
    user,
    [NOTES]: [...(resources.size ? [] : [NO_LISTS]), ...notesOnLooseWrites(visit, loosePattern)],
  };
}
