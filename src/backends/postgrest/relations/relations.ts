/** Which columns join an embed to its parent: as declared, or as the replies show. */
import { field, printJson, sameJson, type Json, type Row } from '../../../core/json.js';
import { repliesWith } from '../../../model/table-row.js';
import { identity, keyOf } from '../../../model/schema.js';
import type { Embed } from '../../../model/selection.js';
import type { Embedded } from '../../../model/sighting.js';
import { Table } from '../../../model/table.js';
import type { PostgrestOptions } from '../options.js';
import { isNamedBy, referencesIn, targetOf } from './references.js';
import { TableSchema } from '../schema.js';
import { routeOf } from '../requests/selection.js';

/** An embed in a reply, with its parent's columns. */
export interface Embedding {
  values: Row;
  embedded: Embedded;
}

/** What is known of the tables. */
interface Project {
  options: PostgrestOptions;
  table(name: string): Table<TableSchema>;
  embeddings(parent: string, route: string): Embedding[];
}

export interface Relation {
  /** The parent's column, and the embedded table's. */
  from: string;
  to: string;
  isMany: boolean;
}

const only = <T>(items: T[]): T | undefined => (items.length === 1 ? items[0] : undefined);

const soundsLikeKey = (column: string) => /(_id|Id|_by)$/.test(column);

/** The row with what other replies have of it. */
const completed = (table: Table, values: Row): Row => ({
  ...repliesWith(table.withKey(keyOf(table.schema, values))).at(-1)?.row.values,
  ...values,
});

/** A parent and one of its embedded rows, with the one that would hold the foreign key first. */
type Pair = [holder: Row, pointee: Row];

/** The keys that bear out that the column points to `pointees`; nothing if any pair contradicts it. */
function proofFor(column: string, pairs: Pair[], pointees: Table): Set<string> | undefined {
  const { schema } = pointees;
  const proof = new Set<string>();
  const pointedTo = new Map<string, Row>();
  const agree = (a: Row, b: Row) =>
    Object.keys(a).every((name) => !Object.hasOwn(b, name) || sameJson(a[name], b[name]));
  for (const [holder, pointee] of pairs) {
    const value = field(holder, column);
    if (value === undefined) continue;
    const key = identity(schema, schema.key, value);
    const [own, named] = [keyOf(schema, pointee), repliesWith(pointees.withKey(key))];
    if (key === undefined || (own ?? key) !== key) return undefined;
    if (!own && !agree(pointee, pointedTo.get(key) ?? {})) return undefined;
    if (!own && named.length && !named.some(({ row }) => agree(pointee, row.values)))
      return undefined;
    pointedTo.set(key, pointee);
    if (own || named.length) proof.add(key);
  }
  return proof;
}

/** The one column of `holders` that can be the foreign key. */
function foreignKey(holders: Table<TableSchema>, pointees: Table, pairs: Pair[], hints: string[]) {
  const { schema } = holders;
  const names = [...new Set(pairs.flatMap(([holder]) => Object.keys(holder)))];
  const hinted = (schema.names ?? names).find((name) =>
    hints.some((hint) => isNamedBy(hint, schema.table, name)),
  );
  const survivors = (hinted ? [hinted] : names).flatMap((name) => {
    const proof = schema.column(name).mayBeKey() && proofFor(name, pairs, pointees);
    return proof && name !== schema.key ? [{ name, proof: proof.size }] : [];
  });
  if (hinted) return survivors[0]?.name;
  // Where some columns are not known, the real one may be among those.
  const isConvincing = ({ name, proof }: (typeof survivors)[number]) =>
    schema.names ? proof > 1 || soundsLikeKey(name) : proof > 0 && soundsLikeKey(name);
  const proven = survivors.filter(({ proof }) => proof);
  const found = only(proven.length ? proven : survivors);
  return found && isConvincing(found) ? found.name : undefined;
}

function observed(project: Project, parent: string, embed: Embed): Relation | undefined {
  const seen = project.embeddings(parent, routeOf(embed));
  if (!seen.length) return undefined;
  const { isMany } = seen[0]!.embedded;
  const parents = project.table(parent);
  const children = project.table(targetOf(parent, embed, project.options));
  const pairs = seen.flatMap(({ values, embedded }: Embedding) =>
    embedded.sighting.rows.map((row): Pair => [values, row.values]),
  );
  const hints = [embed.name, embed.hint ?? ''];
  const forward = pairs.map(([row, child]): Pair => [completed(parents, row), child]);
  const from = isMany ? undefined : foreignKey(parents, children, forward, hints);
  if (from) return { from, to: children.schema.key, isMany };
  const backward = pairs.map(([row, child]): Pair => [completed(children, child), row]);
  const hasKeys = pairs.every(([row]) => keyOf(parents.schema, row) !== undefined);
  const to = hasKeys && foreignKey(children, parents, backward, hints.slice(1));
  return to ? { from: parents.schema.key, to, isMany } : undefined;
}

/** A foreign key that is unique is embedded as one row, so it takes a repeat to show a list. */
function backwards(project: Project, parent: string, embed: Embed, from: string, to: string) {
  const { schema, entries } = project.table(embed.name);
  const values = entries.flatMap(({ values }): Json[] => [field(values, to) ?? []].flat());
  const repeats = new Set(values.map(printJson)).size < values.length;
  const isMany =
    project.embeddings(parent, routeOf(embed))[0]?.embedded.isMany ??
    (to === schema.key ? false : repeats || undefined);
  return isMany === undefined ? undefined : { from, to, isMany };
}

function declared(project: Project, parent: string, embed: Embed): (Relation | undefined)[] {
  const { name, hint } = embed;
  return referencesIn(project.options).flatMap(({ table, column, target, targetColumn }) => {
    // A resource's `relations` may name an embed, and no column.
    if (project.table(table).schema.has(column) === false) return [];
    const key = () => targetColumn ?? project.table(target).schema.key;
    if (table === parent && isNamedBy(name, table, column))
      return { from: column, to: key(), isMany: false };
    if (hint && !isNamedBy(hint, table, column)) return [];
    // A table that embeds itself by name gets its children.
    if (table === name && target === parent)
      return backwards(project, parent, embed, key(), column);
    return table === parent && target === name ? { from: column, to: key(), isMany: false } : [];
  });
}

/** Nothing while that is not known, or the server would find the embed ambiguous. */
export function relationOf(project: Project, parent: string, embed: Embed): Relation | undefined {
  const given = declared(project, parent, embed);
  if (given.length) return only(given);
  const own = observed(project, parent, embed);
  if (own || embed.name === parent) return own;
  const other = observed(project, embed.name, { ...embed, name: parent });
  if (!other) return undefined;
  return other.from === project.table(embed.name).schema.key
    ? { from: other.to, to: other.from, isMany: false }
    : backwards(project, parent, embed, other.to, other.from);
}
