import { Doubt, isDoubt } from '../../model/doubt.js';
import type { Dialect } from './dialect.js';
import type { CompiledDialect, Plan, Planner } from './plan.js';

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

/** A bug is a miss too, so that it spoils one query and no more. But it is thrown on, out of the read's way. */
function attempt<T>(step: () => T, onDoubt?: (doubt: Doubt) => void): T | undefined {
  try {
    return step();
  } catch (thrown) {
    if (isDoubt(thrown)) onDoubt?.(thrown);
    else
      queueMicrotask(() => {
        throw thrown;
      });
    return undefined;
  }
}

/** The same plan, whose steps give `undefined` for a doubt, and keep its advice. */
function guarded(plan: Plan): Plan {
  const { placing } = plan;
  let advice: string | undefined;
  const guard =
    <A extends unknown[], R>(step: (...args: A) => R) =>
    (...args: A) =>
      attempt(
        () => step(...args),
        (doubt) => (advice ??= doubt.advice),
      );
  return {
    ...plan,
    filter: guard(plan.filter),
    select: guard(plan.select),
    render: guard(plan.render),
    total: guard(plan.total),
    placing: placing && {
      ...placing,
      selects: guard(placing.selects),
      order: guard(placing.order),
    },
    advice: () => advice ?? plan.advice?.(),
  };
}

export const compileWith = (planner: Planner, description: Dialect): CompiledDialect => ({
  ...description,
  plan: (url, seen = []) => attempt(() => guarded(planner(description, url, seen))),
  extend: (own) => compileWith(planner, extended(description, own)),
});
