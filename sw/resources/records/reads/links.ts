/** A resource's relations, declared or observed, with what has happened at their other ends. */
import { parseJson, type Row } from '../../../../src/core/json.js';
import { findRecord, findRows, idOf, singular } from '../../../../src/core/records/shapes.js';
import { copiesIn, withLinkedChanges } from '../../../../src/backends/rest/relations.js';
import type { User } from '../../../storage/user.js';
import { collectionFor, type ResourceMatch } from '../../catalog.js';
import type { Resource } from '../../resource.js';
import type { PlacedLink, Related } from './outcome.js';
import type { RecordParts } from '../parts.js';

/** How many stored replies of a collection are searched for a copy of a record, newest first. */
const MAX_SEARCHED = 200;

export const namesOf = ({ name, url, ending }: Resource): string[] => [
  singular(name),
  singular(url.pathname.split('/').findLast(Boolean)?.replace(ending, '') ?? ''),
];

/** Only names that are in the stored rows side by side, such as `project` and `projectId`, are observed. */
function relationsOf({ catalog, serverFacts }: RecordParts, resource: Resource) {
  const { relations = {} } = resource.config;
  const { embeds = {} } = serverFacts.of(resource);
  return Object.keys({ ...embeds, ...relations }).flatMap((field) => {
    const given = Object.hasOwn(relations, field) ? relations[field] : undefined;
    const { resource: name, key = embeds[field] ?? undefined } =
      typeof given === 'object' ? given : { resource: given, key: undefined };
    const target = given
      ? catalog.named(name)
      : catalog.resources.find((other) => namesOf(other).includes(field));
    return given || key ? { field, key, target: target?.engine ? undefined : target } : [];
  });
}

export const relatedTo = (parts: RecordParts, { resource, params }: ResourceMatch): Related[] =>
  relationsOf(parts, resource).map(({ field, key, target }) => {
    const collection = target && collectionFor(target, params);
    return { field, key, place: collection ? parts.catalog.collectionAt(collection) : undefined };
  });

async function linkOf(parts: RecordParts, related: Related, user: User): Promise<PlacedLink> {
  const { place } = related;
  if (!place) return { ...related, confirmed: [], pending: [] };
  const collection = parts.collections.of(place, user);
  for (;;) {
    await collection.ready();
    const pending = parts.pending.changes(user, place);
    if (!pending.some(({ isPartial }) => isPartial)) {
      const confirmed = collection.changes.inOrder();
      return { ...related, idField: place.resource.format.id, confirmed, pending };
    }
    await parts.pending.fill(pending);
  }
}

export const linksOf = (
  parts: RecordParts,
  related: Related[],
  user: User,
): Promise<PlacedLink[]> => Promise.all(related.map((one) => linkOf(parts, one, user)));

/** The resources that embed this one's records, each with the field that does. */
export const embeddersOf = (parts: RecordParts, resource: Resource) =>
  parts.catalog.resources.flatMap((host) =>
    relationsOf(parts, host).flatMap(({ field, target }) =>
      target === resource ? { host, field } : [],
    ),
  );

export interface EmbeddedCopy {
  row: Row;
  /** Of the reply that holds it. */
  time: number;
}

/** The newest embedded copy of a record that has no stored reply of its own, with the changes since. */
export async function embeddedCopy(
  parts: RecordParts,
  place: ResourceMatch,
  user: User,
): Promise<EmbeddedCopy | undefined> {
  const idField = place.resource.format.id;
  for (const { host, field } of embeddersOf(parts, place.resource)) {
    const holder = parts.catalog.collectionAt(collectionFor(host, place.params) ?? '');
    if (!holder) continue;
    const collection = parts.collections.of(holder, user);
    await collection.ready();
    const infos = [...collection.lists.values(), ...collection.items.values()];
    for (const { key, time } of infos.sort((a, b) => b.time - a.time).slice(0, MAX_SEARCHED)) {
      const body = parseJson((await host.cache.store.get(key))?.body);
      const { id, envelope } = host.format;
      const rows = collection.lists.has(key)
        ? findRows(body, envelope.list)?.rows
        : [findRecord(body, id, envelope.item)?.row ?? {}];
      const copies = rows?.flatMap((row) => copiesIn(row[field]));
      const copy = copies?.find((one) => idOf(one, idField) === place.id);
      if (!copy) continue;
      const links = await linksOf(parts, [{ field, place }], user);
      return { row: withLinkedChanges({ [field]: copy }, links, time)[field] as Row, time };
    }
  }
  return undefined;
}
