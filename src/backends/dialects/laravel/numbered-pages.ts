/** The fields of `paginate` and `simplePaginate`. */
import { field, sameJson, type Json, type Row } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';

/** Laravel's usual `onEachSide`. */
const EACH_SIDE = 3;
/** So many pages from either end, the buttons reach that end without a gap. */
const NEAR_END = EACH_SIDE + 4;
const GAP = 0;

const range = (from: number, to: number): number[] =>
  Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** The pages that have a button of their own. */
function buttonPages(page: number, last: number): number[] {
  if (last < EACH_SIDE * 2 + 8) return range(1, last);
  const [start, finish] = [
    [1, 2, GAP],
    [GAP, last - 1, last],
  ] as const;
  if (page <= NEAR_END) return [...range(1, NEAR_END + EACH_SIDE), ...finish];
  if (page > last - NEAR_END) return [...start, ...range(last - NEAR_END - EACH_SIDE + 1, last)];
  return [...start, ...range(page - EACH_SIDE, page + EACH_SIDE), ...finish];
}

const labelOf = (page: number): string => (page === GAP ? '...' : `${page}`);

/** The labels of "previous" and "next", which are in the app's language. Gives up on buttons of another design. */
function arrowsIn({ links, current_page, last_page }: Row): [Json, Json] {
  const buttons = Array.isArray(links) ? links : giveUp();
  const labels = buttons.map((button) => field(button, 'label') ?? giveUp());
  const expected = buttonPages(Number(current_page), Number(last_page)).map(labelOf);
  const isUsual =
    sameJson(labels.slice(1, -1), expected) && Object.keys(buttons[0] as Row).length === 3;
  return isUsual ? [labels[0]!, labels.at(-1)!] : giveUp();
}

export interface NumberedPage {
  start: number;
  size: number;
  length: number;
  total: number;
}

export function numberedFields(
  { start, size, length, total }: NumberedPage,
  urlOf: (page: number) => string,
  sample: Row,
): Row {
  const page = start / size + 1;
  const last = Math.ceil(total / size) || 1;
  const prev = page > 1 ? urlOf(page - 1) : null;
  const next = page < last ? urlOf(page + 1) : null;
  const fields: Row = {
    current_page: page,
    from: length ? start + 1 : null,
    to: length ? start + length : null,
    total,
    last_page: last,
    first_page_url: urlOf(1),
    last_page_url: 'total' in sample ? urlOf(last) : null,
    prev_page_url: prev,
    next_page_url: next,
  };
  if (!('links' in sample)) return fields;
  const [back, forward] = arrowsIn(sample);
  const numbers = buttonPages(page, last).map((to) => ({
    url: to === GAP ? null : urlOf(to),
    label: labelOf(to),
    active: to === page,
  }));
  const arrow = (url: string | null, label: Json) => ({ url, label, active: false });
  return { ...fields, links: [arrow(prev, back), ...numbers, arrow(next, forward)] };
}
