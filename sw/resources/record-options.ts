/** What a resource can say of its records, so that a queued write shows as the server would show it. */

// A configuration reads the fields of its own API's records, whose types only it knows.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Fields = Record<string, any>;

/** What a function in the configuration is told of a write. */
export interface WriteContext {
  /** The fields that the app sent, without their envelope. */
  body: Fields;
  /** The values of the `:name` segments in the resource's URL. */
  params: Record<string, string>;
  /** The claims of the JWT in the write's `Authorization`, if it has one. */
  claims: Fields | undefined;
  /** The JSON of one of this user's stored reads; `undefined` if there is none. It makes no request. */
  read(url: string): Promise<Fields | undefined>;
}

export type ServerFields = Fields | ((write: WriteContext) => Fields | Promise<Fields>);

/** The fields that an action changes; `null` if it removes the record. */
export type Action =
  Fields | null | ((record: Fields, write: WriteContext) => Fields | null | Promise<Fields | null>);

export interface Relation {
  resource: string;
  /** The field beside the embedded record that holds its key, such as `authorId`. */
  key?: string;
}

/** Whether the list holds the record. `params` has the values of each `:name` in its URL. */
export type Membership = (record: Fields, params: Record<string, string>) => unknown;

export interface RecordOptions {
  /** The order of a list that asks for none: fields as in `'-pinned,title'`, or where new records go. */
  order?: 'newest-first' | 'oldest-first' | (string & {});
  /** The fields that the server gives a new record. They are shown, and never sent. */
  defaults?: ServerFields;
  /** The fields that the server sets at every create and edit, such as `updatedAt`. */
  stamps?: ServerFields;
  /** What a request beneath a record does to it, under a name such as `'POST like'`; or elsewhere, `'POST /likes/:id'`. */
  actions?: Record<string, Action>;
  /** The fields that embed records of other resources, each with its resource's name. */
  relations?: Record<string, string | Relation>;
  /** More URLs that list these records. With `true`, only the server knows which. */
  lists?: Record<string, true | Membership>;
  /** More URLs that each give one of these records, such as `/api/me`. */
  aliases?: string[];
  /** Its reads are the same for everyone, with or without a token. */
  public?: boolean;
  /** What a PUT does with the fields that it leaves out. Default: as observed, or as the dialect says. */
  put?: 'keeps' | 'drops';
}
