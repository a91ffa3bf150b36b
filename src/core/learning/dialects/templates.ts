/** Works out the `list` and `headers` of a description from replies. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { isRow, sameJson, type Json, type Row } from '../../json.js';
import { findRows, valueAt, withValueAt } from '../../records/shapes.js';
import { answererOf, type Study } from './study.js';
import type { Evidence } from './trial.js';

const VARIABLES =
  'total page size pages offset from to next prev first last nextUrl prevUrl firstUrl lastUrl selfUrl path hasNext hasPrev'.split(
    ' ',
  );
const LINK_STYLES = [undefined, 'sorted', 'appended'] as const;

/** Any other object may be keyed by values from the records, as facets are, so it is taken whole. */
const isAboutPages = (object: Row): boolean =>
  Object.keys(object).some((name) =>
    /pag(e|in)|total|count|limit|next|prev|more|self|href/i.test(name),
  );

const leavesOf = (value: Json, rowsPath: string, prefix = ''): string[] =>
  Object.entries(value as Row).flatMap(([name, inner]) => {
    const path = prefix + name;
    if (path === rowsPath) return [];
    const isOpened = isRow(inner) && (isAboutPages(inner) || rowsPath.startsWith(`${path}.`));
    return isOpened ? leavesOf(inner, rowsPath, `${path}.`) : path;
  });

/** The variable whose value every reply has at `path`. */
function variableAt(
  study: Study,
  dialect: Dialect,
  path: string,
  evidence: Evidence[],
): string | undefined {
  const bare = { ...study, pages: [] };
  const said = evidence.map(({ reply }) => valueAt(reply.body, path));
  const isConstant = said.every((value) => sameJson(value, said[0]));
  // Such as `success: true`, which only happens to agree with `hasNext` on the pages seen.
  if (isConstant && typeof said[0] === 'boolean') return '$same';
  const fitting = VARIABLES.find((name) => {
    const trial = { ...dialect, list: { rows: '$rows', value: `$${name}` } };
    const made = evidence.map(answererOf(bare, trial));
    return (
      made.some(Boolean) &&
      made.every((answer, i) => !answer || sameJson(valueAt(answer.body, 'value'), said[i]))
    );
  });
  if (fitting) return `$${fitting}`;
  return isConstant ? '$same' : undefined;
}

/** The description with its templates, or else the path of a field that no variable gives. */
export function withTemplates(study: Study, dialect: Dialect, all: Evidence[]): Dialect | string {
  const evidence = all.filter(({ reply }) => reply.status === 200);
  const { body, headers } = study.pages[0]!;
  const counted = ['x-total-count', 'x-total'].filter((name) => name in headers);
  const stated = counted.length
    ? { headers: Object.fromEntries(counted.map((name) => [name, '$total'])) }
    : {};
  const rowsPath = findRows(body, study.listPath)!.path;
  if (!rowsPath) return { ...dialect, ...stated };

  let unexplained = '';
  for (const links of dialect.paging ? LINK_STYLES : [undefined]) {
    const styled = links ? { ...dialect, paging: { ...dialect.paging, links } } : dialect;
    const found = leavesOf(body, rowsPath).map(
      (path) => [path, variableAt(study, styled, path, evidence)] as const,
    );
    const missing = found.find(([, variable]) => !variable);
    unexplained ||= missing?.[0] ?? '';
    if (missing) continue;
    const list = found.reduce(
      (template, [path, variable]) => withValueAt(template, path, variable!),
      withValueAt({}, rowsPath, '$rows'),
    );
    return { ...styled, ...stated, list };
  }
  return unexplained;
}
