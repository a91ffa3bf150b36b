/** Reads queries and writes replies by a description of the server. */
import { compileWith } from '../compile.js';
import type { BuiltInDialect, CompiledDialect, Reader } from '../plan.js';
import { planQuery } from './plan-query.js';
import { valueOrders } from './sorting.js';

export { checkDescription } from './check-description.js';

const described: Reader = {
  plan: planQuery,
  orderOf: valueOrders,
  isStable: ({ sort }) => !!sort?.stable,
  isStrict: false,
};

export const compile = (description: BuiltInDialect): CompiledDialect =>
  compileWith(description.reader ?? described, description);
