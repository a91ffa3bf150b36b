/** What a GraphQL call asks, with its variables put in and its fragments spread. */
import type { Json, Row } from '../../json.js';

export interface Field {
  /** Its alias, or else its name. */
  key: string;
  name: string;
  input: Row;
  /** Equal for the fields that ask the same of an object: the name, with any arguments. */
  cell: string;
  /** The types that the fragments around it are for, from the outermost. */
  on: string[];
  /** Absent for a leaf. It gives the same array each time. */
  selected?(): Field[];
}

export interface Operation {
  kind: 'query' | 'mutation' | 'subscription';
  fields: Field[];
  /** Its text, which a persisted call does not hold. */
  document: string;
  /** It has `@defer` or `@stream`. */
  isIncremental?: boolean;
  /** Nothing but a field's own arguments and directives bears on its value, as `@inContext` on the whole would. */
  isPlain?: boolean;
}

/** A way to read calls: with the parser, or without it. */
export interface OperationReader {
  /** `undefined` if it cannot tell what the call does. */
  operationOf(call: Json): Operation | undefined;
  /** The one result that the parts of an incremental reply come to, if they are all there. */
  merged?(text: string): Json | undefined;
  /** The hint for a call that it cannot read. */
  advice: string;
}
