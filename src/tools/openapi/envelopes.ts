import { fieldOf, type Shape } from './shapes.js';
import { isSingularOf, plain } from './words.js';

/** Where the records are in a reply: `null` when they are the reply. */
export interface RecordsInReply {
  path: string | null;
  record: Shape;
}

const LIST_NAMES = /^(data|items|results?|content|docs|records|rows|list|values?|entries)$/;
const ITEM_NAMES = /^(data|item|result|record|doc|payload)$/;
const WRAPPER_NAMES = /^(data|result|response|payload|embedded)$/;
const PAGING_NAMES = /^(meta|metadata|pagination|paging|page|pageinfo|data|result)$/;
const TOTAL_NAMES = /^total(count|elements|items|docs|results|records|rows|entries)?$/;

/** Fields by dotted path, going into those that `enter` matches. A dot in a name cannot be said. */
function fieldsWithin(shape: Shape, enter: RegExp, depth: number, prefix = '') {
  const found: { path: string; name: string; parent: Shape }[] = [];
  for (const name of shape.fields.keys()) {
    if (!name || name.includes('.')) continue;
    found.push({ path: prefix + name, name, parent: shape });
    if (depth && enter.test(plain(name))) {
      found.push(...fieldsWithin(fieldOf(shape, name), enter, depth - 1, `${prefix}${name}.`));
    }
  }
  return found;
}

/**
 * `hasItems` says that the path is surely a collection. Without that, an array under an unusual
 * name is more likely a part of one record, such as the `roles` of `/me`.
 */
export function findList(
  reply: Shape,
  collection: string,
  hasItems: boolean,
): RecordsInReply | undefined {
  if (reply.items) return { path: null, record: reply.items() };
  if (!hasItems && (reply.fields.has('id') || reply.fields.has('_id'))) return undefined;
  const lists = fieldsWithin(reply, WRAPPER_NAMES, 2).flatMap(({ path, name, parent }) => {
    const record = fieldOf(parent, name).items?.();
    return record ? { path, name: plain(name), record } : [];
  });
  const ofRecords = lists.filter(
    ({ name, record }) => record.fields.size && !/^(errors|links|included)$/.test(name),
  );
  return (
    lists.find(({ name }) => name === plain(collection)) ??
    lists.find(({ name }) => LIST_NAMES.test(name)) ??
    (hasItems && ofRecords.length === 1 ? ofRecords[0] : undefined)
  );
}

/** The places where an item's reply may hold the record, likeliest first. */
export function itemPlaces(reply: Shape, collection: string, row?: Shape): RecordsInReply[] {
  const inner = [...reply.fields.keys()]
    .filter((name) => !name.includes('.'))
    .filter(
      (name) =>
        reply.fields.size === 1 || ITEM_NAMES.test(plain(name)) || isSingularOf(name, collection),
    )
    .map((path) => ({ path, record: fieldOf(reply, path) }));
  const likeness = ({ record }: RecordsInReply) =>
    [...record.fields.keys()].filter((name) => row?.fields.has(name)).length;
  return [{ path: null, record: reply }, ...inner].sort((a, b) => likeness(b) - likeness(a));
}

/** The number of rows in all pages. `count` often means this page's, except in Django's form. */
export function findTotal(reply: Shape, list: string): string | undefined {
  const listName = plain(list.split('.').at(-1) ?? '');
  const isTotal = (name: string, { fields }: Shape) =>
    TOTAL_NAMES.test(name) ||
    (name === `${listName}count` && !LIST_NAMES.test(listName)) ||
    (name === 'count' && fields.has('next') && fields.has('previous'));
  return fieldsWithin(reply, PAGING_NAMES, 2).find(
    ({ name, parent }) => isTotal(plain(name), parent) && fieldOf(parent, name).type === 'number',
  )?.path;
}
