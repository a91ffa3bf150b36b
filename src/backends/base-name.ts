import type { Dialect, DialectName } from './dialects/dialect.js';

/** The built-in dialect that a resource's `dialect` names or extends, if it does. */
export const baseNameOf = (dialect: unknown): DialectName | undefined =>
  typeof dialect === 'string'
    ? (dialect as DialectName)
    : (dialect as Dialect | undefined)?.extends;
