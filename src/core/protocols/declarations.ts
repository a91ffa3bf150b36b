/** Runs a route's `mutations`, and notes what each says beside its result. */
import type { ListOptions, MutationTools, ProtocolOptions } from './options.js';
import type { Hint } from '../hints.js';

/** A record's way into a list, or out of it. */
export interface DeclaredMove extends ListOptions {
  kind: 'enters' | 'leaves';
  record: object;
  list: string;
}

/** All that the configuration has said of one mutation. */
export interface Declaration {
  result: unknown;
  /** The temporary ids that it asked for. */
  ids: number[];
  moves: DeclaredMove[];
  deleted: object[];
}

type Mutations = ProtocolOptions['mutations'];

/** tRPC's `pathSeparator` puts one of these in the place of each dot. */
const SEPARATORS = ['_', '~', '-'];

/** The key of `mutations` that declares this one. */
export function declaredName(mutations: Mutations = {}, name: string): string | undefined {
  if (Object.hasOwn(mutations, name)) return name;
  return Object.keys(mutations).find((path) =>
    SEPARATORS.some((separator) => path.replaceAll('.', separator) === name),
  );
}

/** A function that throws has declared nothing. */
export function declare(
  mutations: Mutations,
  name: string,
  input: unknown,
  tools: { newId(): number; hint: Hint },
): Declaration {
  const key = declaredName(mutations, name);
  const given = key === undefined ? undefined : mutations?.[key];
  const said: Omit<Declaration, 'result'> = { ids: [], moves: [], deleted: [] };
  if (typeof given !== 'function') return { ...said, result: given };
  const own: MutationTools = {
    newId: () => (said.ids[said.ids.length] = tools.newId()),
    enters: (record, list, how) => void said.moves.push({ ...how, kind: 'enters', record, list }),
    leaves: (record, list, how) => void said.moves.push({ ...how, kind: 'leaves', record, list }),
    deleted: (record) => void said.deleted.push(record),
  };
  try {
    return { result: given(input, own), ...said };
  } catch (error) {
    tools.hint(`threw ${name}`, `mutations.${key} threw, so its result is null: ${error as Error}`);
    return { result: null, ids: [], moves: [], deleted: [] };
  }
}
