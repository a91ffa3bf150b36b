/** All that is known of the tables that one request involves, in one schema. */
import { timeOf, type Written } from '../../model/mutation.js';
import { isWhole, loosePage, pageOf, rowLimitIn, type RowLimit } from '../../model/pages.js';
import { inUsualOrder, type Embed } from '../../model/selection.js';
import type { Sighting } from '../../model/sighting.js';
import { Table } from '../../model/table.js';
import { tablesOf, type Tables } from '../../model/tables.js';
import type { StoredTables } from '../engine.js';
import { schemaOf } from './requests/calls.js';
import { withinList } from './lists.js';
import { mutationOf } from './writes/mutations.js';
import { baseOf, type PostgrestOptions } from './options.js';
import { targetOf } from './relations/references.js';
import { relationOf, type Embedding, type Relation } from './relations/relations.js';
import { TableSchema } from './schema.js';
import { routeOf } from './requests/selection.js';
import { sightingsIn } from './sightings.js';

function added<T>(lists: Map<string, T[]>, name: string, item: T): void {
  if (!lists.has(name)) lists.set(name, []);
  lists.get(name)!.push(item);
}

export function remembered<T>(values: Map<string, T>, name: string, make: () => T): T {
  if (!values.has(name)) values.set(name, make());
  return values.get(name)!;
}

export class Project {
  readonly options: PostgrestOptions;
  readonly rowLimit: RowLimit;
  readonly #storedTables: StoredTables<PostgrestOptions>;
  readonly #schema: string;
  /** By table: its own replies, and its rows within others'. */
  readonly #replies = new Map<string, Sighting[]>();
  readonly #inner = new Map<string, Sighting[]>();
  readonly #embeddings = new Map<string, Embedding[]>();
  readonly #views = new Map<string, Tables<TableSchema>>();
  readonly #relations = new Map<string, Relation | undefined>();

  constructor(storedTables: StoredTables<PostgrestOptions>, schema: string, tables: string[]) {
    this.options = storedTables.options;
    this.#storedTables = storedTables;
    this.#schema = schema;
    for (const table of tables) {
      const snapshots = this.#holding(table).snapshots.filter(
        (one) => schemaOf(one.call) === schema,
      );
      this.#replies.set(table, snapshots.flatMap(sightingsIn));
      for (const sighting of this.#replies.get(table)!) this.#gather(table, sighting);
    }
    const all = [...this.#replies.values(), ...this.#inner.values()].flat();
    this.rowLimit = rowLimitIn(all, this.options.maxRows);
  }

  #holding(table: string) {
    return this.#storedTables.of(encodeURIComponent(table));
  }

  #gather(table: string, { rows }: Sighting): void {
    for (const { values, embedded: all } of rows) {
      for (const embedded of all) {
        const target = targetOf(table, embedded.embed, this.options);
        added(this.#embeddings, `${table} ${routeOf(embedded.embed)}`, { values, embedded });
        added(this.#inner, target, embedded.sighting);
        this.#gather(target, embedded.sighting);
      }
    }
  }

  #makeViews(name: string): Tables<TableSchema> {
    const base = baseOf(name, this.options);
    const { id = this.#holding(base).id ?? 'id', order } = this.#holding(name);
    const writes = [...new Set([name, base])]
      .flatMap((table) => this.#holding(table).writes)
      .filter(({ statement }) => schemaOf(statement) === this.#schema)
      .map(({ statement, ...when }): Written => ({ ...when, mutation: mutationOf(statement) }))
      .sort((a, b) => timeOf(a) - timeOf(b) || 0);
    const [replies = [], inner = []] = [this.#replies.get(name), this.#inner.get(name)];
    const schema = new TableSchema(name, id, [...replies, ...inner], writes, this.options);
    const pages = replies
      .map((one) => ({ ...one, selection: withinList(name, one.selection, this.options) }))
      .map((sighting) => pageOf(sighting, schema, this.rowLimit))
      // A whole reply can be sorted anew. Of a part, only the resource says which rows it has.
      .map((page) =>
        isWhole(page) ? page : { ...page, selection: inUsualOrder(page.selection, order, id) },
      );
    // A write may move one of the table's own rows into a view that has only some.
    const isList = name !== base && Object.hasOwn(this.options.lists ?? {}, name);
    const others = isList ? (this.#replies.get(base) ?? []) : [];
    const loose = [...inner, ...others].map((sighting) => loosePage(sighting, sighting.rows));
    return tablesOf(schema, pages, writes, loose);
  }

  views(name: string): Tables<TableSchema> {
    return remembered(this.#views, name, () => this.#makeViews(name));
  }

  table(name: string): Table<TableSchema> {
    return this.views(name).main;
  }

  embeddings(parent: string, route: string): Embedding[] {
    return this.#embeddings.get(`${parent} ${route}`) ?? [];
  }

  relation(parent: string, embed: Embed): Relation | undefined {
    const name = `${parent} ${routeOf(embed)}`;
    return remembered(this.#relations, name, () => relationOf(this, parent, embed));
  }
}

/** By the first reply that it rests on, so that it goes when that leaves memory. */
const projects = new WeakMap<object, Map<string, { basis: unknown[]; project: Project }>>();

/** The same object for as long as nothing that it rests on changes. */
export function projectOf(
  storedTables: StoredTables<PostgrestOptions>,
  schema: string,
  tables: string[],
): Project {
  const held = tables.map((table) => storedTables.of(encodeURIComponent(table)));
  const snapshots = held.flatMap((holding) => holding.snapshots);
  const writes = held.flatMap((holding) => holding.writes);
  const basis = [...snapshots, ...writes.flatMap((one) => [one.statement, one.time, one.stale])];
  const [anchor = {}] = snapshots;
  if (!projects.has(anchor)) projects.set(anchor, new Map());
  const [known, name] = [projects.get(anchor)!, `${schema} ${tables}`];
  const old = known.get(name)?.basis;
  if (old?.length !== basis.length || basis.some((part, i) => part !== old[i]))
    known.set(name, { basis, project: new Project(storedTables, schema, tables) });
  return known.get(name)!.project;
}
