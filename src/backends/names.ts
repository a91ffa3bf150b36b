/** Those whose folder has a `dialect.ts`, which describes the server. */
export const DIALECT_NAMES = [
  'json-server',
  'json-server-1',
  'json-api',
  'django',
  'feathers',
  'laravel',
  'rails',
] as const;

/** Those whose folder has an `engine.ts`. */
export const ENGINE_NAMES = ['postgrest'] as const;
