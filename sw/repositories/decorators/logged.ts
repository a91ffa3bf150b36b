import type { Source } from '../../../src/core/worker-messages.js';
import type { Answer, Query, Repository } from '../repository.js';

export interface LogLine {
  method: string;
  url: string;
  /** `miss`: nothing answered. `error`: the repository rejected. */
  source: Source | 'miss' | 'error';
  /** Answered from stored data. */
  hit: boolean;
  status?: number;
  ms: number;
}

/** Reports each read's and each write's outcome, and how long it took. */
export function logged(
  inner: Repository,
  log: (line: LogLine) => void = (line) => console.log('[larder]', line),
): Repository {
  async function timed<T extends Answer | undefined>(
    { request, url }: Query,
    work: () => Promise<T>,
  ): Promise<T> {
    const started = performance.now();
    let source: LogLine['source'] = 'error';
    let status: number | undefined;
    try {
      const answer = await work();
      source = answer?.source ?? 'miss';
      status = answer?.response.status;
      return answer;
    } finally {
      const hit = source === 'cache' || source === 'derived';
      log({
        method: request.method,
        url: url.href,
        source,
        hit,
        status,
        ms: performance.now() - started,
      });
    }
  }
  return {
    read: (query) => timed(query, () => inner.read(query)),
    write: (query) => timed(query, () => inner.write(query)),
  };
}
