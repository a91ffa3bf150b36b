/** Says why a read was refused, and what would let it be answered. */
import type { Why } from '../core/worker-messages.js';
import { sentences } from '../page/inspector/sentences.js';

/** For when the worker has printed nothing more exact. The first that applies is the cause. */
const REMEDIES: [Why, string][] = [
  ['other-origin', 'Name it in routes or resources.'],
  ['uncached', 'Name it in routes or resources.'],
  ['unknown-query', 'Describe its parameters in the dialect, or read it while online.'],
  ['incomplete', 'Prime or pin its resource.'],
  ['thin-rows', 'Prime or pin the record’s own URL.'],
  ['too-old', 'Raise maxStale.'],
  ['refused', 'Check that this user may read it.'],
  ['reload', 'Leave that option out.'],
  ['miss', 'Read it while online, or prime or pin it.'],
];

const UNLOGGED =
  'The worker has no record of it: it did not control the page yet, or has restarted since.';

export interface Hints {
  all: string[];
  /** Those that were printed while the read was under way. */
  meanwhile: string[];
}

/** The paths and URLs that stand as words in a hint. */
const addressesIn = (hint: string): string[] =>
  hint.split(/\s+/).flatMap((word) => /^(?:https?:\/)?\/.*[^.,:;]/.exec(word) ?? []);

/** The worker prints a hint once, so an earlier one about the same path may be this read's too. */
function printedFor(url: URL, { all, meanwhile }: Hints): string | undefined {
  const naming = (isIt: (address: URL) => boolean) =>
    all.findLast((hint) =>
      addressesIn(hint).some((word) => URL.canParse(word, url) && isIt(new URL(word, url))),
    );
  const namesNoPath = (hint: string) => !addressesIn(hint).some((word) => word.startsWith('/'));
  return (
    naming(({ href }) => href === url.href) ??
    meanwhile.findLast(namesNoPath) ??
    naming(({ origin, pathname }) => origin === url.origin && pathname === url.pathname)
  );
}

/** `why` is from the worker's log, if that has the read. */
export function hintFor(url: string, why: Why[] | undefined, hints: Hints): string {
  const [cause, remedy] = REMEDIES.find(([one]) => why?.includes(one)) ?? [];
  const reasons = cause ? [sentences[cause]] : (why?.map((one) => sentences[one]) ?? [UNLOGGED]);
  const advice = printedFor(new URL(url), hints) ?? remedy;
  return [...new Set(reasons), advice].filter(Boolean).join(' ');
}
