/** Compares what a resource's configuration would answer with what its server does. */
import type { Dialect, DialectName } from '../../backends/dialects/dialect.js';
import { sameJson } from '../json.js';
import { itemsOf } from '../http/patterns.js';
import { findRecord, idFieldOf, idOf, type Envelope } from '../records/shapes.js';
import { filterOnNoField, followsOrder } from './assumptions.js';
import { adviceFor, relearnedPaging } from './dialects/mending.js';
import { plainFields, queriesFor } from './dialects/queries.js';
import { faulty, notChecked, summed, untilSteady, type Report } from './reports.js';
import { answererOf, compiled, readWhole, type Study } from './dialects/study.js';
import { reportOn, urlFor, type Ask } from './dialects/trial.js';
import type { Delta } from '../records/stamps.js';
import { faultInDelta } from './delta.js';

const TRIALS = 120;

export interface Described {
  id?: string;
  order?: string;
  url?: string;
  itemUrl?: string;
  envelope?: Envelope;
  dialect?: DialectName | Dialect;
  delta?: string | Delta;
}

const passed = (right: number): Report => ({ right, refused: 0, wrong: 0 });

/** What the records of the collection at `list` lie beneath. */
function itemsPath(list: URL, { url = '', itemUrl }: Described): string {
  if (!itemUrl) return list.pathname;
  const [names, values] = [new URL(url, list), list].map(({ pathname }) => pathname.split('/'));
  const pattern = new URL(itemsOf(itemUrl), list).pathname;
  return pattern.replace(/(?<=\/):\w+/g, (name) => values![names!.indexOf(name)]!);
}

/** A wrong `id` opens one record under another's URL. */
async function checkKeys({ url, ask, rows, pages }: Study, resource: Described): Promise<Report> {
  const { id, envelope, itemUrl } = resource;
  const field = idFieldOf(rows[0], id);
  const listed = pages[0]!.rows;
  const keysBy = (name: string) => new Set(listed.flatMap((row) => idOf(row, name) ?? []));
  if (keysBy(field).size < listed.length) {
    const fitting = plainFields(rows).filter((name) => keysBy(name).size === listed.length);
    return faulty(
      url,
      `its rows do not each have their own ${field}`,
      `set id to ${fitting.length ? `one of ${fitting.join(', ')}` : 'the field that names a row'}`,
    );
  }
  let right = 1;
  for (const key of [...keysBy(field)].slice(0, 3)) {
    const item = new URL(url);
    item.pathname = itemsPath(url, resource).replace(
      /\/?$/,
      (slash) => `/${encodeURIComponent(key)}${slash}`,
    );
    const reply = await ask(item);
    const record =
      reply?.status === 200 ? findRecord(reply.body, field, envelope?.item)?.row : undefined;
    if (itemUrl && reply?.status === 404)
      return faulty(item, 'the server has no such record', 'correct itemUrl');
    if (!record) continue;
    if (idOf(record, field) !== key)
      return faulty(
        item,
        `this is not the row whose ${field} that is`,
        "set id to the field in an item's URL",
      );
    right++;
  }
  return passed(right);
}

function checkOrder({ url, pages }: Study, order: string, id: string): Report {
  const { rows } = pages[0]!;
  const follows = followsOrder(rows, order, id);
  if (follows !== false) return passed(follows ? 1 : 0);
  const fitting = plainFields(rows)
    .flatMap((field) => [field, `-${field}`])
    .find((other) => followsOrder(rows, other, id));
  return faulty(
    url,
    `its rows are not in the order '${order}'`,
    fitting ? `set order: '${fitting}'` : 'correct order, or leave it out',
  );
}

async function checkLists(study: Study, dialect: Dialect, id: string): Promise<Report> {
  const [name, field] = filterOnNoField(dialect, study.rows) ?? [];
  if (name)
    return faulty(
      study.url,
      `the filter ${name} tests ${field}, which no row has`,
      `give it one of ${plainFields(study.rows).join(', ')}`,
    );
  const report = await reportOn({
    subject: study,
    queries: queriesFor(compiled(dialect), study.rows, id, TRIALS),
    answer: answererOf(study, dialect),
    adviceFor: (wrong, evidence) => adviceFor(study, dialect, wrong, evidence),
  });
  return report.right || report.wrong ? report : notChecked('its dialect answered no query');
}

async function checkDelta(
  study: Study,
  dialect: Dialect | undefined,
  id: string,
  delta: Delta,
): Promise<Report> {
  const fault = await faultInDelta(study, dialect && compiled(dialect), id, delta);
  return fault ? faulty(urlFor(study, fault.query), fault.problem, fault.mend) : passed(1);
}

/** Each `newAsk()` remembers no earlier reply. */
export async function checkResource(
  url: URL,
  resource: Described,
  newAsk: () => Ask,
): Promise<Report> {
  const { dialect: given, envelope, order, delta } = resource;
  const dialect = typeof given === 'string' ? { extends: given } : given;
  async function read(): Promise<Study | Report> {
    const subject = { url, ask: newAsk(), listPath: envelope?.list };
    const ready = dialect && compiled(dialect);
    const { size, maxSize } = ready?.paging ?? {};
    let study = await readWhole(subject, ready);
    if (typeof study === 'string' && size && maxSize)
      study = await readWhole(subject, ready, [[size, `${maxSize}`]]);
    if (typeof study !== 'string') return study.rows.length ? study : notChecked('it has no rows');
    const mend = dialect && (await relearnedPaging(subject, dialect));
    return notChecked(mend ? `${study}. To mend it, ${mend.advice}` : study);
  }
  async function check(study: Study): Promise<Report> {
    const id = idFieldOf(study.rows[0], resource.id);
    const keys = await checkKeys(study, resource);
    if (keys.wrong) return keys;
    const ordered = order ? checkOrder(study, order, id) : passed(0);
    const lists = dialect ? await checkLists(study, dialect, id) : passed(0);
    const changes =
      typeof delta === 'object' ? await checkDelta(study, dialect, id, delta) : passed(0);
    return lists.skipped && !ordered.wrong && !changes.wrong
      ? lists
      : summed([keys, ordered, lists, changes]);
  }
  return untilSteady(read, check, (before, after) => sameJson(before.rows, after.rows));
}
