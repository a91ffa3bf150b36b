import type { Json } from '../../core/json.js';
import type { DIALECT_NAMES } from '../names.js';

/** Each has a folder beside this file, and a script of its own. */
export type DialectName = (typeof DIALECT_NAMES)[number];

export type Operator =
  | 'eq'
  | 'ne'
  | 'lt'
  | 'lte'
  | 'gt'
  | 'gte'
  | 'in'
  | 'contains'
  | 'startsWith'
  | 'endsWith'
  | 'truthy'
  | 'regex'
  | 'search'
  | 'where';

export type FieldType = 'text' | 'number' | 'boolean' | 'date' | 'time';

/** How a server reads list queries and writes list replies. See docs/reference/dialects.md. */
export interface Dialect {
  /** The built-in dialect that this one adds to. */
  extends?: DialectName;
  /** The type of the ids that the server gives. */
  idType?: 'number' | 'string';
  /** The field that wraps one item; `null` for a bare item. */
  item?: string | null;
  /** A PUT drops the fields that it leaves out. */
  putReplaces?: boolean;
  /** What the reply to a DELETE holds: the record, or `{}`. Default: nothing, with a 204. */
  deleteReply?: 'record' | 'empty';
  /** A new record goes last in a list that asks for no order. */
  appends?: boolean;
  /**
   * Parameter names, in which `*` stands for a field. The first match wins. An array gives the
   * operator and then its field; `null` marks a parameter that is never answered.
   */
  filters?: Record<string, Operator | [Operator, ...string[]] | null>;
  /** Fields that are compared only with values that a stored row has, as other rows may be hidden. */
  choices?: string[];
  /** Parameters that the server ignores when they are empty, as a form sends them. */
  ignoresEmpty?: string[];
  /** For `django`: each field's lookups, as in the view's `filterset_fields`. */
  lookups?: Record<string, string[]>;
  /** Each field's type, or the values that it may have. `number` covers decimals sent as text. */
  fields?: Record<string, FieldType | (string | number)[]>;
  /** For `django` and `feathers`: settles where nulls go, and how text compares. */
  database?: 'sqlite' | 'postgresql' | 'memory';
  /** How a parameter's text is compared with a row's value. Default: `typed`; for `feathers`, as replies show. */
  compare?: 'typed' | 'text' | 'literal';
  /** How text is ordered. Without it, queries that depend on that order are not answered. */
  collation?: 'binary' | 'locale';
  /** The field of a row that holds the fields to filter and sort by. */
  fieldsIn?: string;
  /** Queries that are never answered, tested against `url.search`. */
  except?: RegExp;
  sort?: {
    /** Holds the fields, as in `title,-views`. */
    param?: string;
    /** The only fields that the server sorts by. */
    fields?: string[];
    /** The parameter that holds the directions instead, as in `asc,desc`. */
    order?: string;
    /** Each field is a parameter of its own, as in `sort=title&sort=views,desc`. */
    pairs?: boolean;
    /** What follows a field to make it rise, and to make it fall, as in `[':asc', ':desc']`. */
    suffixes?: [rising: string, falling: string];
    /** Where nulls go. Without it, a field that holds one is not sorted. */
    nulls?: 'high' | 'low' | 'last' | 'falsy';
    /** Rows that tie stay in the server's own order. Without it, a tie is not answered. */
    stable?: boolean;
  };
  paging?: {
    page?: string;
    /** Default: 1. */
    firstPage?: 0 | 1;
    offset?: string;
    end?: string;
    /** For `django` and `laravel`. */
    cursor?: string;
    size?: string;
    defaultSize?: number;
    maxSize?: number;
    /** Without paging parameters, the reply is a bare array of every row. */
    optional?: boolean;
    /** What a page past the end holds. Without it, such a page is not answered. */
    pastEnd?: 'empty' | 'last';
    /** How the server spells the URL of another page. `alone` is for `laravel`. Default: `in-place`. */
    links?: 'in-place' | 'appended' | 'sorted' | 'alone';
  };
  /** The body of a list, with variables such as `$rows` and `$total`. Default: `$rows`. */
  list?: Json;
  /** Paging headers under lower-case names, with the same variables. */
  headers?: Record<string, string>;
  /** @internal The resource's key field, if it names one. */
  id?: string;
}
