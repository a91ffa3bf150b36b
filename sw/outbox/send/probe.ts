/** Tells an outage from a bad write, by whether other requests get through. */
import { valueOf } from '../../../src/core/clock.js';
import { hasErrors } from '../../../src/core/protocols/graphql-skim.js';
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { parseJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import { verdictOf } from '../../../src/core/replay/verdict.js';
import { listUrl } from '../../resources/catalog.js';
import { parseKey, placePrefix } from '../../storage/entries/key.js';
import type { Outgoing, ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';

const MAX_PROBES = 2;

export interface Prober extends Pick<Outgoing, 'url' | 'place' | 'user'> {
  /** A GET of any URL of the write's origin, with little patience. */
  probe(url: URL): Promise<ReplayReply>;
}

/** The read that the app has used last, among those under the same first segment: files may come from another server. */
async function lastRead({ storage }: SendContext, { url, user }: Prober): Promise<string[]> {
  const [, first, second] = url.pathname.split('/');
  const infos = await storage
    .cacheOf()
    .store.list(placePrefix(user, `${url.origin}/${second ? `${first}/` : ''}`));
  const reads = infos.filter(
    ({ change, key, url: href }) =>
      !change && parseKey(key).extra === '' && placeOf(new URL(href)) !== placeOf(url),
  );
  return reads
    .sort((a, b) => b.used - a.used)
    .slice(0, 1)
    .map((info) => info.url);
}

/** URLs of the write's own API that are known to answer a GET. */
async function knownReads(context: SendContext, sender: Prober): Promise<string[]> {
  const { url, place } = sender;
  const lists = context.catalog.resources
    .map((resource) => resource.url)
    .filter((list) => list.origin === url.origin && !list.pathname.includes('/:'));
  const urls = [...new Set([...(place ? [listUrl(place)] : []), ...lists.map(({ href }) => href)])];
  if (urls.length >= MAX_PROBES) return urls.slice(0, MAX_PROBES);
  return [
    ...new Set([
      ...urls,
      ...((await lastRead(context, sender).catch(context.platform.tolerate('entry-unread'))) ?? []),
    ]),
  ];
}

const isServersOwn = ({ request, response, text }: ReplayReply): boolean =>
  !isServerTrouble(response.status) && verdictOf(request, response, text, {}) !== 'portal';

const isSuccess = ({ response, text }: ReplayReply): boolean =>
  response.ok && !hasErrors(parseJson(text));

/**
 * `trouble` is what the write met. After a 401 only a success shows anything. With no known read, a
 * portal is tested on the worker's script, which it would intercept too, and the rest on the write's URL.
 */
export async function othersGetThrough(
  context: SendContext,
  sender: Prober,
  trouble?: 'credentials' | 'page',
): Promise<boolean> {
  const { url } = sender;
  const known = await knownReads(context, sender);
  const lastResort =
    trouble === 'page' && url.origin === location.origin ? location.href : url.href;
  const probes = (known.length ? known : [lastResort]).map(async (href) => {
    const reply = await sender.probe(new URL(href));
    if (!isServersOwn(reply) || (trouble === 'credentials' && !isSuccess(reply)))
      throw new TypeError(`${href} did not get through.`);
    return true;
  });
  // The probes' failure is the answer, and the write's own has been noted.
  return (await valueOf(Promise.any(probes))) ?? false;
}
