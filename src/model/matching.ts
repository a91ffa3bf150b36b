/** Chooses what answers a selection: the newest reply that covers it, or the keys that it names. */
import { firstOf } from './doubt.js';
import { filtersText, implies } from './filter.js';
import { Matcher, type Match, type Question } from './matcher.js';
import { isWhole, type Page } from './pages.js';
import { orderText } from './selection.js';
import type { Table } from './table.js';

/** Whether the page is of the same rows in the same order. A count needs no order. */
function isAlike(page: Page, { selection, own, keeps }: Question): boolean {
  if (keeps || filtersText(page.selection.filters) !== filtersText(selection.filters)) return false;
  const isOrdered = page === own || selection.order.length > 0;
  return !selection.limit || (isOrdered && orderText(page.selection) === orderText(selection));
}

/** Gives up if nothing covers the selection. */
export function matchIn(table: Table, question: Question): Match {
  const { own, emptyUntil } = question;
  const { filters } = question.selection;
  const from = (time: number, page?: Page) => new Matcher(table, question, time, page);

  const covering = table.pages
    .filter(({ selection }) => !selection.embeds.some(({ isInner }) => isInner))
    .filter((page) =>
      isWhole(page)
        ? implies(filters, page.selection.filters, table.schema)
        : isAlike(page, question),
    )
    .sort((a, b) => b.time - a.time);
  const ways = covering.map((page) => () => {
    const matcher = from(page.time, page);
    return isWhole(page) ? matcher.fromWhole() : matcher.fromPart();
  });

  const named = table.hasKeys ? table.pinnedBy(filters) : undefined;
  if (named?.every((entry) => entry !== undefined)) {
    const seenAt = Math.min(...named.map(({ seen }) => seen.at(-1)?.page.time ?? 0));
    const newer = covering.filter(({ time }) => time > seenAt);
    ways.splice(newer.length, 0, () => from(seenAt).fromAll(named));
  }
  if (emptyUntil !== undefined)
    ways.push(() => from(emptyUntil).fromAll(from(emptyUntil).written(), filters));
  if (own && !isWhole(own) && covering.includes(own))
    ways.push(() => from(own.time, own).fromPart(true));
  return firstOf(ways);
}
