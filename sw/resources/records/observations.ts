/** What has been seen of each resource's server, in words for the inspector. */
import type { Observation } from '../../../src/core/worker-messages.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';
import type { ServerFactStore, ServerFacts } from './server-facts.js';

const NEW_ROW_POSITIONS = { first: 'first', last: 'last', among: 'among the others' };

const wrapping = (what: string, path: string | null | undefined) =>
  path !== undefined && (path ? `${what} in “${path}”.` : `${what} bare.`);

function factsIn(serverFacts: ServerFacts): string[] {
  const { idField, idType, landing, countPath, extraLists = [], embeds = {} } = serverFacts;
  return [
    idField && `The key is “${idField}”, a ${idType}.`,
    wrapping('A list’s rows come', serverFacts.list),
    wrapping('An item comes', serverFacts.item),
    countPath && `“${countPath}” counts the rows.`,
    landing && `A new record goes ${NEW_ROW_POSITIONS[landing]}.`,
    serverFacts.putDrops && 'A PUT drops fields that it leaves out.',
    ...(serverFacts.rewrites ?? []).map(
      (field) => `The server changes the “${field}” that it is sent.`,
    ),
    ...(serverFacts.contradicted?.sets ?? []).map(
      (set) => `“${set.join('” with “')}” is not as the dialect says, so it is not worked out.`,
    ),
    ...extraLists.map((segment) => `“${segment}” has held a list, and no record.`),
    ...Object.entries(embeds).map(
      ([field, key]) => key && `“${field}” embeds the record that “${key}” names.`,
    ),
  ].filter((fact): fact is string => !!fact);
}

/** What is only guessed of a resource that has been used, with the option that would settle it. */
function guessesAbout(resource: Resource, serverFacts: ServerFactStore): string[] {
  const { list, statuses } = serverFacts.of(resource);
  const facts = [
    list !== undefined && serverFacts.itemEnvelope(resource),
    statuses?.PUT && serverFacts.putDrops(resource),
  ];
  return facts.flatMap((fact) => (fact && 'guess' in fact ? `Not known: ${fact.advice}` : []));
}

export const observations = (
  { resources }: Catalog,
  serverFacts: ServerFactStore,
): Promise<Observation[]> =>
  Promise.all(
    resources.map(async (resource) => {
      await serverFacts.load(resource);
      return {
        resource: resource.name,
        url: resource.url.href,
        facts: [...factsIn(serverFacts.of(resource)), ...guessesAbout(resource, serverFacts)],
      };
    }),
  );
