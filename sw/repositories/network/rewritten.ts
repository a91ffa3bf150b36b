import type { RepositoryParts } from '../parts.js';
import { remote } from './remote.js';
import type { Answer, Query, Repository } from '../repository.js';
import { reshaped } from '../requests.js';

export type Rewrite = (url: URL) => string | URL;

/** The network, by way of another URL. Credential headers go to no other origin. */
export function rewritten(
  parts: Pick<RepositoryParts, 'platform' | 'health' | 'identity'>,
  rewrite?: Rewrite,
): Repository {
  const network = remote(parts);
  if (!rewrite) return network;

  const send = async (query: Query): Promise<Answer> => {
    const { request, url } = query;
    const target = new URL(rewrite(new URL(url)), url);
    const headers = [...request.headers].filter(
      (header) => target.origin === url.origin || !parts.identity.isCredential(...header),
    );
    return network.write({ ...query, request: await reshaped(request, target, { headers }) });
  };
  return { read: send, write: send };
}
