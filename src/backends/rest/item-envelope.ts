/** What a list's envelope shows of an item's. */
import { field, type Json } from '../../core/json.js';
import { singular } from '../../core/records/shapes.js';

/** JSON:API and Laravel have these beside `data`, in lists and items alike. */
const BESIDE_DATA = /^(data|meta|links|included|jsonapi)$/;
/** A server that says how each request went wraps its items too, in a way that a list does not show. */
const ABOUT_THE_REQUEST = /^(success|ok|status|message|code|errors?)$/;

/** `undefined` where servers differ. `isSure` unless the envelope is there for more than paging. */
export function itemEnvelopeFor(
  list: Json,
  path: string | null,
): { path?: string | null; isSure: boolean } {
  if (!path) return { path: null, isSure: true };
  const all = Object.keys(list as object);
  const isSure = !all.some((name) => ABOUT_THE_REQUEST.test(name));
  if (/^(results|content|items|docs)$/.test(path)) return { path: null, isSure };
  if (path !== 'data')
    return { path: field(list, `${path}Count`) === undefined ? undefined : singular(path), isSure };
  const others = all.filter((name) => !BESIDE_DATA.test(name) && !ABOUT_THE_REQUEST.test(name));
  if (!others.length) return { path, isSure };
  // Feathers and json-server 1 wrap a list only to page it. Others who count beside `data` differ.
  return { path: others.some((name) => /^(skip|items)$/.test(name)) ? null : undefined, isSure };
}
