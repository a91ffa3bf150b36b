/** The order of a column's text, which is declared, or seen in sorted replies, or not known. */
import { once } from '../../../core/once.js';
import type { PostgrestOptions } from '../options.js';

/** Nothing when it cannot be told. */
export type Compare = (a: string, b: string) => number | undefined;

/** Fewer may be an enum's labels, or in order by chance. */
const ENOUGH_TEXTS = 5;

const english = once(() => new Intl.Collator('en'));

const isSurrogate = (unit: number) => unit >= 0xd800 && unit < 0xe000;

/** By code point, as bytes of UTF-8 are. */
function binary(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const weight = (unit: number) => (isSurrogate(unit) ? unit + 0x10000 : unit + 1 || 0);
  return weight(a.charCodeAt(at)) - weight(b.charCodeAt(at));
}

const icu: Compare = (a, b) => english().compare(a, b) || binary(a, b);

const letters = (text: string) => text.replace(/[\p{P}\p{Z}]/gu, '');
const plain = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** glibc passes over spaces and punctuation. Beyond Latin letters and digits it has its own ways. */
const glibc: Compare = (first, second) => {
  const [a, b] = [letters(first), letters(second)];
  const [x, y] = [plain(a), plain(b)];
  let at = 0;
  while (at < x.length && x[at] === y[at]) at++;
  const isPlain = /^[a-z\d]*$/.test(x.charAt(at) + y.charAt(at));
  return (isPlain && english().compare(a, b)) || undefined;
};

const COLLATIONS = { binary: [binary], icu: [icu], locale: [icu, glibc] };

export interface TextOrder {
  compare: Compare;
  /** The database is known to have a language, so it folds case beyond ASCII. */
  foldsCase: boolean;
}

/** `runs` are rising texts that the server has given. An enum follows no collation. */
export function textOrder(
  runs: string[][],
  declared: PostgrestOptions['collation'],
  mayBeEnum: boolean,
): TextOrder {
  const ranks = runs.map((run) => new Map(run.map((text, i) => [text, i])));
  const isShown = runs.some((run) => run.length >= ENOUGH_TEXTS);
  const isFree = declared ? isShown || !mayBeEnum : isShown;
  const possible = (declared ? COLLATIONS[declared] : [binary, icu, glibc]).filter((compare) =>
    runs.every((run) => run.every((text, i) => !i || (compare(run[i - 1]!, text) ?? -1) < 0)),
  );

  function compare(a: string, b: string): number | undefined {
    if (a === b) return 0;
    for (const rank of ranks) if (rank.has(a) && rank.has(b)) return rank.get(a)! - rank.get(b)!;
    if (!isFree) return undefined;
    const [sign, ...others] = possible.map((one) => Math.sign(one(a, b) ?? NaN));
    return sign && others.every((other) => other === sign) ? sign : undefined;
  }
  return { compare, foldsCase: possible.length > 0 && !possible.includes(binary) };
}
