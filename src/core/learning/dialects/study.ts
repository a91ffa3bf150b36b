/** One collection on a real server, and how a dialect's answers compare with the server's. */
import { BUILT_IN } from '../../../backends/dialects/built-in.js';
import { compile } from '../../../backends/dialects/described/index.js';
import type { Dialect, DialectName } from '../../../backends/dialects/dialect.js';
import type { CompiledDialect, SeenList } from '../../../backends/dialects/plan.js';
import { fromRows } from '../../../backends/rest/from-rows.js';
import { pageAfter, type Page } from '../../http/further-pages.js';
import type { Row } from '../../json.js';
import { findRows } from '../../records/shapes.js';
import { totalOf } from '../../records/totals.js';
import {
  tallyOf,
  urlFor,
  type Answerer,
  type Evidence,
  type Query,
  type ServerReply,
  type Subject,
  type Tally,
} from './trial.js';

const MAX_PAGES = 60;

/** A collection that has been read whole, in the server's own order. */
export interface Study extends Subject {
  rows: Row[];
  pages: SeenList[];
}

export function compiled(dialect: DialectName | Dialect): CompiledDialect {
  if (typeof dialect === 'string') return compile(BUILT_IN[dialect]);
  return dialect.extends ? compiled(dialect.extends).extend(dialect) : compile(dialect);
}

export const rowsIn = ({ listPath }: Subject, reply?: ServerReply): Row[] | undefined =>
  reply?.status === 200 ? findRows(reply.body, listPath)?.rows : undefined;

export const rowsFor = async (subject: Subject, query: Query): Promise<Row[] | undefined> =>
  rowsIn(subject, await subject.ask(urlFor(subject, query)));

/** Why a reply gave no list. */
export function whyUnread(reply?: ServerReply): string {
  if (!reply) return 'the limit on requests was reached';
  if (!reply.status) return 'the browser could not read its reply';
  return reply.status < 300
    ? 'its reply is not a list of records'
    : `the server answered ${reply.status}`;
}

/** Follows the pages as priming does. Resolves to the reason if it cannot get them all. */
export async function readWhole(
  subject: Subject,
  dialect?: CompiledDialect,
  first: Query = [],
): Promise<Study | string> {
  const pages: SeenList[] = [];
  for (let url: URL | undefined = urlFor(subject, first); url;) {
    if (pages.length === MAX_PAGES) return `it has over ${MAX_PAGES} pages`;
    const reply: ServerReply | undefined = await subject.ask(url);
    const list = reply?.status === 200 ? findRows(reply.body, subject.listPath) : undefined;
    if (!reply || !list) return whyUnread(reply);
    const { body, headers } = reply;
    pages.push({
      body,
      headers,
      params: [...url.searchParams],
      rows: list.rows,
      time: pages.length,
    });
    const page: Page = {
      body,
      headers,
      url,
      length: list.rows.length,
      total: totalOf(reply, list.path),
    };
    url = list.rows.length ? pageAfter(page, dialect) : undefined;
  }
  return { ...subject, rows: pages.flatMap(({ rows }) => rows), pages };
}

/** What the worker would answer from the whole collection. */
export function answererOf(study: Study, description: DialectName | Dialect): Answerer {
  const { rows, pages } = study;
  const dialect = compiled(description);
  const collection = fromRows(dialect, rows, pages);
  return ({ query }) => {
    const plan = dialect.plan(urlFor(study, query), pages);
    const reply = plan && collection.reply(plan, pages[0]);
    if (!reply) return undefined;
    // A link names the server as it calls itself, which only its own links can show.
    const { link, ...headers } = reply.headers;
    return { status: 200, body: reply.body, headers };
  };
}

export const tally = (study: Study, dialect: DialectName | Dialect, evidence: Evidence[]): Tally =>
  tallyOf(answererOf(study, dialect), evidence);
