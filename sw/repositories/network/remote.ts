import { isGatewayError } from '../../../src/core/http/messages.js';
import { contextOf } from '../query.js';
import { earlierStart } from '../request-context.js';
import type { RepositoryParts } from '../parts.js';
import type { Answer, Query, Repository } from '../repository.js';
import { withOptions } from '../requests.js';

export function remote({
  platform,
  health,
}: Pick<RepositoryParts, 'platform' | 'health'>): Repository {
  async function send(query: Query): Promise<Answer> {
    const { signal } = query;
    const request = signal ? withOptions(query.request, { signal }) : query.request;
    const time = earlierStart(contextOf(query)) ?? platform.stamp();
    try {
      const response = await query.fetch(request);
      health.setOnline(!isGatewayError(response.status));
      return { response, source: 'network', time };
    } catch (error) {
      if (!request.signal.aborted) health.setOnline(false);
      throw error;
    }
  }
  return { read: send, write: send };
}
