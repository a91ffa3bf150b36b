/** Finds out whether a framework renders a site's pages, and offers its option. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { FRAMEWORK_NAMES, type FrameworkName } from '../../core/config/frameworks.js';
import { field, parseJson } from '../../core/json.js';
import { PAGE } from '../drop-in-files.js';
import { nextTag } from './next.js';
import { nuxtSteps, rendersInBrowser } from './nuxt.js';
import { projectOf } from './project.js';

const FRAMEWORKS: Record<FrameworkName, { title: string; dependency: string; folder: string }> = {
  next: { title: 'Next', dependency: 'next', folder: 'public' },
  nuxt: { title: 'Nuxt', dependency: 'nuxt', folder: 'public' },
  sveltekit: { title: 'SvelteKit', dependency: '@sveltejs/kit', folder: 'static' },
};

export const optionFor = (name: FrameworkName): string => `shell: { framework: '${name}' }`;

/** The framework that has `directory` as its folder of public files. */
export function frameworkServing(directory: string): FrameworkName | undefined {
  const folder = resolve(directory);
  const file = join(projectOf(directory), 'package.json');
  const manifest = existsSync(file) ? parseJson(readFileSync(file, 'utf8')) : undefined;
  const dependsOn = (name: string) =>
    ['dependencies', 'devDependencies'].some((kind) => field(field(manifest, kind), name));
  return FRAMEWORK_NAMES.find(
    (name) =>
      basename(folder) === FRAMEWORKS[name].folder && dependsOn(FRAMEWORKS[name].dependency),
  );
}

/** The value of `shell.framework` that suits the project, if its server renders the pages. */
export const optionValue = (directory: string, name?: FrameworkName): FrameworkName | undefined =>
  name === 'nuxt' && rendersInBrowser(projectOf(directory)) ? undefined : name;

/** The lines that say how to add the tag. */
export function tagSteps(directory: string, name?: FrameworkName): string[] {
  if (name === 'nuxt') return nuxtSteps(projectOf(directory));
  return [
    "Your HTML needs this tag, before the app's own scripts:",
    '',
    ...(name === 'next' ? nextTag(projectOf(directory)) : [`  <script src="/${PAGE}"></script>`]),
  ];
}

/** The lines to print. `entry` is the text of the user's configuration, unless one was just written. */
export function offerOption(name: FrameworkName, entry: string | undefined): string[] {
  const { title } = FRAMEWORKS[name];
  const purpose = 'so that pages reached by a click open offline';
  if (entry === undefined)
    return [`This is a ${title} app: it has ${optionFor(name)}, ${purpose}.`];
  return /\bframework\b/.test(entry)
    ? []
    : [`This is a ${title} app. Add ${optionFor(name)} to the options of start(), ${purpose}.`];
}
