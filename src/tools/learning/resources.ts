/** Finds what each configured resource stands for on the server, and checks that. */
import { engineNameOf } from '../../backends/engine-name.js';
import { tableIn } from '../../backends/postgrest/requests/calls.js';
import { checkResource, type Described } from '../../core/learning/checking.js';
import type { GentleServer } from '../../core/learning/gentle-server.js';
import { collectionsAt } from '../../core/learning/parents.js';
import { checkTable, tablesOf, type Database } from '../../core/learning/postgrest/checking.js';
import { notChecked, summed, type Report } from '../../core/learning/reports.js';

export type Resources = Record<string, Described & { url: string }>;

type Resource = Resources[string];

export interface Checked {
  name: string;
  report: Report;
  /** It must be checked. Not so for a table that only `:table` covers, or what another server has. */
  isRequired: boolean;
}

const shapeOf = (path: string) => path.replace(/\/:\w+/g, '/:').replace(/\/$/, '');
const isOnEngine = ({ dialect }: Resource) => !!engineNameOf(dialect);

export async function checkResources(
  resources: Resources,
  { origin }: URL,
  { newAsk }: GentleServer,
  say: (line: string) => void,
): Promise<Checked[]> {
  const given = ({ url }: Resource) => new URL(url, origin);
  // The server stands for the API's origin, as a staging one does, unless there are several.
  const isOnlyOrigin = new Set(Object.values(resources).map((one) => given(one).origin)).size === 1;
  const served = Object.values(resources).filter(
    (one) => isOnlyOrigin || given(one).origin === origin,
  );
  const urlOf = (resource: Resource) =>
    Object.assign(new URL(origin), { pathname: given(resource).pathname });
  const declared = (path: string) =>
    served.find((one) => shapeOf(urlOf(one).pathname) === shapeOf(path));

  async function checkCollections(resource: Resource): Promise<Report> {
    const urls = await collectionsAt(urlOf(resource), declared, newAsk());
    if (typeof urls === 'string') return notChecked(urls);
    const reports: Report[] = [];
    for (const url of urls) reports.push(await checkResource(url, resource, newAsk));
    return summed(reports);
  }

  /** As in the worker, the entries of one API share their options. */
  async function checkTables(name: string, resource: Resource): Promise<Checked[]> {
    const rootOf = (one: Resource) => new URL('.', urlOf(one).href.replace(/\/$/, ''));
    const root = rootOf(resource);
    const entries = served.filter((one) => isOnEngine(one) && rootOf(one).href === root.href);
    const described = entries.map(({ dialect }) => typeof dialect === 'object' && dialect);
    const entryOf = (table: string) => entries.find((one) => tableIn(urlOf(one).href) === table);
    const database: Database = {
      root,
      options: Object.assign({}, ...described) as Database['options'],
      keyOf: (table) => (entryOf(table) ?? resource).id,
      stampOf(table) {
        const delta = entryOf(table)?.delta;
        return typeof delta === 'object' ? delta.field : delta;
      },
    };
    const own = tableIn(urlOf(resource).href);
    if (!own.startsWith(':'))
      return [{ name, report: await checkTable(database, own, newAsk), isRequired: true }];

    const tables = await tablesOf(database, newAsk());
    const unlisted = notChecked(`${root.pathname} lists no tables. Give each an entry of its own`);
    const checked = tables.length ? [] : [{ name, report: unlisted, isRequired: false }];
    for (const table of tables.filter((one) => !entryOf(one))) {
      say(`Checking ${name}.${table}.`);
      const report = await checkTable(database, table, newAsk);
      checked.push({ name: `${name}.${table}`, report, isRequired: false });
    }
    return checked;
  }

  const checked: Checked[] = [];
  for (const [name, resource] of Object.entries(resources)) {
    say(`Checking ${name}.`);
    if (!served.includes(resource))
      checked.push({
        name,
        report: notChecked(`it is on ${given(resource).origin}`),
        isRequired: false,
      });
    else if (isOnEngine(resource)) checked.push(...(await checkTables(name, resource)));
    else checked.push({ name, report: await checkCollections(resource), isRequired: true });
  }
  return checked;
}
