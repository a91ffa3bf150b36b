/** Finds what one parameter does, by making the requests that tell its possible meanings apart. */
import type { Dialect, Operator } from '../../../backends/dialects/dialect.js';
import { sameJson, type Row } from '../../json.js';
import {
  isText,
  namedFilters,
  plainFields,
  sortQuery,
  tellingValues,
  valuesOf,
} from './queries.js';
import { rowsFor, rowsIn, tally, type Study } from './study.js';
import { gather, type Evidence, type Query } from './trial.js';

const OPERATORS: Operator[] = [
  'eq',
  'in',
  'gte',
  'gt',
  'lte',
  'lt',
  'ne',
  'contains',
  'startsWith',
  'endsWith',
  'truthy',
];
const MAX_SEARCHED = 4;
const MAX_CHOICES = 12;
const DIRECTED = /^(.+?)([^a-z\d,]+)(asc|desc)$/i;
const MAX_PROBED_FIELDS = 6;

export type Meaning = [Operator, ...string[]];

/** As `filters` has it, where a parameter with its field's name needs only an operator. */
export const asFilter = (name: string, meaning: Meaning): Operator | Meaning =>
  meaning.length === 2 && meaning[1] === name ? meaning[0] : meaning;

const letters = (name: string) => name.toLowerCase().replace(/[^a-z]/g, '');

/** Every choice of text fields. Django can search each from its start instead. */
function searches(fields: string[], hasPrefixes: boolean): Meaning[] {
  const choices = fields.reduce<string[][]>(
    (before, field) =>
      before.flatMap((chosen) => [
        chosen,
        [...chosen, field],
        ...(hasPrefixes ? [[...chosen, `^${field}`]] : []),
      ]),
    [[]],
  );
  return choices.slice(1).map((chosen) => ['search', ...chosen]);
}

export function meaningsOf(rows: Row[], dialect: Dialect, name: string): Meaning[] {
  const arrays = Object.keys(rows[0] ?? {}).filter((field) => Array.isArray(rows[0]![field]));
  const resembles = (field: string) => +letters(name).includes(letters(field));
  const fields = [...plainFields(rows), ...arrays].sort((a, b) => resembles(b) - resembles(a));
  const texts = fields.filter((field) => isText(rows, field)).slice(0, MAX_SEARCHED);
  return [
    ...fields.flatMap((field) => OPERATORS.map((operator): Meaning => [operator, field])),
    ...searches(texts, dialect.extends === 'django'),
  ];
}

/** The meaning that no reply contradicts and most agree with; nothing if the parameter is seen to do nothing. */
export async function findFilter(
  study: Study,
  dialect: Dialect,
  name: string,
  used: string[],
): Promise<Meaning | undefined> {
  const ask = async (values: string[]) =>
    (
      await gather(
        study,
        values.map((value) => [[name, value]]),
      )
    ).filter(({ reply }) => reply.status === 200);
  // What the server makes of a space at either end is settled later.
  // Ranges of text need some order here. Which one is settled later.
  const judge = (meaning: Meaning, evidence: Evidence[]) =>
    tally(study, { collation: 'binary', ...dialect, filters: { [name]: meaning } }, evidence);

  const evidence = await ask(
    used
      .slice(0, 4)
      .map((value) => value.trim())
      .filter(Boolean),
  );
  const probed = new Set<string>();
  let left = meaningsOf(study.rows, dialect, name).map((meaning) => ({ meaning, right: 0 }));
  for (;;) {
    left = left
      .map(({ meaning }) => ({ meaning, counts: judge(meaning, evidence) }))
      .filter(({ counts }) => !counts.wrong.length)
      .map(({ meaning, counts }) => ({ meaning, right: counts.right.length }))
      .sort((a, b) => b.right - a.right);
    const rivals = left.filter(({ right }) => right === left[0]!.right);
    const field = rivals
      .flatMap(({ meaning }) => meaning.slice(1).map((each) => each.replace('^', '')))
      .find((each) => !probed.has(each));
    if (!field || probed.size === MAX_PROBED_FIELDS) break;
    probed.add(field);
    evidence.push(...(await ask(tellingValues(study.rows, field))));
  }

  const best = left[0]?.meaning;
  const plain = await rowsFor(study, []);
  const selects = (rows?: Row[]) => !!rows?.length && !sameJson(rows, plain);
  const isShown =
    best && judge(best, evidence).right.some(({ reply }) => selects(rowsIn(study, reply)));
  return isShown ? best : undefined;
}

/** Whether the field holds keys of other records. */
export const isKey = (field: string): boolean => /(^|_)id$|Id$/.test(field);

/** The filtered fields that hold one of a few values. A plain list may lack the rows that have one more. */
export function choicesOf(dialect: Dialect, rows: Row[]): string[] | undefined {
  const found = namedFilters(dialect)
    .flatMap(({ operator, fields }) => (/^(eq|in|ne)$/.test(operator) ? fields : []))
    .filter((field) => !rows.some((row) => Array.isArray(row[field])))
    .filter((field) => !isKey(field) && valuesOf(rows, field).length <= MAX_CHOICES);
  return found.length ? [...new Set(found)] : undefined;
}

/** The parameters that change no list when they are empty, where the description does not yet say so. */
export async function ignoredWhenEmpty(
  study: Study,
  dialect: Dialect,
  names: string[],
): Promise<string[] | undefined> {
  // Rows that an empty parameter adds or drops may be on any page.
  const pages = [study.pages[0]!, study.pages.at(-1)!].map(({ params }) => params as Query);
  const found: string[] = [];
  for (const name of names) {
    const evidence = await gather(
      study,
      pages.map((page) => [...page, [name, '']]),
    );
    const explains = (trial: Dialect) =>
      tally(study, trial, evidence).right.length === pages.length;
    if (!explains(dialect) && explains({ ...dialect, ignoresEmpty: [name] })) found.push(name);
  }
  return found.length ? found : undefined;
}

/** For terms such as `price:desc`. An app that sends a bare field beside those means it to rise. */
function suffixesIn(terms: string[], fields: string[]): [string, string] | undefined {
  const directed = terms
    .filter((term) => !fields.includes(term))
    .map((term) => DIRECTED.exec(term));
  if (!directed[0] || !directed.every((match) => match && fields.includes(match[1]!)))
    return undefined;
  const [, , separator, word] = directed[0];
  const spelled = (direction: string) =>
    separator! +
    (directed.find((match) => match![3]!.toLowerCase() === direction)?.[3] ??
      (word === word!.toUpperCase() ? direction.toUpperCase() : direction));
  const risesBare =
    directed.length < terms.length && !terms.some((term) => term.endsWith(spelled('asc')));
  return [risesBare ? '' : spelled('asc'), spelled('desc')];
}

/** The app's sort parameter, by its values: they name fields. */
export function findSort(rows: Row[], used: Map<string, string[]>): Dialect['sort'] {
  const fields = plainFields(rows);
  const isDirection = (word: string) => /^(asc|desc)$/i.test(word);
  const wordsOf = (values: string[]) => values.flatMap((value) => value.split(','));
  for (const [name, values] of used) {
    const suffixes = suffixesIn(wordsOf(values), fields);
    if (suffixes) return { param: name, suffixes };
  }
  const param = [...used].find(([, values]) => {
    const named = wordsOf(values).filter((word) => !isDirection(word));
    return named.length && named.every((word) => fields.includes(word.replace(/^-/, '')));
  });
  if (!param) return undefined;
  if (wordsOf(param[1]).some(isDirection)) return { param: param[0], pairs: true };
  return {
    param: param[0],
    order: [...used].find(([, values]) => wordsOf(values).every(isDirection))?.[0],
  };
}

/** The fields whose two directions the server tells apart. Many servers ignore the others. */
export async function sortableFields(study: Study, dialect: Dialect): Promise<string[]> {
  const fields = plainFields(study.rows);
  const isSortable = await Promise.all(
    fields.map(async (field) => {
      const queries: Query[] = [false, true].map((falls) => sortQuery(dialect, field, falls));
      const [rising, falling] = await Promise.all(queries.map((query) => rowsFor(study, query)));
      return !!rising && !!falling && !sameJson(rising, falling);
    }),
  );
  return fields.filter((_, i) => isSortable[i]);
}

/** Whether the server still sorts by a field when another follows it. Many take one alone. */
export async function sortsBySeveral(study: Study, dialect: Dialect): Promise<boolean> {
  const [field, second] = dialect.sort!.fields!;
  if (!second) return true;
  const [alone, both] = await Promise.all(
    [undefined, second].map((tieBreak) =>
      rowsFor(study, sortQuery(dialect, field!, true, tieBreak)),
    ),
  );
  const valuesIn = (rows?: Row[]) => rows?.map((row) => row[field!] ?? null);
  return sameJson(valuesIn(alone), valuesIn(both));
}
