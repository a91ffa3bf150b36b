/** The foreign keys that the configuration declares. */
import { ifSure, isDoubt, orDoubt } from '../../../model/doubt.js';
import type { Embed, Selection } from '../../../model/selection.js';
import { tableIn } from '../requests/calls.js';
import { baseOf, type PostgrestOptions } from '../options.js';
import { parseSelection } from '../requests/selection.js';

export interface Reference {
  table: string;
  column: string;
  target: string;
  /** Absent for the target's key. */
  targetColumn?: string;
}

export const referencesIn = ({ references = {} }: PostgrestOptions): Reference[] =>
  Object.entries(references).map(([from, to]) => {
    const [[table, column], [target, targetColumn]] = [from.split('.'), to.split('.')];
    return { table: table!, column: column!, target: target!, targetColumn };
  });

/** By its column, or by the name that PostgreSQL gives its constraint. */
export const isNamedBy = (name: string | undefined, table: string, column: string): boolean =>
  name === column || name === `${table}_${column}_fkey`;

/** The table whose rows an embed holds. For a column that is not declared, the column's name. */
export const targetOf = (parent: string, { name }: Embed, options: PostgrestOptions): string =>
  referencesIn(options).find((one) => one.table === parent && isNamedBy(name, parent, one.column))
    ?.target ?? name;

/** Whether either table has a foreign key to the other. */
const areJoined = (references: Reference[], one: string, other: string): boolean =>
  references.some(
    ({ table, target }) =>
      (table === one && target === other) || (table === other && target === one),
  );

/** The two foreign keys of the one table that joins an embed to its parent, unless they have one of their own. */
export function junctionOf(
  parent: string,
  { name, hint }: Embed,
  options: PostgrestOptions,
): [toParent: Reference, toTarget: Reference] | undefined {
  const all = referencesIn(options);
  const pairs = all
    .filter(({ table, target }) => target === parent && (hint ?? table) === table)
    .flatMap((first) =>
      all
        .filter(
          (second) => second !== first && second.table === first.table && second.target === name,
        )
        .map((second): [Reference, Reference] => [first, second]),
    );
  const isDirect = !hint && areJoined(all, parent, name);
  return pairs.length === 1 && !isDirect ? pairs[0] : undefined;
}

const tablesIn = (table: string, { embeds }: Selection, options: PostgrestOptions): string[] => [
  table,
  baseOf(table, options),
  ...embeds.flatMap((embed) => [
    ...tablesIn(targetOf(table, embed, options), embed.selection, options),
    ...(junctionOf(table, embed, options)?.map((reference) => reference.table) ?? []),
  ]),
];

/** The URL's own table first, and then those that it embeds. */
export function tablesInUrl(url: string, options: PostgrestOptions): string[] {
  const table = tableIn(url);
  const tables = orDoubt(() => tablesIn(table, parseSelection(new URL(url)), options));
  if (!isDoubt(tables)) return [...new Set(tables)];
  // A write to one of these still outdates the reply.
  const select = new URL(url).searchParams.get('select') ?? '';
  return [...new Set([table, ...(select.match(/(?<![!\w])\w+(?=[!(])/g) ?? [])])];
}

/**
 * Whether a read may draw on a table that it does not name. One that is not known to be a table may be a
 * view, and an embed that no declared key explains may go through a junction.
 */
export function mayDrawOnOthers(
  url: string,
  options: PostgrestOptions,
  isWritten: (table: string) => boolean,
): boolean {
  const references = referencesIn(options);
  const isKnown = (name: string) =>
    baseOf(name, options) !== name ||
    isWritten(name) ||
    references.some(({ table, target }) => table === name || target === name);
  const isOpen = (table: string, { embeds }: Selection): boolean =>
    !isKnown(table) ||
    embeds.some((embed) => {
      const target = targetOf(table, embed, options);
      const isExplained = areJoined(references, table, target) || junctionOf(table, embed, options);
      return !isExplained || isOpen(target, embed.selection);
    });
  return ifSure(() => isOpen(tableIn(url), parseSelection(new URL(url)))) ?? true;
}
