/** What has been seen of each resource's server, in words for the inspector. */
import type { Observation } from '../../../src/core/protocol.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';
import type { HabitBook, Habits } from './habits.js';

const LANDINGS = { first: 'first', last: 'last', among: 'among the others' };

const wrapping = (what: string, path: string | null | undefined) =>
  path !== undefined && (path ? `${what} in “${path}”.` : `${what} bare.`);

function factsIn(habits: Habits): string[] {
  const { idField, idType, landing, countPath, asides = [], embeds = {} } = habits;
  return [
    idField && `The key is “${idField}”, a ${idType}.`,
    wrapping('A list’s rows come', habits.list),
    wrapping('An item comes', habits.item),
    countPath && `“${countPath}” counts the rows.`,
    landing && `A new record goes ${LANDINGS[landing]}.`,
    habits.putDrops && 'A PUT drops fields that it leaves out.',
    ...(habits.rewrites ?? []).map((field) => `The server changes the “${field}” that it is sent.`),
    ...(habits.contradicted?.sets ?? []).map(
      (set) => `“${set.join('” with “')}” is not as the dialect says, so it is not worked out.`,
    ),
    ...asides.map((segment) => `“${segment}” has held a list, and no record.`),
    ...Object.entries(embeds).map(
      ([field, key]) => key && `“${field}” embeds the record that “${key}” names.`,
    ),
  ].filter((fact): fact is string => !!fact);
}

/** What is only guessed of a resource that has been used, with the option that would settle it. */
function guessesAbout(resource: Resource, habits: HabitBook): string[] {
  const { list, statuses } = habits.of(resource);
  const facts = [
    list !== undefined && habits.itemEnvelope(resource),
    statuses?.PUT && habits.putDrops(resource),
  ];
  return facts.flatMap((fact) => (fact && 'guess' in fact ? `Not known: ${fact.advice}` : []));
}

export const observations = ({ resources }: Catalog, habits: HabitBook): Promise<Observation[]> =>
  Promise.all(
    resources.map(async (resource) => {
      await habits.load(resource);
      return {
        resource: resource.name,
        url: resource.url.href,
        facts: [...factsIn(habits.of(resource)), ...guessesAbout(resource, habits)],
      };
    }),
  );
