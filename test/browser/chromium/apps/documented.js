import { readFileSync } from 'node:fs';

const page = readFileSync(
  new URL('../../../../docs/guides/query-libraries.md', import.meta.url),
  'utf8',
);

/** The first block of code under a heading of docs/guides/query-libraries.md. */
export function documented(heading) {
  const section = page.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  const code = section?.match(/^```\w+\n(.*?)^```/ms)?.[1];
  if (!code) throw new Error(`docs/guides/query-libraries.md has no code under "${heading}".`);
  return code;
}

export const documentedTag = documented('Apps that stop asking');
