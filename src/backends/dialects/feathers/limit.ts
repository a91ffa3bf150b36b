/** How many rows a query gets. Each paged reply states its `limit`, which shows the service's sizes. */
import { giveUp } from '../../../model/doubt.js';
import { field } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import type { SeenList } from '../plan.js';

/** A service that does not page replies with an array. */
export const isPaged = ({ paging }: Dialect, seen: readonly SeenList[]): boolean =>
  seen.length ? !Array.isArray(seen.at(-1)!.body) : !!paging?.defaultSize || giveUp();

export function limitFor(
  { paging: { defaultSize, maxSize } = {} }: Dialect,
  asked: number | undefined,
  seen: readonly SeenList[],
): number {
  const tries = seen.flatMap(({ params, body }) => {
    const [wanted, got] = [params.find(([name]) => name === '$limit')?.[1], field(body, 'limit')];
    return typeof got === 'number'
      ? { wanted: wanted === undefined ? undefined : +wanted, got }
      : [];
  });
  const usual = tries.findLast(({ wanted }) => wanted === undefined)?.got ?? defaultSize;
  if (asked === undefined) return usual ?? giveUp();
  const greatest = tries.findLast(({ wanted = 0, got }) => got < wanted)?.got ?? maxSize;
  if (greatest) return Math.min(asked, greatest);
  return asked <= Math.max(usual ?? 0, ...tries.map(({ got }) => got)) ? asked : giveUp();
}
