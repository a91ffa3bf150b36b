/** The little that a worker without the GraphQL script can tell of a document or a reply. */
import { field, type Json } from '../json.js';

// Each alternative also accepts the end of the text, so an unclosed string costs one pass.
const STRINGS_AND_COMMENTS = /"""(?:\\"""|[^])*?(?:"""|$)|"(?:[^"\\\n]|\\.)*"?|#.*/g;
const ARGUMENTS = /\([^()]*\)/g;

/** A document without its strings, its arguments, and all beneath its top fields: `mutation Add { made: add }`. */
export function outlineOf(document: string): string {
  let depth = 0;
  return (
    document
      .replace(STRINGS_AND_COMMENTS, ' ')
      .replace(ARGUMENTS, ' ')
      // A variable's definition may have had a directive, with arguments of its own.
      .replace(ARGUMENTS, ' ')
      .replace(/\{[^{}]*|\}[^{}]*/g, (part) => {
        if (part[0] === '{') return ++depth > 1 ? ' ' : part;
        return --depth > 1 ? '' : part.slice(depth);
      })
  );
}

/** The fields at the top of a document's mutation: the one that is `wanted`, if it has several. */
export const mutatedIn = (document: string, wanted: unknown): { key: string; name: string }[] =>
  outlineOf(document)
    .split('}')
    .flatMap((definition) => {
      const [, name, fields] = /^[\s,]*mutation\b\s*(\w*\b)?[^{]*\{([^]*)/.exec(definition) ?? [];
      if (!fields || (wanted && name !== wanted)) return [];
      return [...fields.matchAll(/(?<![@.\w])(?:(\w+)\s*:\s*)?(\w+)/g)];
    })
    .map(([, alias, name]) => ({ key: alias ?? name!, name: name! }));

/** A reply, or a batch of them, that reports `errors`. */
export const hasErrors = (body: Json | undefined): boolean =>
  [body].flat().some((reply) => {
    const errors = field(reply, 'errors');
    return Array.isArray(errors) ? errors.length : errors;
  });
