import type { Dialect } from '../dialect.js';

/** Rails, as its scaffold answers: bare arrays and records, with no parameters of its own. */
export const dialect: Dialect = { item: null, putReplaces: false };
