/** SQL's LIKE, in which PostgREST lets `*` stand for `%`. It takes no more than quadratic time. */

const ANY = 0;
const ONE = 1;

/** Nothing for a pattern that the server refuses. */
export function isLike(text: string, pattern: string): boolean | undefined {
  const tokens = pattern.replaceAll('*', '%').match(/\\?./gsu) ?? [];
  if (tokens.at(-1) === '\\') return undefined;
  const steps = tokens.map((one) => (one === '%' ? ANY : one === '_' ? ONE : [...one].at(-1)));
  const letters = [...text];
  let [step, at] = [0, 0];
  let retry: [step: number, at: number] | undefined;
  while (at < letters.length) {
    if (steps[step] === ANY) retry = [++step, at];
    else if (steps[step] === ONE || steps[step] === letters[at]) [step, at] = [step + 1, at + 1];
    else if (retry) [step, at] = [retry[0], ++retry[1]];
    else return false;
  }
  return steps.slice(step).every((rest) => rest === ANY);
}

const lowerAscii = (text: string) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Beyond ASCII, whether case counts depends on the database's locale. */
export function isLikeInAnyCase(
  text: string,
  pattern: string,
  foldsCase: () => boolean,
): boolean | undefined {
  // Libraries disagree on the lower case of these.
  if (/[\u0130\u03a3]/.test(text + pattern)) return undefined;
  const folded = isLike(text.toLowerCase(), pattern.toLowerCase());
  const isSame = folded === isLike(lowerAscii(text), lowerAscii(pattern));
  return isSame || foldsCase() ? folded : undefined;
}
