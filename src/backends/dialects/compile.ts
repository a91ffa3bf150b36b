import { contained, isDoubt } from '../../model/doubt.js';
import type { Dialect } from './dialect.js';
import type { CompiledDialect, Reader } from './plan.js';

/** An API's own filters come first, since the first name that matches wins. */
function extended(base: Dialect, own: Dialect): Dialect {
  const { filters, sort, paging, except } = own;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)),
    filters: { ...filters, ...base.filters, ...filters },
    sort: { ...base.sort, ...sort },
    ...(paging && { paging: { ...base.paging, ...paging } }),
    ...(except &&
      base.except && {
        except: new RegExp(`${except.source}|${base.except.source}`, except.flags),
      }),
  };
}

export function compileWith(reader: Reader, description: Dialect): CompiledDialect {
  return {
    ...description,
    reader,
    plan(url, seen = []) {
      const plan = contained(() => reader.plan(description, url, seen));
      return isDoubt(plan) ? undefined : plan;
    },
    extend: (own) => compileWith(reader, extended(description, own)),
  };
}
