/** All that differs between kinds of server. Reading, the outbox and priming are each written once, over this. */
import type { Miss } from '../../src/backends/engine.js';
import type { ConfirmedChange, Edit, PendingChange } from '../../src/backends/rest/changes.js';
import type { Likeness } from '../../src/backends/rest/duplicates.js';
import type { Json, Row } from '../../src/core/json.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import type { Reply } from '../repositories/responses.js';
import type { StoringOptions } from '../repositories/caching/storing.js';
import type { User } from '../storage/user.js';
import type { ResourceMatch } from './catalog.js';
import type { DirectWrite } from './direct-write.js';
import type { Resource } from './resource.js';
import type { Key } from '../storage/entries/key.js';
import type { Entry } from '../storage/entries/store.js';
import type { ListPage } from './priming/list-page.js';

/** What reads show of a write that waits, and what the app is told of it. */
export interface Draft {
  edit: Edit;
  /** The body does not hold the edit's fields, as an action's does not. It is sent as it is. */
  isEffect?: boolean;
  temporaryIds: (string | number)[];
  /** The keys of the stored records that look like the one that it makes. */
  lookAlikes?(likeness: Likeness): string[];
  /** The reply that the server would give. Nothing if that cannot be told. */
  reply(): Promise<Reply | undefined>;
  /** Says what the configuration lacks to show it well. */
  advise?(): void;
}

export interface DraftContext {
  /** The earlier changes of its transaction to this collection. */
  staged: PendingChange[];
  newId(): string | number;
  /** The temporary URLs of the files in its body, in their fields. */
  uploaded?: Row;
}

/** A queued write that the server has taken. */
export interface TakenWrite {
  place: ResourceMatch;
  user: User;
  method: string;
  headers: Headers;
  edit?: Edit;
  effect?: Edit;
  /** Its edit's key is one that Larder gave. */
  hasTemporaryKey: boolean;
}

/** What its reply shows. */
export interface Confirmation {
  change?: ConfirmedChange;
  /** Each temporary key with the server's, for a write that may make several rows. */
  keys?: [temporary: string | number, real: Json][];
  miss?: Miss;
}

export interface BackendReads {
  /** The network, asked for what Larder needs to know beside what the app does. */
  source(network: Repository): Repository;
  /** The request headers that change no reply. */
  idleHeaders: string[];
  /** The read under the key of its stored reply. */
  keyed(query: Query): Query;
  /** The same for a GET that a function of the configuration's asks for, during a write. */
  keyedFor(write: Query, url: URL): Query;
  /** The collections whose writes may show in the read, each with the user who makes them. */
  sourcesOf(query: Query): { place: ResourceMatch; writer: User }[];
  /** From what is stored and queued. */
  localAnswer(query: Query): Promise<Answer | undefined>;
  /** The network's reply with the writes that it cannot know of. Nothing if that cannot be told. */
  withWrites(query: Query, answer: Answer, body: ArrayBuffer): Promise<Answer | undefined>;
  /** Whether the server lacks it only because a write still waits. */
  isAwaited?(query: Query): boolean;
  /** Makes the function that takes note of each reply from `source`. */
  noting(source: Repository): NonNullable<StoringOptions['onReply']>;
  /** For a request of Larder's own, if that needs more than `reads` does. */
  prime?(query: Query, reads: Repository): Promise<Answer | undefined>;
  /** Whether a write to another collection, `target`, may change a read of this URL and not show in it. */
  mayHide?(user: User, url: URL, target: ResourceMatch): boolean;
}

export interface BackendWrites {
  /** Nothing for a write whose effect is unknown. */
  draft(
    query: Query,
    place: ResourceMatch,
    body: ArrayBuffer | undefined,
    context: DraftContext,
  ): Promise<Draft | undefined>;
  confirm(write: TakenWrite, answer: Answer, body: ArrayBuffer | undefined): Promise<Confirmation>;
  /** For a write whose reply was lost or named no record, and whose record has been found. */
  confirmAs(edit: Edit, place: ResourceMatch, row: Row): ConfirmedChange;
  /** The change that has left this as the whole record, or without `row` has deleted it. */
  changeTo(place: ResourceMatch, id: string, row: Row | undefined): ConfirmedChange;
  /** The change made by a write that was not queued. */
  changeMadeBy(
    write: DirectWrite,
    place: ResourceMatch,
    answer: Answer,
  ): Promise<ConfirmedChange | undefined>;
  /** Whether the refusal shows that an earlier attempt had arrived. */
  isRepeat?(edit: Edit, place: ResourceMatch, answer: Answer, body?: ArrayBuffer): boolean;
}

/** How one record is named, read and written. */
export interface BackendRecords {
  /** The key of the one record that a URL names. */
  keyIn(url: URL, place: ResourceMatch): string | undefined;
  /** The GET of the record that this edit, which goes to `url`, is about. */
  rereadOf(
    url: URL,
    place: ResourceMatch,
    id: string,
    edit?: Edit,
  ): { url: string; headers?: Record<string, string> };
  /** The record in the reply to that, or to a write. */
  recordIn(place: ResourceMatch, answer: Answer, body: ArrayBuffer | undefined): Row | undefined;
  /** The envelope around a record's fields in a write's body. */
  pathInBody(body: Row, resource: Resource): string | null;
}

/** One list, with all of its rows. */
export interface WholeList {
  url: URL;
  user: User;
  rows: Row[];
  /** When its first request started. */
  time: number;
  /** Its first page, for the envelope and the headers. */
  first: ListPage;
}

/** What a delta has brought. */
export interface ListChanges {
  rows: Map<string, Row>;
  /** The keys of the rows that are deleted, or no longer pass the list's filters. */
  removed: Set<string>;
}

/** How a list is loaded whole and kept up to date, for pins. */
export interface BackendLists {
  /** The URL of the page after this one. With `restarts`, that is the first page in a steady order. */
  pageAfter(page: ListPage, place: ResourceMatch): { url: URL; restarts?: boolean } | undefined;
  /** Whether this page can be worked out from a table of its list's rows. */
  canDerive(page: ListPage, place: ResourceMatch): boolean;
  /** Where the table of the list at `url` is stored. */
  tableKey(user: User, url: URL): Key;
  tableEntry(list: WholeList, place: ResourceMatch): Pick<Entry, 'url' | 'headers' | 'body'>;
  rowsInTable(entry: Entry): Row[];
  withRows(table: Entry, rows: Row[]): Pick<Entry, 'url' | 'headers' | 'body'>;
  /** The rows after these changes, in the server's order, if that can be told. */
  merged?(entry: Entry, changes: ListChanges, place: ResourceMatch): Row[] | undefined;
  /** The request for the list's rows that have changed since this stamp. With `isAny`, for those of its whole collection. */
  changesUrl(url: URL, since: string, isAny: boolean, place: ResourceMatch): URL;
  /** A small request whose reply counts the list's rows, and one that gives only their keys. */
  countUrl(url: URL, place: ResourceMatch): URL | undefined;
  keysUrl(url: URL, place: ResourceMatch): URL | undefined;
}

export type Backend = BackendReads & BackendWrites & BackendRecords & BackendLists;
