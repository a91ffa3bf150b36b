/** Gives rows the form that a selection asks for, and keeps account of what that rests on. */
import { field, type Json, type Row } from '../../core/json.js';
import { giveUp } from '../../model/doubt.js';
import type { TableRow } from '../../model/table-row.js';
import type { Written } from '../../model/mutation.js';
import type { Match, TableQuery } from '../../model/table-query.js';
import type { Embed, Selection } from '../../model/selection.js';
import { embedFinder, type FindEmbedded } from './relations/embeds.js';
import { toDeclare } from './options.js';
import type { Project } from './project.js';
import { targetOf } from './relations/references.js';
import { isCount } from './requests/selection.js';

export class Shaper {
  /** Of the oldest reply that was used. */
  time = Infinity;
  stale = false;
  advice?: string;
  readonly writes = new Set<Written>();
  readonly #finders = new Map<Embed, FindEmbedded>();

  constructor(readonly project: Project) {}

  use(match: Match): TableRow[] {
    this.time = Math.min(this.time, match.time);
    this.stale ||= !!match.stale || match.writes.some(({ stale }) => stale);
    for (const write of match.writes) this.writes.add(write);
    return match.entries;
  }

  /** The test that the selection's `!inner` embeds make, if it has any. */
  keeps(table: string, { embeds }: Selection): TableQuery['keeps'] {
    const inner = embeds.filter(({ isInner }) => isInner);
    if (inner.some(({ selection }) => isCount(selection))) giveUp();
    const has = (entry: TableRow, embed: Embed) => {
      const { match } = this.#find(table, embed, entry);
      return !!match && this.use(match).length > 0;
    };
    return inner.length ? (entry) => inner.every((embed) => has(entry, embed)) : undefined;
  }

  #find(table: string, embed: Embed, entry: TableRow) {
    const { project } = this;
    if (!this.#finders.has(embed)) {
      if (project.table(table).schema.has(targetOf(table, embed, project.options)))
        this.advice = toDeclare(
          `Nothing names the table that ${table}.${embed.name} points to, so writes to it do not show in that embed.`,
          `references: { '${table}.${embed.name}': 'its table' }`,
        ).advice;
      const keeps = this.keeps(targetOf(table, embed, project.options), embed.selection);
      this.#finders.set(embed, embedFinder(project, table, embed, keeps));
    }
    return this.#finders.get(embed)!(entry);
  }

  #embedded(table: string, embed: Embed, entry: TableRow): Json {
    const { selection } = embed;
    const { isMany, match } = this.#find(table, embed, entry);
    if (!match) return null;
    const entries = this.use(match);
    const { schema } = match.table;
    if (isCount(selection))
      return isMany && !schema.has('count')
        ? [{ [selection.columns[0]!.as]: match.total! }]
        : giveUp();
    const rows = entries.map((one) => this.row(schema.table, selection, one));
    return isMany ? rows : rows.length > 1 ? giveUp() : (rows[0] ?? null);
  }

  /** A column that the server will fill in is left out. */
  row(table: string, { columns, embeds }: Selection, entry: TableRow): Row {
    const { values } = entry;
    const { schema } = this.project.table(table);
    const own = columns.flatMap(({ column, as }): [string, Json | undefined][] => {
      if (column === '*')
        return (schema.names ?? Object.keys(values)).map((name) => [name, field(values, name)]);
      return schema.has(column) === false ? giveUp() : [[as, field(values, column)]];
    });
    // An embed that selects nothing is only a filter.
    const shown = embeds.filter(
      ({ selection }) => selection.columns.length + selection.embeds.length,
    );
    const all = [...own, ...shown.map((embed) => [embed.as, this.#embedded(table, embed, entry)])];
    return Object.fromEntries(all.filter(([, value]) => value !== undefined)) as Row;
  }
}
