import { readFileSync } from 'node:fs';

const doc = ['guides/patterns.md', 'reference/parts.md']
  .map((page) => readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8'))
  .join('\n');

/** The first block of code under a heading of the pages on patterns and their parts. */
export function snippet(heading) {
  const section = doc.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  const code = /^```js\n([^]*?)^```/m.exec(section ?? '')?.[1];
  if (!code) throw new Error(`The manual has no code under "${heading}".`);
  return code;
}
