import { BUILT_IN } from '../../../src/backends/dialects/built-in.js';
import { compile } from '../../../src/backends/dialects/described/index.js';

/** A dialect by its name or its description, ready to read queries. */
export const compiled = (dialect) =>
  dialect.extends
    ? compiled(dialect.extends).extend(dialect)
    : compile(BUILT_IN[dialect] ?? dialect);
