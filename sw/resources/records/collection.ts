/** The index of one user's collection: built from stored replies when first needed, then kept up. */
import { printJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import {
  itemCopy,
  listCopy,
  TABLE,
  tableCopy,
  type ItemCopy,
  type ListCopy,
} from '../../../src/backends/rest/copies.js';
import type { CollectionState } from '../../../src/backends/rest/collection-state.js';
import type { Platform } from '../../platform/platform.js';
import { changeKey, parseKey, placePrefix, type Key } from '../../storage/entries/key.js';
import { OVERHEAD_BYTES } from '../../storage/memory.js';
import type { EntryInfo } from '../../storage/entries/store.js';
import type { User } from '../../storage/user.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';
import { extraListCopy, hasOwnRecords } from './reads/extra-lists.js';
import { byTime, ChangeLog } from './change-log.js';
import type { ServerFactStore, ServerFacts } from './server-facts.js';
import { collectionStateOf, readingOf, type Reading } from './collection-state.js';

/** Parsed rows, their maps and their sort orders, as a multiple of their bytes. */
const INDEX_FACTOR = 4;
/** How many items newer than a list are read, to bring its rows up to date. */
const MAX_ITEMS = 200;
/** The index is weighed again after this many changes. */
const CHANGES_PER_WEIGHING = 100;

/** What a collection needs of the one that keeps it. */
export interface Keeper {
  platform: Platform;
  serverFacts: ServerFactStore;
  catalog: Catalog;
  /** Whether the entry is one of this collection's lists, items or changes. */
  owns(key: Key): boolean;
  weighs(bytes: number): void;
  recorded(change: ConfirmedChange): void;
}

export class Collection {
  /** By the text of their keys. */
  readonly lists = new Map<string, EntryInfo>();
  readonly items = new Map<string, EntryInfo>();
  readonly changes = new ChangeLog();
  newestListTime = 0;
  readonly #keeper: Keeper;
  /** `null` stands for a reply that holds no records. */
  readonly #copies = new Map<string, ListCopy | ItemCopy | null>();
  /** The parameters that were withdrawn when those were parsed. */
  #withdrawn?: string[][];
  #sources?: EntryInfo[];
  #known?: { knowledge: CollectionState; variant: string; serverFacts: ServerFacts };
  #loading?: Promise<unknown>;
  /** Until the first listing has come: the keys heard of, which are newer than it. */
  #heardEarly? = new Set<string>();
  #busy?: Promise<unknown>;

  constructor(
    readonly resource: Resource,
    readonly user: User,
    readonly place: string,
    keeper: Keeper,
  ) {
    this.#keeper = keeper;
  }

  /** Takes in a new, changed or (without `info`) removed entry. */
  hear(key: Key, info?: EntryInfo, sameBody?: boolean): void {
    this.#heardEarly?.add(key.text);
    this.#known = undefined;
    if (info?.change || this.changes.byKey.has(key.text)) this.changes.hear(key.text, info);
    else this.#hearOfReply(key, info, sameBody);
  }

  #hearOfReply({ text, place }: Key, info?: EntryInfo, sameBody?: boolean): void {
    const isList = this.#isList(place);
    const infos = isList ? this.lists : this.items;
    const copy = this.#copies.get(text);
    this.#sources = undefined;
    this.#copies.delete(text);
    this.items.delete(text);
    if (!info) return void this.lists.delete(text);
    if (!isList) this.lists.delete(text);
    infos.set(text, info);
    if (copy && sameBody) this.#copies.set(text, { ...copy, time: info.time, stale: info.stale });
    if (isList) this.newestListTime = Math.max(this.newestListTime, info.time);
  }

  #isList(place: string): boolean {
    if (place === this.place) return true;
    const { extraLists } = this.#keeper.serverFacts.of(this.resource);
    if (!extraLists && !this.resource.lists.length) return false;
    const { id } = this.#keeper.catalog.locate(place) ?? {};
    return id === undefined || !!extraLists?.includes(id);
  }

  /** Takes in that a path which looks like an item's has been seen to hold a list. */
  findLists(): void {
    for (const info of [...this.items.values()]) {
      const key = parseKey(info.key);
      if (this.#isList(key.place)) this.hear(key, info);
    }
  }

  /** The places of its stored replies that are not beneath it. */
  placesElsewhere(): string[] {
    const places = [...this.lists.keys(), ...this.items.keys()].map((key) => parseKey(key).place);
    return [...new Set(places)].filter((place) => !`${place}/`.startsWith(`${this.place}/`));
  }

  #infoOf(key: string): EntryInfo | undefined {
    return this.lists.get(key) ?? this.items.get(key);
  }

  async #load(): Promise<void> {
    const { cache, lists, items, aliases, config, ending } = this.resource;
    const others = config.itemUrl || ending ? [...lists, items] : lists;
    const roots = [
      this.place,
      ...aliases.map(placeOf),
      ...others.map(({ url }) => placeOf(url).split('/:')[0]!),
    ];
    const [infos] = await Promise.all([
      Promise.all(roots.map((root) => cache.store.list(placePrefix(this.user, root)))),
      this.#keeper.serverFacts.load(this.resource),
    ]);
    const heard = this.#heardEarly!;
    this.#heardEarly = undefined;
    for (const info of infos.flat()) {
      const key = parseKey(info.key);
      if (!heard.has(key.text) && this.#keeper.owns(key)) this.hear(key, info);
    }
    this.#weigh();
  }

  #weigh(): void {
    let bytes = (this.lists.size + this.items.size + this.changes.byKey.size + 1) * OVERHEAD_BYTES;
    for (const key of this.#copies.keys()) bytes += this.#infoOf(key)!.size * INDEX_FACTOR;
    this.#keeper.weighs(bytes);
  }

  /** Whether the index can tell that no such entry exists, which saves asking the disk. */
  lacks(key: Key): boolean {
    return !this.#heardEarly && !this.#infoOf(key.text) && this.#keeper.owns(key);
  }

  /** Makes reads wait for this work, which may change what the collection holds. */
  waitFor(work: Promise<unknown>): void {
    const busy: Promise<unknown> = Promise.allSettled([this.#busy, work]).then(
      () => this.#busy === busy && (this.#busy = undefined),
    );
    this.#busy = busy;
  }

  /** Resolves once the entries' info is here. `inside` is for work that reads are waiting for. */
  async ready(inside?: boolean): Promise<void> {
    if (this.#heardEarly)
      await (this.#loading ??= this.#load().finally(() => (this.#loading = undefined)));
    if (this.#busy && !inside) await this.#busy;
    await this.resource.cache.settled();
  }

  /** The lists, and for a dialect the items that are newer than one of them. */
  #findSources(): EntryInfo[] {
    const lists = [...this.lists.values()].sort(byTime);
    const since = this.resource.format.dialect ? (lists[0]?.time ?? Infinity) : Infinity;
    const items = [...this.items.values()].filter(({ time }) => time > since);
    return [...lists, ...items.sort(byTime).slice(-MAX_ITEMS)];
  }

  #unparsed(): EntryInfo[] {
    const { withdrawn } = this.resource.format;
    if (withdrawn !== this.#withdrawn) this.#copies.clear();
    this.#withdrawn = withdrawn;
    return (this.#sources ??= this.#findSources()).filter(({ key }) => !this.#copies.has(key));
  }

  #copyOf(reading: Reading): ListCopy | ItemCopy | undefined {
    const { resource } = this;
    if (!this.lists.has(reading.key.text)) return itemCopy(reading, resource.format);
    if (reading.key.extra === TABLE) return tableCopy(reading, resource.format);
    const place = this.#keeper.catalog.locate(new URL(reading.url))!;
    return place.id === undefined && !place.extraList
      ? listCopy(reading, resource.format)
      : extraListCopy(reading, place, this.#keeper.serverFacts.of(resource));
  }

  /** A list that nobody declared counts only while its rows are like those seen since. */
  #isOwnList(list: ListCopy): boolean {
    const { catalog, serverFacts } = this.#keeper;
    return (
      !list.isExtraList ||
      !!catalog.locate(parseKey(list.key).place)?.extraList ||
      hasOwnRecords(list, this.resource, serverFacts.of(this.resource))
    );
  }

  async #parse(info: EntryInfo): Promise<void> {
    const { resource } = this;
    const { key } = info;
    const entry = await resource.cache.store.get(key);
    if (this.#copies.has(key) || this.#infoOf(key) !== info) return;
    const copy = entry && entry.status < 300 && this.#copyOf(readingOf(entry));
    this.#copies.set(key, copy || null);
    if (copy && 'rows' in copy) this.#keeper.serverFacts.learnFrom(resource, copy);
  }

  #knowledgeFrom(sources: EntryInfo[]): CollectionState {
    const copies = sources.flatMap(({ key }) => this.#copies.get(key) ?? []);
    const lists = copies.filter(
      (copy): copy is ListCopy => 'rows' in copy && this.#isOwnList(copy),
    );
    const items = copies.filter((copy) => 'row' in copy);
    return collectionStateOf(
      this.#keeper.serverFacts,
      this.resource,
      lists,
      items,
      this.changes.inOrder(),
    );
  }

  /** The same object for as long as nothing that it rests on changes. */
  #knowledgeFor(headers: Headers, isRead?: boolean): CollectionState {
    const sources = this.#sources!;
    const suits = sources.map(
      // A write has headers of its own, so for one only what the server says it varies by counts.
      (info) => this.resource.cache.suits(isRead ? info : { ...info, asked: undefined }, headers),
    );
    const [variant, serverFacts] = [suits.join(), this.#keeper.serverFacts.of(this.resource)];
    if (this.#known?.variant !== variant || this.#known.serverFacts !== serverFacts) {
      const knowledge = this.#knowledgeFrom(sources.filter((_, i) => suits[i]));
      this.#known = { knowledge, variant, serverFacts };
    }
    return this.#known.knowledge;
  }

  /** All that is known, in the variants that suit these request headers. */
  async know(headers: Headers, inside?: boolean, isRead?: boolean): Promise<CollectionState> {
    await this.ready(inside);
    // More may be stored while these are read.
    for (let unparsed = this.#unparsed(); unparsed.length; unparsed = this.#unparsed()) {
      await Promise.all(unparsed.map((info) => this.#parse(info)));
      this.#weigh();
    }
    return this.#knowledgeFor(headers, isRead);
  }

  /** Resolves once it is saved. If it cannot be, the snapshots that it would correct are removed. */
  async record(change: ConfirmedChange): Promise<void> {
    const { resource, user, place } = this;
    const { tolerate } = this.#keeper.platform;
    const { state, time, ...edit } = change;
    const entry = {
      url: place,
      time,
      status: 0,
      headers: [],
      body: new ArrayBuffer(0),
      change: printJson(edit),
      write: edit.write,
    };
    this.#keeper.recorded(change);
    try {
      await resource.cache.put(changeKey(user, place, time, edit.id), entry);
    } catch (error) {
      tolerate('write-unshown')(error);
      await resource.cache.sweep({ user, beneath: place }, 'removed').catch(tolerate('purge'));
    }
    if (this.changes.byKey.size % CHANGES_PER_WEIGHING === 0) this.#weigh();
  }
}
