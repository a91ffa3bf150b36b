/**
 * A dialect for a back end that no description fits, such as one whose writes go by a filter. It
 * reads requests and writes replies itself. The worker keeps what it works from, and sends its writes.
 */
import type { Json, Row } from '../core/json.js';
import type { Maybe } from '../model/doubt.js';

/** A request as data, with those of its headers that the engine names. */
export type TableRequest = { method: string; url: string; headers: Record<string, string> };

export interface TableReply {
  status: number;
  headers: Record<string, string>;
  text: string;
}

/** What the server was really asked, and all that it said. */
export interface TableExchange {
  sent: TableRequest;
  result: TableReply;
}

/** A stored reply. The same object for as long as it is in memory. */
export interface Snapshot extends TableReply {
  call: TableRequest;
  time: number;
  stale?: boolean;
}

/** A write, as it is stored. `body` is `null` unless it is JSON; `notes` are the engine's own. */
export type Statement = TableRequest & { body: Json; notes?: Json };

export interface Stated {
  statement: Statement;
  /** When the server took it. Absent while it waits in the outbox. */
  time?: number;
  stale?: boolean;
}

/** What the device has of one collection, for one user. */
export interface StoredTable {
  /** The options of its resource. */
  id?: string;
  idType?: 'number' | 'string';
  order?: string;
  snapshots: Snapshot[];
  /** The confirmed ones, oldest first, and then the pending ones. */
  writes: Stated[];
}

export interface StoredTables<Options> {
  options: Options;
  /** For the names that `collectionsIn` gave. */
  of(name: string): StoredTable;
  /** Whether `text` names a record that the server has not created. */
  isUnsent(text: string): boolean;
}

export interface DerivedAnswer {
  result: TableReply;
  /** It comes from the reply to this very call. */
  isOwn: boolean;
  time: number;
  stale?: boolean;
  /** How many pending writes it shows. */
  pending: number;
  /** How many more may change it. */
  unapplied: number;
  advice?: string;
}

/** The values that the server would choose for a new row. */
export interface Filler {
  newId(): number;
  defaults(row: Row): Promise<Row>;
  /** Those that it sets at every write, whatever the app sent. */
  stamps(row: Row): Promise<Row>;
}

export interface Drafted {
  notes: Json;
  /** The keys of the rows that it makes. Those from `newId` are temporary. */
  creates: (string | number)[];
  /** What the server would answer. */
  reply: Maybe<TableReply>;
  advice?: string;
}

/** A call that makes the server say more than the app asked for, such as the keys of new rows. */
export interface Widening {
  call: TableRequest;
  /** The reply that the app's own call would have had; nothing if that must be sent after all. */
  narrow(result: TableReply): TableReply | undefined;
}

/** A write that the app was told would change rows, and that changed none. */
export interface Miss {
  /** Asks for those rows. */
  read: TableRequest;
  /** Why the write has failed, by the reply to that. Nothing if the rows are as it would leave them. */
  reasonIn(text: string): 'deleted' | 'refused' | undefined;
}

export interface Confirmed {
  notes: Json;
  miss?: Miss;
  /** Each temporary key, with the server's. */
  keys: [temporary: string | number, real: Json][];
}

export interface NextPage {
  url: string;
  /** It is a first page, in the place of the one just loaded. */
  startsAgain: boolean;
}

export interface Engine<Options = object> {
  /** The request headers that change what a call means, in lower case. */
  headers: string[];
  /** Those that the back end's client adds, and that change nothing. */
  idleHeaders: string[];
  /** The last segments of the collections that a call involves. Its own comes first. */
  collectionsIn(url: string, options: Options): string[];
  /** Whether a read may draw on other collections than those. `isWritten`: the app has written to that one. */
  mayDrawOnOthers(url: string, options: Options, isWritten: (name: string) => boolean): boolean;
  answer(call: TableRequest, storedTables: StoredTables<Options>): Maybe<DerivedAnswer>;
  draft(write: Statement, storedTables: StoredTables<Options>, filler: Filler): Promise<Drafted>;
  /** The key that a URL's filters name, if they name one alone. */
  keyIn(url: string, table: Pick<StoredTable, 'id'>): string | undefined;
  /** The URL that reads or writes the record with this key, in the collection at `url`. */
  recordUrl(url: string, key: string, table: Pick<StoredTable, 'id'>): string;
  /** The headers of a read that sees what this write does. */
  readHeaders(write: Statement): Record<string, string>;
  /** What is known of the one record that a write names, before it. */
  recordOf(write: Statement, storedTables: StoredTables<Options>): Row | undefined;
  /** A confirmed write that has left this as the record with this key, or without `row` has deleted it. */
  statementFor(
    url: string,
    key: string,
    row: Row | undefined,
    table: Pick<StoredTable, 'id'>,
  ): Statement;
  /** The notes of a write that has left this as its record. */
  confirmAs(write: Statement, row: Row): Json;
  widen(
    call: TableRequest | Statement,
    table: Pick<StoredTable, 'id'> & { isStored: boolean },
    options: Options,
  ): Widening | undefined;
  /** `sent` is what the server was asked, and `result` its reply: a success, or a repeat's refusal. */
  confirm(
    write: Statement,
    sent: TableRequest,
    result: TableReply,
    table: Pick<StoredTable, 'id'>,
  ): Confirmed;
  /** Whether the server has refused a write only because an earlier attempt had arrived. */
  isRepeat(write: Statement, refusal: TableReply, table: Pick<StoredTable, 'id'>): boolean;
  wholeLists: WholeLists<Options>;
  /** What priming loads after this reply, whose text is left out. */
  nextPage(
    call: TableRequest,
    result: TableReply,
    table: Pick<StoredTable, 'id'>,
    options: Options,
  ): NextPage | undefined;
}

/** How a pin loads a list whole, and keeps it up to date. */
export interface WholeLists<Options> {
  after(
    url: string,
    result: TableReply,
    rows: Row[],
    table: Pick<StoredTable, 'id'>,
    options: Options,
  ): NextPage | undefined;
  /** Whether it asks for all of its rows, each with its key. */
  isTable(url: string, table: Pick<StoredTable, 'id'>): boolean;
  /** The call to which all those rows are stored as the reply. */
  tableUrl(url: string): string;
  /** With `isAny`, for the keys of the whole table's changed rows. */
  changesUrl(
    url: string,
    column: string,
    since: string,
    isAny: boolean,
    table: Pick<StoredTable, 'id'>,
  ): string;
  keysUrl(url: string, table: Pick<StoredTable, 'id'>): string;
}
