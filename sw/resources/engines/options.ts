/** The resources of one API share their dialect's options, in which their `relations` and `lists` have a place too. */
import type { PostgrestOptions } from '../../../src/backends/postgrest/options.js';
import type { Resource } from '../resource.js';

const tableAt = (url: string): string => decodeURIComponent(url.split('/').findLast(Boolean)!);

export function sharedOptions(resources: Resource[]): PostgrestOptions {
  const given = resources.flatMap(({ config: { dialect } }) =>
    typeof dialect === 'object' ? [dialect] : [],
  );
  const options = Object.assign({}, ...given) as PostgrestOptions;
  const references: [string, string][] = [];
  const views: [string, string][] = [];
  const lists: [string, true | ((row: object) => unknown)][] = [];
  for (const { config } of resources) {
    const table = tableAt(config.url);
    for (const [field, relation] of Object.entries(config.relations ?? {})) {
      const { resource, key = field } =
        typeof relation === 'string' ? { resource: relation } : relation;
      const target = resources.find(({ name }) => name === resource);
      if (target) references.push([`${table}.${key}`, tableAt(target.config.url)]);
    }
    for (const [url, holds] of Object.entries(config.lists ?? {})) {
      if (tableAt(url) !== table) views.push([tableAt(url), table]);
      lists.push([tableAt(url), holds === true ? holds : (row: object) => holds(row, {})]);
    }
  }
  return {
    ...options,
    references: { ...Object.fromEntries(references), ...options.references },
    views: { ...Object.fromEntries(views), ...options.views },
    lists: Object.fromEntries(lists),
  };
}
