/** The rule of evidence. Code that answers, rewrites, sends or erases takes only a fact that is sure. */

export type Fact<T> =
  | { value: T; basis: 'declared' | 'observed' }
  /** It may only make Larder do less. `advice` names the configuration that would settle it. */
  | { guess: T; advice: string };

export const declared = <T>(value: T): Fact<T> => ({ value, basis: 'declared' });
export const observed = <T>(value: T): Fact<T> => ({ value, basis: 'observed' });

/** For what must be given whatever is known, such as the reply to a queued write. */
export const likeliest = <T>(fact: Fact<T>): T => ('value' in fact ? fact.value : fact.guess);
