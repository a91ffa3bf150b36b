/** Each of the worker's scripts may have its own copy of the class. */
const MARK = Symbol.for('larder.doubt');

/** What cannot be told. It is a value where many rows may give one, and thrown where one ends the work. */
export class Doubt {
  constructor(
    readonly why: 'incomplete' | 'unknown-query' | 'thin-rows',
    /** Names the configuration that would settle it. */
    readonly advice?: string,
  ) {}

  get [MARK](): true {
    return true;
  }
}

export type Maybe<T> = T | Doubt;

export const UNKNOWN_QUERY = /* @__PURE__ */ new Doubt('unknown-query');
export const INCOMPLETE = /* @__PURE__ */ new Doubt('incomplete');

export const isDoubt = (value: unknown): value is Doubt =>
  typeof value === 'object' && value !== null && MARK in value;

export function giveUp(doubt = UNKNOWN_QUERY): never {
  throw doubt;
}

export const sure = <T>(value: Maybe<T>): T => (isDoubt(value) ? giveUp(value) : value);

/** The same function, which gives a doubt where it would give up. Anything else that it throws is a bug. */
export const withDoubts =
  <A, T>(step: (argument: A) => T) =>
  (argument: A): Maybe<T> => {
    try {
      return step(argument);
    } catch (thrown) {
      if (isDoubt(thrown)) return thrown;
      throw thrown;
    }
  };

export const orDoubt = <T>(work: () => T): Maybe<T> => withDoubts<void, T>(work)();

/** For a caller that has no use for the reason. */
export function ifSure<T>(work: () => T): T | undefined {
  const result = orDoubt(work);
  return isDoubt(result) ? undefined : result;
}

/** For a step that throws on bad input, such as a parser or a function of the site's own. */
export function orGiveUp<T>(step: () => T): T {
  try {
    return step();
  } catch {
    return giveUp();
  }
}

/** The first way that works, or the doubt with the most to say. */
export function firstOf<T>(ways: (() => T)[]): T {
  let doubt = INCOMPLETE;
  for (const way of ways) {
    const result = orDoubt(way);
    if (!isDoubt(result)) return result;
    if (!doubt.advice) doubt = result;
  }
  return giveUp(doubt);
}

/** A bug is a doubt too, so that it spoils one query and no more. But it is thrown on, out of the read's way. */
export function contained<T>(work: () => T): Maybe<T> {
  try {
    return orDoubt(work);
  } catch (bug) {
    queueMicrotask(() => {
      throw bug;
    });
    return UNKNOWN_QUERY;
  }
}
