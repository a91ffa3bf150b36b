/** The reads that got no answer. They are kept in Node, since neither a page nor a worker lasts. */
import { randomUUID } from 'node:crypto';
import { nothing } from '../core/clock.js';
import { larderError } from '../core/errors.js';
import { PAST_THE_WORKER, TEST_HOOK, type Inspection, type Why } from '../core/worker-messages.js';
import { checkPage } from './arguments.js';
import { converse, type Page } from './page.js';
import { recordReads, type Report } from './read-recorder.js';
import { hintFor } from './refusal-hints.js';

interface WatchablePage extends Page {
  addInitScript(script: string): Promise<unknown>;
  exposeFunction(name: string, callback: (report: Report) => void): Promise<unknown>;
}

export interface RefusedRead {
  method: string;
  url: string;
  /** Why, and what would let it be answered. Its words may change in any release. */
  hint: string;
}

export interface Reads {
  /** Gives the reads that have been refused, each once, and forgets them. */
  takeRefused(): Promise<RefusedRead[]>;
  /** Rejects with a list of them, if there are any. */
  assertNoneRefused(): Promise<void>;
}

interface Refusal {
  method: string;
  url: string;
  /** From the worker's log, if that has the read. */
  why?: Why[];
  hintsMeanwhile: string[];
}

/** The configuration or the request itself says that these need the network. */
const NEVER_OFFLINE: Why[] = ['bypass', 'network-only', 'sign-in-out', 'stream'];
/** Only the worker can tell a read by POST from a write, and these it says only of reads. */
const OF_READS: Why[] = ['miss', 'incomplete', 'unknown-query', 'too-old'];

const withoutFragment = (url: string) => url.split('#')[0]!;

function whyIn(log: Inspection | undefined, method: string, url: string): Why[] | undefined {
  return log?.requests.findLast(
    (logged) =>
      logged.method === method &&
      withoutFragment(logged.url) === url &&
      // A request that is still under way has no source either, but may have no reason yet.
      (logged.source === 'miss' || (!logged.source && logged.why.length)),
  )?.why;
}

/** From now on, notes each read of this page's, by `fetch`, XHR or `larder.watch`, that gets no answer. */
export async function watchReads(page: WatchablePage): Promise<Reads> {
  checkPage('watchReads', page, ['evaluate', 'addInitScript', 'exposeFunction']);
  const hints: string[] = [];
  const failures: Promise<Refusal | undefined>[] = [];

  async function explain(method: string, url: string, firstHint: number) {
    // At once, since the log is lost when the worker stops. Without it the read is still listed.
    const log = await converse('watchReads', page, { timeout: '10s' })
      .ask('inspect')
      .catch(nothing);
    const why = whyIn(log, method, url);
    const has = (reasons: Why[]) => reasons.some((one) => why?.includes(one));
    if (has(NEVER_OFFLINE) || (method !== 'GET' && !has(OF_READS))) return undefined;
    return { method, url, why, hintsMeanwhile: hints.slice(firstHint) };
  }

  function receive(report: Report): void {
    if (report.type === 'hint') return void hints.push(report.text);
    if (!report.url.startsWith('http') || report.url.endsWith(PAST_THE_WORKER)) return;
    const url = withoutFragment(report.url);
    if (report.type === 'failure')
      return void failures.push(explain(report.method, url, hints.length - report.hintsMeanwhile));
    // The worker makes a watch's reads itself, and does not log them.
    failures.push(Promise.resolve({ method: 'GET', url, why: ['miss'], hintsMeanwhile: [] }));
  }

  async function takeRefused(): Promise<RefusedRead[]> {
    // The page's answer comes after all that it has reported. One that is gone has no more to report.
    await page.evaluate(() => true).catch(nothing);
    const refused = new Map<string, Refusal>();
    for (const read of await Promise.all(failures.splice(0)))
      if (read && !refused.has(read.method + read.url)) refused.set(read.method + read.url, read);
    return [...refused.values()].map(({ method, url, why, hintsMeanwhile }) => ({
      method,
      url,
      hint: hintFor(url, why, { all: hints, meanwhile: hintsMeanwhile }),
    }));
  }

  const binding = `larderReads${randomUUID().replaceAll('-', '')}`;
  await page.exposeFunction(binding, receive);
  const names = { binding, hook: TEST_HOOK };
  await page.addInitScript(`(${recordReads})(${JSON.stringify(names)})`);
  await page.evaluate(recordReads, names);

  return {
    takeRefused,
    async assertNoneRefused() {
      const refused = await takeRefused();
      if (!refused.length) return;
      const count = refused.length === 1 ? '1 read was' : `${refused.length} reads were`;
      const lines = refused.map(({ method, url, hint }) => `\n  ${method} ${url}\n    ${hint}`);
      throw larderError('request-failed', `${count} refused:${lines.join('')}`);
    },
  };
}
