import { ENGINE_NAMES } from './names.js';
import type { PostgrestOptions } from './postgrest/options.js';

export type EngineName = (typeof ENGINE_NAMES)[number];

/** A `dialect` that has an engine: its name, or its name and options. */
export type EngineDialect = 'postgrest' | ({ extends: 'postgrest' } & PostgrestOptions);

export const isEngineName = (name: unknown): name is EngineName =>
  (ENGINE_NAMES as readonly unknown[]).includes(name);

/** The engine that a resource's `dialect` names or extends, if it does. */
export function engineNameOf(dialect: unknown): EngineName | undefined {
  const name = (dialect as { extends?: unknown } | undefined)?.extends ?? dialect;
  return isEngineName(name) ? name : undefined;
}
