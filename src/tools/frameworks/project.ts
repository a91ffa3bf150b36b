/** A framework's configuration is a program, which `init` does not run: it goes by the text. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const ENDINGS = ['js', 'mjs', 'cjs', 'ts', 'mts'];

/** The project that has `directory` as its folder of public files. */
export const projectOf = (directory: string): string => dirname(resolve(directory));

/** Without the lines that are comments. Empty if there is no such file. */
export function configText(project: string, name: 'next' | 'nuxt'): string {
  const file = ENDINGS.map((ending) => join(project, `${name}.config.${ending}`)).find(existsSync);
  return file ? readFileSync(file, 'utf8').replace(/^\s*(\/\/.*|\/\*[^]*?\*\/)/gm, '') : '';
}
