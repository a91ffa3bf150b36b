/** Finds the rows that one row embeds: in the reply that held it, or among the other table's. */
import { field, sameJson, type Json } from '../../../core/json.js';
import { singular } from '../../../core/records/shapes.js';
import { firstOf, giveUp, INCOMPLETE } from '../../../model/doubt.js';
import { repliesWith, type TableRow } from '../../../model/table-row.js';
import { filtersText, repeats, testOf, type Filter } from '../../../model/filter.js';
import { matchIn } from '../../../model/matching/matching.js';
import { timeOf, type Written } from '../../../model/mutation.js';
import { loosePage, pageOf, type Page } from '../../../model/pages.js';
import type { Match, TableQuery } from '../../../model/table-query.js';
import { areKeyed, identity, keyOf } from '../../../model/schema.js';
import { orderText, type Embed, type Selection } from '../../../model/selection.js';
import type { Embedded, Sighting } from '../../../model/sighting.js';
import { Table } from '../../../model/table.js';
import { linksOf } from './junctions.js';
import { withinList } from '../lists.js';
import { toDeclare } from '../options.js';
import { remembered, type Project } from '../project.js';
import { junctionOf, targetOf, type Reference } from './references.js';
import type { Relation } from './relations.js';
import { isCount, routeOf } from '../requests/selection.js';
import { isTemporary } from '../values/values.js';

export interface Found {
  isMany: boolean;
  /** Absent for a foreign key that is null. */
  match?: Match;
}

export type FindEmbedded = (entry: TableRow) => Found;

const isSameList = (a: Selection, b: Selection) =>
  filtersText(a.filters) === filtersText(b.filters) &&
  orderText(a) === orderText(b) &&
  a.offset === b.offset &&
  a.limit === b.limit;

/** One parent's rows as a table, with only the writes that may bear on them. */
function withWrites(main: Table, page: Page, link: Filter[]): Table {
  const { schema, writes, blindWrites } = main;
  if (!areKeyed(schema, page.rows)) return new Table(schema, [page], writes);
  const own = page.rows.flatMap(({ values }) => main.withKey(keyOf(schema, values)) ?? []);
  const linked = main.touchedWithin(link);
  const bearing = new Set(
    [...own, ...linked]
      .flatMap(({ touches }): readonly { write: Written }[] => touches)
      .concat(blindWrites)
      .map(({ write }) => write),
  );
  // A row whose parent is not known would be a doubt for every parent.
  const others = linked
    .filter(({ values }) => Object.hasOwn(values, link[0]!.columns[0]!))
    .flatMap(repliesWith)
    .map(({ page, row }) => loosePage(page, [row]));
  return new Table(
    schema,
    [page],
    bearing.size ? writes.filter((one) => bearing.has(one)) : [],
    others,
  );
}

/** `keeps` is for the embed's own embeds that must not be empty. */
export function embedFinder(
  project: Project,
  parent: string,
  embed: Embed,
  keeps: TableQuery['keeps'],
): FindEmbedded {
  const { rowLimit, options } = project;
  const target = targetOf(parent, embed, options);
  const { main, keyless } = project.views(target);
  const { schema, writes } = main;
  const parents = project.table(parent).schema;
  const relation = project.relation(parent, embed);
  const needsTotal = isCount(embed.selection);
  const listed = withinList(target, embed.selection, options);
  const wanted = needsTotal ? { ...listed, columns: [], limit: 0 } : listed;
  const siblings = new Map<string, Map<string | undefined, Embedded>>();
  const unrelated = toDeclare(
    `Nothing tells which foreign key joins ${parent} and ${embed.name}.`,
    parents.has(`${singular(target)}_id`)
      ? `references: { '${parent}.${singular(target)}_id': '${target}' }`
      : "references: { 'table.column': 'the table that it points to' }",
  );

  const questionFor = (link: Filter[]): TableQuery => ({
    selection: { ...wanted, filters: [...wanted.filters, ...link] },
    needsTotal,
    rowLimit,
    keeps,
  });

  /** The embed as a reply had it, as a table of its own with the writes since. */
  function fromReply({ isMany, sighting }: Embedded, column?: string, value?: Json): Found {
    const link = column ? [testOf(column, 'eq', [`${value}`])] : [];
    const asked = withinList(target, sighting.selection, options);
    const known: Sighting = {
      ...sighting,
      selection: { ...asked, filters: [...asked.filters, ...link] },
      rows: sighting.rows.map((row) =>
        column ? { ...row, values: { ...row.values, [column]: value! } } : row,
      ),
      total: sighting.total ?? (isMany ? undefined : sighting.rows.length),
    };
    const page = pageOf(known, schema, rowLimit);
    const table = column ? withWrites(main, page, link) : new Table(schema, [page], []);
    const own = isSameList(asked, wanted) ? page : undefined;
    return { isMany, match: matchIn(table, { ...questionFor(link), own }) };
  }

  /** Those that the row's own replies had, newest first, unless these columns have changed since. */
  const storedIn = (entry: TableRow, joins: (column: string) => boolean) =>
    repliesWith(entry)
      .toReversed()
      .flatMap(({ page, row }) => {
        const { touches, values } = entry;
        const hasMoved =
          touches.some(({ write, columns }) => timeOf(write) > page.time && columns.some(joins)) ||
          Object.keys(row.values).some(
            (name) => joins(name) && !sameJson(row.values[name], values[name]),
          );
        return hasMoved ? [] : row.embedded.filter((one) => routeOf(one.embed) === routeOf(embed));
      });

  function withoutRelation(entry: TableRow): Found {
    const isMany = project.embeddings(parent, routeOf(embed))[0]?.embedded.isMany;
    const mayJoin = (name: string) =>
      isMany ? name === parents.key : parents.column(name).mayBeKey();
    const ways = storedIn(entry, mayJoin).map((embedded) => () => {
      const { rows, time } = embedded.sighting;
      const key = isMany ? undefined : field(rows[0]?.values, schema.key);
      if (key != null) return fromReply(embedded, schema.key, key);
      const matters = writes.some((write) => {
        const { mutation } = write;
        const onlyAdds = mutation.kind === 'insert' && !mutation.onConflict;
        return timeOf(write) > time && (isMany || !onlyAdds);
      });
      return matters ? giveUp(unrelated) : fromReply(embedded);
    });
    // Nothing can point to a row that the server has not made.
    const isNew = isTemporary(field(entry.values, parents.key) ?? null);
    const isAlone = isMany && isNew && !writes.some(({ time }) => !time);
    const none = () => ({
      isMany: true,
      match: matchIn(new Table(schema, [], []), { ...questionFor([]), emptyUntil: 0 }),
    });
    return firstOf([...ways, isAlone ? none : () => giveUp(unrelated)]);
  }

  /** What another row with the same foreign key embedded. */
  function ofSibling({ from }: Relation, value: Json): Embedded[] {
    const byValue = remembered(siblings, from, () => {
      const all = project.embeddings(parent, routeOf(embed));
      const oldestFirst = all.toSorted(
        (a, b) => a.embedded.sighting.time - b.embedded.sighting.time,
      );
      return new Map(
        oldestFirst.map(({ values, embedded }) => [
          identity(parents, from, field(values, from)),
          embedded,
        ]),
      );
    });
    return [byValue.get(identity(parents, from, value)) ?? []].flat();
  }

  function byRelation(entry: TableRow, known: Relation): Found {
    const { from, to, isMany } = known;
    const value = field(entry.values, from);
    if (value === undefined)
      return firstOf([() => withoutRelation(entry), () => giveUp(parents.missing(from))]);
    if (value === null) return isMany ? giveUp() : { isMany };
    const birth = from === parents.key && entry.touches.find(({ before }) => !before)?.write;
    const isFresh = birth && birth.mutation.kind === 'insert' && !birth.mutation.onConflict;
    const emptyUntil = isTemporary(value) ? 0 : isFresh ? (birth.time ?? 0) : undefined;
    const question = { ...questionFor([testOf(to, 'eq', [`${value}`])]), emptyUntil };
    const inTable = (table: Table) => () => ({ isMany, match: matchIn(table, question) });

    const stored = [...storedIn(entry, (name) => name === from), ...ofSibling(known, value)];
    const inReplies = stored.map((embedded) => () => fromReply(embedded, to, value));
    const isReplyNewest = main.pages.every(({ time }) => time <= (stored[0]?.sighting.time ?? 0));
    const found = firstOf([
      ...(isReplyNewest ? [...inReplies, inTable(main)] : [inTable(main), ...inReplies]),
      ...keyless().map(inTable),
    ]);
    // The server would delete this row too, or clear its key, or refuse.
    const isOrphan = from !== parents.key && main.withKey(identity(schema, to, value))?.isDeleted;
    return isOrphan && to === schema.key && !entry.isDeleted ? giveUp(INCOMPLETE) : found;
  }

  /** The rows that the junction's links lead to. While none has been written, a reply's own will do. */
  function byJunction(entry: TableRow, [toParent, toTarget]: [Reference, Reference]): Found {
    const [from, to] = [toParent.targetColumn ?? parents.key, toTarget.targetColumn ?? schema.key];
    const value = field(entry.values, from) ?? giveUp(parents.missing(from));
    const stored = storedIn(entry, (name) => name === from).filter(({ sighting }) =>
      repeats(wanted.filters, sighting.selection.filters),
    );
    const links = linksOf(
      project,
      { table: toParent.table, from: toParent.column, to: toTarget.column },
      value,
      stored,
      to,
    );
    const keys = links.entries
      .map(({ values }) => field(values, toTarget.column))
      .filter((key) => key !== null);
    if (keys.includes(undefined)) giveUp(INCOMPLETE);
    const question = questionFor([testOf(to, 'in', keys.map(String))]);
    const match = firstOf([main, ...keyless()].map((table) => () => matchIn(table, question)));
    const time = Math.min(match.time, links.time);
    return {
      isMany: true,
      match: {
        ...match,
        time,
        stale: match.stale || links.stale,
        writes: [...match.writes, ...links.writes],
      },
    };
  }

  const junction = junctionOf(parent, embed, options);
  if (!junction)
    return (entry) => (relation ? byRelation(entry, relation) : withoutRelation(entry));
  const linkWrites = project.table(junction[0].table).writes;
  return (entry) => {
    const seenAt = storedIn(entry, () => false)[0]?.sighting.time ?? 0;
    const ways = [() => byJunction(entry, junction)];
    return firstOf(
      linkWrites.some((write) => timeOf(write) > seenAt)
        ? ways
        : [() => withoutRelation(entry), ...ways],
    );
  };
}
