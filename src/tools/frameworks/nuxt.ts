/** Nuxt's build: its public files and prerendered pages are in one folder, beside Nitro's server. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { larderError } from '../../core/errors.js';
import { PAGE } from '../drop-in-files.js';
import { filesIn, type SiteFile } from '../precache/files.js';
import { configText } from './project.js';

const HOOK = 'nitro:build:public-assets';
/** A tab asks for it to learn of a deploy, so a stored one could only mislead. */
const LATEST = '/builds/latest.json';

const PRECACHING = `  import { execSync } from 'node:child_process';

  hooks: {
    '${HOOK}': () => void execSync('larder-sw init .output/public --precache'),
  },`;

/** Then one empty page stands for all, as in any single-page app. A route's own rule is indented further. */
export const rendersInBrowser = (project: string): boolean =>
  /(^(\t| {2,4})|defineNuxtConfig\(\{\s*)ssr:\s*false/m.test(configText(project, 'nuxt'));

/** What is left for the user to do, as lines to print. */
export function nuxtSteps(project: string): string[] {
  const isPrecaching = configText(project, 'nuxt').includes(HOOK);
  return [
    'nuxt.config needs this tag:',
    '',
    `  app: { head: { script: [{ src: '/${PAGE}' }] } },`,
    ...(isPrecaching ? [] : ['', 'To precache each build, add this too:', '', PRECACHING]),
  ];
}

/** If the files are a Nuxt build's, they are given as it serves them: `about/index.html` as `about`. */
export function asNuxtServes(files: SiteFile[]): SiteFile[] {
  const latest = files.find(({ path }) => path.endsWith(LATEST));
  const manifests = latest?.path.replace(/latest\.json$/, 'meta/');
  if (!manifests || !files.some(({ path }) => path.startsWith(manifests))) return files;
  return files
    .filter((file) => file !== latest)
    .map((file) => ({
      ...file,
      path: file.path.replace(/(^|\/)index\.html(?=(\.gz|\.br)?$)/, ''),
    }));
}

/** Nitro builds each public file's length and ETag into its server, which would cut a changed one short. */
export function refuseSealedBuild(directory: string): void {
  const server = join(directory, '../server');
  if (!existsSync(join(directory, '../nitro.json')) || !existsSync(server)) return;
  const listsFiles = ({ path, read }: SiteFile) =>
    path.endsWith('.mjs') && /"etag": ?"/.test(Buffer.from(read?.() ?? '').toString());
  if (!filesIn(server).some(listsFiles)) return;
  throw larderError(
    'bad-argument',
    `${directory}: the server beside it has recorded these files, so they must not change. Run init on public, and precache during the build, from nuxt.config:\n\n${PRECACHING}`,
  );
}
