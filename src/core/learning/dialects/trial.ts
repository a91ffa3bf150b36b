/** Puts queries to a real server, and compares its replies with what Larder would answer. For every back end. */
import type { ListReply } from '../../../backends/dialects/plan.js';
import { isRow, printJson, sameJson, type Json } from '../../json.js';
import { pathOf, type Report } from '../reports.js';

export interface ServerReply extends ListReply {
  status: number;
}

/** Makes a GET. Resolves to nothing once no more may be made. */
export type Ask = (url: URL, headers?: Record<string, string>) => Promise<ServerReply | undefined>;

export type Query = [name: string, value: string][];

/** A collection on the server. */
export interface Subject {
  url: URL;
  ask: Ask;
  /** The path of the rows in a list, if it is known. */
  listPath?: string | null;
}

export interface Evidence {
  query: Query;
  reply: ServerReply;
}

/** What a back end would answer under one configuration, with the headers that must agree. Nothing for a refusal. */
export type Answerer<Each = Evidence> = (evidence: Each) => ServerReply | undefined;

export type Tally<Each = Evidence> = Record<'right' | 'refused' | 'wrong', Each[]>;

export function urlFor({ url }: Pick<Subject, 'url'>, query: Query): URL {
  const asked = new URL(url);
  // Most clients leave these as they are, and some servers read them only so.
  asked.search = `${new URLSearchParams(query)}`.replace(/%(24|2C|3A|5B|5D)/g, decodeURIComponent);
  return asked;
}

export async function gather(subject: Subject, queries: Query[]): Promise<Evidence[]> {
  const replies = await Promise.all(queries.map((query) => subject.ask(urlFor(subject, query))));
  // A server in trouble, or one that knows nobody, says nothing of the query.
  const isTelling = ({ status }: ServerReply) => ![401, 429, 502, 503, 504].includes(status);
  return replies.flatMap((reply, i) =>
    reply && isTelling(reply) ? { query: queries[i]!, reply } : [],
  );
}

const MAX_SHOWN = 40;

const shown = (value: Json | undefined) =>
  value === undefined ? 'nothing' : printJson(value).slice(0, MAX_SHOWN);

function firstDifference(
  ours: Json | undefined,
  theirs: Json | undefined,
  path: string,
): string | undefined {
  if (sameJson(ours, theirs)) return undefined;
  if (Array.isArray(ours) && Array.isArray(theirs)) {
    if (ours.length !== theirs.length)
      return `${path} would have ${ours.length} rows, and the server's has ${theirs.length}`;
    return ours.map((row, i) => firstDifference(row, theirs[i], `${path}[${i}]`)).find(Boolean);
  }
  if (isRow(ours) && isRow(theirs))
    return Object.keys({ ...theirs, ...ours })
      .map((name) => firstDifference(ours[name], theirs[name], `${path}.${name}`))
      .find(Boolean);
  return `${path} would be ${shown(ours)}, and the server's is ${shown(theirs)}`;
}

/** Nothing if Larder's answer is the server's. */
function differenceIn(ours: ServerReply, theirs: ServerReply): string | undefined {
  if (ours.status !== theirs.status)
    return `Larder would give a list, and the server answers ${theirs.status}`;
  const named = Object.keys(ours.headers).map((name) => [name, theirs.headers[name] ?? null]);
  return (
    firstDifference(ours.body, theirs.body, 'body') ??
    firstDifference(ours.headers, Object.fromEntries(named) as Json, 'headers')
  );
}

export function tallyOf<Each extends Evidence>(
  answer: Answerer<Each>,
  evidence: Each[],
): Tally<Each> {
  const counts: Tally<Each> = { right: [], refused: [], wrong: [] };
  for (const each of evidence) {
    const ours = answer(each);
    counts[!ours ? 'refused' : differenceIn(ours, each.reply) ? 'wrong' : 'right'].push(each);
  }
  return counts;
}

/** The wrong query without each parameter that it does not need in order to be wrong. */
export async function smallest(
  subject: Subject,
  answer: Answerer,
  wrong: Evidence[],
  keeps = '',
): Promise<Evidence> {
  // A term with a space may be wrong for the space alone, so it says less of what is amiss.
  const cost = ({ query }: Evidence) =>
    query.length + (query.some(([, value]) => value.includes(' ')) ? 0.5 : 0);
  let least = wrong.reduce((best, each) => (cost(each) < cost(best) ? each : best));
  for (const pair of least.query.filter(([name]) => name !== keeps)) {
    const fewer = await gather(subject, [least.query.filter((other) => other !== pair)]);
    least = tallyOf(answer, fewer).wrong[0] ?? least;
  }
  return least;
}

/** One configuration of one collection, as `check` tries it. */
export interface Trial {
  subject: Subject;
  queries: Query[];
  answer: Answerer;
  /** The parameter without which a query may have more than one right answer. */
  tieBreak?: string;
  /** The change that would mend a wrong answer. */
  adviceFor(wrong: Evidence, evidence: Evidence[]): Promise<string>;
}

export async function reportOn({
  subject,
  queries,
  answer,
  tieBreak,
  adviceFor,
}: Trial): Promise<Report> {
  const evidence = await gather(subject, queries);
  const { right, refused, wrong } = tallyOf(answer, evidence);
  const report = { right: right.length, refused: refused.length, wrong: wrong.length };
  if (!wrong.length) return report;
  const least = await smallest(subject, answer, wrong, tieBreak);
  const fault = {
    url: pathOf(urlFor(subject, least.query)),
    problem: differenceIn(answer(least)!, least.reply),
    mend: await adviceFor(least, evidence),
  };
  return { ...report, fault };
}
