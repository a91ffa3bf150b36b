/** Chooses what answers a selection: the newest reply that covers it, or the keys that it names. */
import { Baseline } from './baseline.js';
import { firstOf } from '../doubt.js';
import { filtersText, implies, type Filter } from '../filter.js';
import { fromPart } from './from-part.js';
import { fromAll, fromWhole } from './from-whole.js';
import { Matcher } from './matcher.js';
import { isWhole, type Page } from '../pages.js';
import type { Match, TableQuery } from '../table-query.js';
import { orderText } from '../selection.js';
import type { Table } from '../table.js';

/** Whether the page is of the same rows in the same order. A count needs no order. */
function isAlike(page: Page, { selection, own, keeps }: TableQuery, { schema }: Table): boolean {
  if (keeps || filtersText(page.selection.filters) !== filtersText(selection.filters)) return false;
  if (page.selection.cursor !== selection.cursor) return false;
  const isOrdered = page === own || selection.order.length > 0 || !!schema.usualOrders;
  return !selection.limit || (isOrdered && orderText(page.selection) === orderText(selection));
}

/** The replies that hold every row which passes the filters, newest first. */
export const coversOf = (table: Table, filters: Filter[]): Page[] =>
  table.pages
    .filter((page) => isWhole(page) && !table.contradicted.has(page))
    .filter((page) => implies(filters, page.selection.filters, table.schema))
    .sort((a, b) => b.time - a.time);

/** Each way that may answer, the best first. Each gives up if it cannot. */
export function waysIn(table: Table, question: TableQuery): (() => Match)[] {
  const { own, emptyUntil } = question;
  const { filters } = question.selection;
  const from = (time: number, page?: Page, asked = question) =>
    new Matcher(new Baseline(table, time, page), asked);

  const covers = coversOf(table, filters);
  const alike = table.pages.filter(
    (page) => (!isWhole(page) || page === own) && isAlike(page, question, table),
  );
  const pages = [...new Set([...covers, ...alike])]
    .filter(({ selection }) => !selection.embeds.some(({ isInner }) => isInner))
    .sort((a, b) => b.time - a.time || +(b === own) - +(a === own));
  const ways = pages.map((page) => () => {
    // The server has shown what it makes of a selection that it has answered.
    const asked = isAlike(page, question, table) ? { ...question, vouch: undefined } : question;
    const matcher = from(page.time, page, asked);
    return isWhole(page) ? fromWhole(matcher) : fromPart(matcher);
  });

  const named = table.pinnedBy(filters);
  if (named?.every((entry) => entry !== undefined) && table.hasKeys) {
    const seenAt = Math.min(...named.map(({ seen }) => seen?.page.time ?? 0));
    const newer = pages.filter(({ time }) => time > seenAt);
    ways.splice(newer.length, 0, () => fromAll(from(seenAt), named));
  }
  if (emptyUntil !== undefined) {
    const matcher = from(emptyUntil);
    ways.push(() => fromAll(matcher, matcher.written, filters));
  }
  if (own && !isWhole(own) && pages.includes(own))
    ways.push(() => fromPart(from(own.time, own), true));
  return ways;
}

/** Gives up if nothing covers the selection. */
export const matchIn = (table: Table, question: TableQuery): Match =>
  firstOf(waysIn(table, question));
