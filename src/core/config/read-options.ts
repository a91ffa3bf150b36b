import { flag, is, listOf, oneOf, shape, text, type Check } from './checks.js';
import { milliseconds } from './duration.js';

export const STRATEGIES = [
  'network-first',
  'cache-first',
  'stale-while-revalidate',
  'race',
  'cache-only',
  'network-only',
] as const;

export type StrategyName = (typeof STRATEGIES)[number];

export const store = (): Check =>
  is(
    (value) =>
      value === false ||
      ['get', 'put', 'update', 'delete', 'list'].every(
        (method) => typeof (value as Record<string, unknown> | null)?.[method] === 'function',
      ),
    'a store. Write memoryStore(), false, or an object with get, put, update, delete and list',
  );

/** The options of a read, which a `LarderStrategy` shares with routes and resources. */
export function readChecks(): Record<string, Check> {
  const duration = is(
    (value) => milliseconds(value) !== undefined,
    'a duration. Write "5m", or a number of milliseconds',
  );
  return {
    strategy: oneOf(...STRATEGIES),
    maxAge: duration,
    maxStale: duration,
    timeout: duration,
    ignoreNoStore: flag,
    ignore: shape({ query: listOf(text), headers: listOf(text) }),
    store: store(),
    plugins: listOf(is((value) => value && typeof value === 'object', 'a Workbox plugin')),
  };
}

export const checkStrategyOptions = (options: unknown): void =>
  void shape(readChecks())(options, 'LarderStrategy');
