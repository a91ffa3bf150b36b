/** One collection on a real server, and how a dialect's answers compare with the server's. */
import { BUILT_IN } from '../../backends/dialects/built-in.js';
import { compile } from '../../backends/dialects/described/index.js';
import type { Dialect, DialectName } from '../../backends/dialects/dialect.js';
import type { CompiledDialect, ListReply, SeenList } from '../../backends/dialects/plan.js';
import { pageAfter, type Page } from '../further-pages.js';
import { sameJson, type Row } from '../json.js';
import { findRows } from '../shapes.js';
import { totalOf } from '../totals.js';

const MAX_PAGES = 60;

export interface Reply extends ListReply {
  status: number;
}

/** Makes a GET. Resolves to nothing once no more may be made. */
export type Ask = (url: URL, headers?: Record<string, string>) => Promise<Reply | undefined>;

export type Query = [name: string, value: string][];

export interface Subject {
  url: URL;
  ask: Ask;
  /** The path of the rows in a list, if it is known. */
  listPath?: string | null;
}

/** A collection that has been read whole, in the server's own order. */
export interface Study extends Subject {
  rows: Row[];
  pages: SeenList[];
}

export type Verdict = 'right' | 'refused' | 'wrong';

export function compiled(dialect: DialectName | Dialect): CompiledDialect {
  if (typeof dialect === 'string') return compile(BUILT_IN[dialect]);
  return dialect.extends ? compiled(dialect.extends).extend!(dialect) : compile(dialect);
}

export function urlFor({ url }: Pick<Subject, 'url'>, query: Query): URL {
  const asked = new URL(url);
  // Most clients leave these as they are, and some servers read them only so.
  asked.search = `${new URLSearchParams(query)}`.replace(/%(24|2C|3A|5B|5D)/g, decodeURIComponent);
  return asked;
}

export const rowsIn = ({ listPath }: Subject, reply?: Reply): Row[] | undefined =>
  reply?.status === 200 ? findRows(reply.body, listPath)?.rows : undefined;

export const rowsFor = async (subject: Subject, query: Query): Promise<Row[] | undefined> =>
  rowsIn(subject, await subject.ask(urlFor(subject, query)));

/** Why a reply gave no list. */
export function whyUnread(reply?: Reply): string {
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
    const reply: Reply | undefined = await subject.ask(url);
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
export function answerTo(
  { rows, pages }: Study,
  dialect: CompiledDialect,
  url: URL,
): ListReply | undefined {
  const plan = dialect.plan(url, pages);
  const selected = plan?.select(rows, true);
  if (!plan || !selected) return undefined;
  const page =
    plan.cursor?.pageOf(selected) ?? selected.slice(plan.window?.start, plan.window?.end);
  return plan.render(page, selected.length, pages[0]);
}

export function verdictOn(
  study: Study,
  dialect: CompiledDialect,
  query: Query,
  reply: Reply,
): Verdict {
  const answer = answerTo(study, dialect, urlFor(study, query));
  if (!answer) return 'refused';
  // A link names the server as it calls itself, which only its own links can show.
  const hasItsHeaders = Object.entries(answer.headers).every(
    ([name, value]) => name === 'link' || reply.headers[name] === value,
  );
  return reply.status === 200 && hasItsHeaders && sameJson(answer.body, reply.body)
    ? 'right'
    : 'wrong';
}

export interface Evidence {
  query: Query;
  reply: Reply;
}

export async function gather(subject: Subject, queries: Query[]): Promise<Evidence[]> {
  const replies = await Promise.all(queries.map((query) => subject.ask(urlFor(subject, query))));
  // A server in trouble, or one that knows nobody, says nothing of the query.
  const isTelling = ({ status }: Reply) => ![401, 429, 502, 503, 504].includes(status);
  return replies.flatMap((reply, i) =>
    reply && isTelling(reply) ? { query: queries[i]!, reply } : [],
  );
}

export type Tally<Each = Evidence> = Record<Verdict, Each[]>;

export function tally(study: Study, dialect: DialectName | Dialect, evidence: Evidence[]): Tally {
  const ready = compiled(dialect);
  const counts: Tally = { right: [], refused: [], wrong: [] };
  for (const each of evidence) counts[verdictOn(study, ready, each.query, each.reply)].push(each);
  return counts;
}

/** The wrong query without each parameter that it does not need in order to be wrong. */
export async function smallest(
  study: Study,
  dialect: DialectName | Dialect,
  wrong: Evidence[],
): Promise<Evidence> {
  // A term with a space may be wrong for the space alone, so it says less of what is amiss.
  const cost = ({ query }: Evidence) =>
    query.length + (query.some(([, value]) => value.includes(' ')) ? 0.5 : 0);
  let least = wrong.reduce((best, each) => (cost(each) < cost(best) ? each : best));
  for (const pair of least.query) {
    const fewer = await gather(study, [least.query.filter((other) => other !== pair)]);
    least = tally(study, dialect, fewer).wrong[0] ?? least;
  }
  return least;
}
