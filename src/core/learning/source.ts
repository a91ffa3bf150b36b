/** Writes a configuration as source code. Text from a server enters it only through here. */

const WIDTH = 100;

/** From the site's root. */
export const WORKER = 'larder/worker.js';

/** An object's comments are under this key. */
export const NOTES = Symbol();

export interface Commented {
  [name: string]: unknown;
  [NOTES]?: string[];
}

/** Source that is written as it is. Whoever makes it must pass any text from a server through `sourceOf`. */
export class Code {
  constructor(readonly lines: string[]) {}
}

const escaped = (sign: string) => `\\u{${sign.codePointAt(0)!.toString(16)}}`;

/** One line of ASCII. */
const literal = (text: string): string =>
  `'${text.replace(/['\\]/g, '\\$&').replace(/[^ -~]/gu, escaped)}'`;

/** Brackets keep `__proto__` a plain key. */
const keyOf = (name: string) =>
  name === '__proto__'
    ? `[${literal(name)}]`
    : /^[a-z_$][\w$]*$/i.test(name)
      ? name
      : literal(name);

function commentLines(note: string, indent: string): string[] {
  const words = note.replace(/[^ -~]/gu, escaped);
  return (
    words.match(new RegExp(`\\S.{0,${WIDTH - indent.length - 4}}(?=\\s|$)|\\S+`, 'g')) ?? []
  ).map((line) => `${indent}// ${line}`);
}

/** On one line if it fits and has no comments. */
export function sourceOf(value: unknown, indent = '', used = 0): string {
  if (typeof value === 'string') return literal(value);
  if (value instanceof Code) return value.lines.join(`\n${indent}`);
  if (value instanceof RegExp)
    return /^[ -~]*$/.test(value.source) ? `${value}` : `new RegExp(${literal(value.source)})`;
  if (typeof value !== 'object' || !value) return `${value as number}`;
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => {
      const label = isList ? '' : `${keyOf(name)}: `;
      return label + sourceOf(member, inner, label.length);
    });
  const notes = ((value as Commented)[NOTES] ?? []).flatMap((note) => commentLines(note, inner));
  const line = isList
    ? `[${members.join(', ')}]`
    : members.length
      ? `{ ${members.join(', ')} }`
      : '{}';
  if (!notes.length && !line.includes('\n') && indent.length + used + line.length < WIDTH)
    return line;
  const lines = [...members.map((member) => `${inner}${member},`), ...notes];
  return [isList ? '[' : '{', ...lines, indent + (isList ? ']' : '}')].join('\n');
}

/** A whole larder-sw.js. */
export const scriptOf = (configuration: Commented): string =>
  `// @ts-check
/// <reference types="larder-sw/drop-in" />
importScripts('${WORKER}');

larder.start(${sourceOf(configuration)});`;
