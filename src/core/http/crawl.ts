/** Works through URLs, and those that they lead to, a few at a time. */
import { is } from '../config/checks.js';
import type { Events, Primed } from '../worker-messages.js';

const AT_ONCE = 3;
/** Bounds one run, however its pages and nested collections multiply. */
const MAX_REQUESTS = 2000;

export interface Job {
  url: URL;
  /** How many pages came before it. */
  page: number;
}

export function firstJob(target: string, url: URL, caller = 'prime'): Job {
  is(
    () => !url.pathname.includes('/:') && /^https?:/.test(url.href),
    'one URL. Give a path, or a resource that is not nested',
  )(target, caller);
  return { url, page: 0 };
}

/** `run` resolves to the jobs that one leads to, or to nothing if it has failed. `skipped` counts those past the bound. */
export async function crawl<Own extends Job>(
  first: Own[],
  run: (job: Own) => Promise<Own[] | undefined>,
  onProgress: (progress: Events['progress']) => void,
): Promise<Primed & { skipped: number }> {
  const jobs: Own[] = [];
  const known = new Set<string>();
  const skipped = new Set<string>();
  const counts = { done: 0, failed: 0 };
  const running = new Set<Promise<unknown>>();

  function add(job: Own): void {
    if (known.has(job.url.href)) return;
    if (known.size >= MAX_REQUESTS) return void skipped.add(job.url.href);
    known.add(job.url.href);
    jobs.push(job);
  }

  async function report(job: Own): Promise<void> {
    const more = await run(job);
    more?.forEach(add);
    counts[more ? 'done' : 'failed']++;
    onProgress({ url: job.url.href, ...counts, total: known.size });
  }

  first.forEach(add);
  while (jobs.length || running.size) {
    for (const job of jobs.splice(0, AT_ONCE - running.size)) {
      const work: Promise<unknown> = report(job).then(() => running.delete(work));
      running.add(work);
    }
    await Promise.race(running);
  }
  return { ...counts, skipped: skipped.size };
}
