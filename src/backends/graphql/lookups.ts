import { field } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { cellOf } from './document.js';
import type { Graph, Item, Origin, Version } from './graph.js';
import type { Overlay } from './overlay.js';

/** The type that a root field is declared to look up. A directive may change what it gives. */
export const lookupTypeOf = (
  { options }: Graph,
  { name, input, cell }: Field,
): string | undefined =>
  cell === cellOf(name, input) ? (field(options.lookups, name) as string | undefined) : undefined;

/** The key of the record of this type that a lookup asks for, if it has no argument but that key. */
export function keyAskedBy(graph: Graph, { input }: Field, type: string): string | undefined {
  if (Object.keys(input).length !== graph.keyFieldsOf(type).length) return undefined;
  return graph.keyOf(type, (argument) => field(input, argument));
}

/** Relay's `node` gives any record, unless that is known not to be a `Node`. */
function isOfType(graph: Graph, { type, conditions }: Item, wanted: string): boolean {
  const verdict = graph.applies(wanted, type) ?? conditions?.get(wanted);
  return verdict ?? (wanted === 'Node' && !!graph.options.globalIds);
}

/** The last reply or write which shows that a record exists. */
function witnessOf({ creators, edits }: Overlay, record: Item): Origin | undefined {
  const made = creators.get(record);
  if (made && made.rank > (record.seen?.rank ?? 0)) return made;
  const [versions] = edits.get(record)?.values() ?? [];
  return record.seen ?? versions?.at(-1)?.origin;
}

/** What a declared lookup gives, by the record that it names. */
export function lookedUp(overlay: Overlay, asked: Field): Version[] {
  const { graph } = overlay;
  const declared = lookupTypeOf(graph, asked);
  if (!declared) return [];
  // The declared type may be an interface.
  const keys = new Set(
    [declared, ...graph.recordTypes].map((type) => keyAskedBy(graph, asked, type)),
  );
  const [record, rival] = [...keys]
    .flatMap((key) => (key && graph.find(key)) || [])
    .filter((found) => isOfType(graph, found, declared));
  if (!record || rival) return [];
  const origin = witnessOf(overlay, record);
  const deletion = overlay.deletionOf(record, origin?.rank ?? 0);
  if (deletion) return [{ value: null, origin: deletion }];
  return origin ? [{ value: record, origin }] : [];
}
