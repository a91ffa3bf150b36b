/** Checks of what a test passes in, which is often plain JavaScript. */
import { inspect } from 'node:util';
import { milliseconds, type Duration } from '../core/config/duration.js';
import { larderError } from '../core/errors.js';

/** A timer that is set for longer fires at once. */
const LONGEST_MS = 2 ** 31 - 1;

export const shown = (value: unknown): string => inspect(value, { depth: -1 });

export function checkPage(caller: string, page: unknown, methods: string[]): void {
  const lacking = methods.find((name) => typeof Object(page)[name] !== 'function');
  if (lacking)
    throw larderError(
      'bad-argument',
      `${caller} takes a Playwright page, and ${shown(page)} has no ${lacking}().`,
    );
}

/** In milliseconds, the duration that is a function's only option. */
export function durationIn<Name extends string>(
  caller: string,
  options: { [Key in Name]?: Duration } = {},
  name: Name,
): number | undefined {
  const isKnown = (key: string) => key === name;
  if (typeof options !== 'object' || !options || !Object.keys(options).every(isKnown))
    throw larderError(
      'bad-argument',
      `${caller} takes the options { ${name} }, and was given ${inspect(options, { depth: 0 })}.`,
    );
  if (options[name] === undefined) return undefined;
  const ms = milliseconds(options[name]);
  if (ms) return Math.min(ms, LONGEST_MS);
  throw larderError(
    'bad-argument',
    `${caller}: ${name} is ${shown(options[name])}. Write "5s", or a number of milliseconds above 0.`,
  );
}
