/** Reads queries and writes replies by a description of the server. */
import { compileWith } from '../compile.js';
import type { BuiltInDialect, CompiledDialect } from '../plan.js';
import { planQuery } from './plan-query.js';

export { checkDescription } from './check-description.js';

export const compile = (description: BuiltInDialect): CompiledDialect =>
  compileWith(description.planner ?? planQuery, description);
