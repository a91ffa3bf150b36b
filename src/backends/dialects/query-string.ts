import { giveUp, orGiveUp } from '../../model/doubt.js';
import type { Dialect } from './dialect.js';

const MAX_QUERY_LENGTH = 4096;
/** Parameters and the items of comma-separated lists, together. */
const MAX_TERMS = 256;
/** Servers split a query differently unless each part is empty, or one name, one `=` and one value. */
const WELL_FORMED = /^([^?=]+=[^?=]*)?$/;

/** Refuses a query that is past a limit, is malformed, or is one that the dialect excepts. */
export function checkQuery({ except }: Dialect, search: string): void {
  if (
    search.length > MAX_QUERY_LENGTH ||
    orGiveUp(() => decodeURIComponent(search)).split(/[&,]/).length > MAX_TERMS ||
    !search
      .slice(1)
      .split('&')
      .every((part) => WELL_FORMED.test(part)) ||
    (except && search.search(except) >= 0)
  ) {
    giveUp();
  }
}

export const wholeNumber = (text: string): number =>
  /^(0|[1-9]\d{0,6})$/.test(text) ? +text : giveUp();
