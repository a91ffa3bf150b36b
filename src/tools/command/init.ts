import { join } from 'node:path';
import type { FrameworkName } from '../../core/config/frameworks.js';
import { ENTRY, WORKER, fixedScripts, workerScript } from '../drop-in-files.js';
import { entryScript } from '../entry-template.js';
import { frameworkServing, offerOption, optionValue, tagSteps } from '../frameworks/detect.js';
import { nextBuild } from '../frameworks/next.js';
import { asNuxtServes, refuseSealedBuild } from '../frameworks/nuxt.js';
import { projectOf } from '../frameworks/project.js';
import { configurationOf } from '../openapi/configuration.js';
import { prerenderedBeside } from '../frameworks/sveltekit.js';
import { readDocument } from '../openapi/document.js';
import { findResources } from '../openapi/resources.js';
import { filesIn, filesOf } from '../precache/files.js';
import { describePrecache, listPrecache } from '../precache/list.js';
import type { InitOptions } from './arguments.js';
import { WAS_PRECACHING, readInstalled } from './installed.js';
import { KILL_SWITCH, NO_BUILD, describeEntry, describeResources } from './report.js';
import { writeTogether } from './write-together.js';

function precacheOf(directory: string, own: Map<string, string>, framework?: FrameworkName) {
  const site = [
    ...asNuxtServes(filesIn(directory)),
    ...prerenderedBeside(directory),
    ...filesOf(own),
  ];
  if (framework !== 'next') return listPrecache(site);
  const list = listPrecache([...site, ...nextBuild(projectOf(directory))]);
  return { ...list, precache: { ...list.precache, mayChange: true } };
}

/** Installs or updates Larder in a folder, and returns the lines to print. */
export function init({ directory, remove, openapi, ...options }: InitOptions): string[] {
  const before = readInstalled(directory, !remove && !options.precache);
  refuseSealedBuild(directory);
  const precaching = options.precache ?? before.precaching;
  const api = openapi === undefined ? undefined : findResources(readDocument(openapi));

  const files = fixedScripts(remove);
  const framework = frameworkServing(directory);
  const option = optionValue(directory, framework);
  const list = precaching && !remove ? precacheOf(directory, files, framework) : undefined;
  const worker = workerScript(remove ? { remove } : list ? { precache: list.precache } : {});
  for (const [path, text] of worker) files.set(path, text);
  if (remove && precaching) files.set(WORKER, `${files.get(WORKER)}\n${WAS_PRECACHING}`);
  if (before.entry === undefined) {
    files.set(ENTRY, entryScript(api?.resources.length ? configurationOf(api) : undefined, option));
  }
  writeTogether(directory, files);

  const entry = join(directory, ENTRY);
  const lines = before.folderExists ? [] : [`Created the folder ${directory}.`];
  lines.push(`Installed ${remove ? 'the kill switch' : 'Larder'} in ${join(directory, 'larder')}.`);
  lines.push(...describeEntry(entry, before.entry, remove));
  if (before.isEntryUtf16)
    lines.push('Warning: it is saved as UTF-16, which not every browser reads. Save it as UTF-8.');
  if (remove) return [...lines, '', KILL_SWITCH];

  if (option) lines.push(...offerOption(option, before.entry));
  if (before.removed) lines.push('The kill switch is undone.');
  if (before.precaching && !precaching) lines.push('Precaching is off.');
  if (list) lines.push('', ...describePrecache(list), 'Run this command again after each build.');
  const isBuilt = (path: string) => /\.(html|m?js)$/.test(path) && !path.startsWith('larder/');
  if (list && !list.precache.files.some(isBuilt)) lines.push(NO_BUILD);
  if (api)
    lines.push('', ...describeResources(api, before.entry === undefined ? undefined : entry));
  return [...lines, '', ...tagSteps(directory, framework)];
}
