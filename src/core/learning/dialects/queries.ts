/** Queries that put a dialect to the test, made from the rows themselves. The same rows give the same ones. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import type { CompiledDialect } from '../../../backends/dialects/plan.js';
import type { Row } from '../../json.js';
import type { Query } from './trial.js';

const MAX_FIELDS = 12;
const MAX_TEXT = 60;

/** Each is one thing that a query can ask, in the ways worth trying. */
export type Topic = Query[];

const isPlain = (value: unknown) => ['string', 'number', 'boolean'].includes(typeof value);

export const plainFields = (rows: Row[], most = MAX_FIELDS): string[] =>
  [...new Set(rows.flatMap((row) => Object.keys(row).filter((name) => isPlain(row[name]))))]
    .filter((name) => /^[\w$-]+$/.test(name))
    .slice(0, most);

export const valuesOf = (rows: Row[], field: string): string[] =>
  [...new Set(rows.flatMap((row) => [row[field]].flat().filter(isPlain).map(String)))].filter(
    Boolean,
  );

export const isText = (rows: Row[], field: string): boolean =>
  rows.some((row) => typeof row[field] === 'string' && /^\D/.test(row[field]));

const spread = <T>(items: T[], count: number): T[] =>
  items.length <= count
    ? items
    : Array.from(
        { length: count },
        (_, i) => items[Math.floor(((i + 0.5) * items.length) / count)]!,
      );

/** Values that tell operators apart: rows' own, and for text its parts, another case, and one that no row has. */
export function tellingValues(rows: Row[], field: string): string[] {
  const own = spread(valuesOf(rows, field), 3).map((value) => value.slice(0, MAX_TEXT));
  if (!isText(rows, field)) return own;
  const parts = own
    .slice(0, 2)
    .flatMap((text) => [text.toUpperCase(), text.slice(0, 3), text.slice(1, 4), text.slice(-3)]);
  return [...new Set([...own, ...parts, 'zzq'].map((text) => text.trim()))].filter(Boolean);
}

/** Terms that find other rows if the server trims them, squeezes their spaces, or splits them into words. */
function spacedValues(rows: Row[], fields: string[]): string[] {
  const texts = fields
    .filter((field) => isText(rows, field))
    .flatMap((field) => valuesOf(rows, field).map((text) => text.trim()));
  const phrase = texts.find((text) => text.includes(' '));
  const whole = phrase ?? texts[0];
  if (!whole) return [];
  const [opening, closing] = [whole.slice(0, MAX_TEXT), whole.slice(-MAX_TEXT)];
  const inner = phrase
    ? [opening.replace(' ', '  '), opening.split(' ').reverse().join(' ')]
    : [`${opening.slice(0, 2)} ${opening.slice(2)}`];
  return [` ${opening}`, `${closing} `, ...inner];
}

const asTopic = (name: string, values: (string | number)[]): Topic =>
  values.map((value) => [[name, `${value}`]]);

function filterTopic(rows: Row[], name: string, operator: string, fields: string[]): Topic {
  const values = fields.flatMap((field) => tellingValues(rows, field.replace(/^[=^]/, '')));
  if (/^(truthy|isnull)$/.test(operator)) return asTopic(name, ['true', 'false']);
  const pair = values.slice(0, 2).join();
  return asTopic(
    name,
    /^(in|range)$/.test(operator) ? [pair, ...values.slice(0, 1)] : spread(values, 10),
  );
}

function filterTopics(
  { filters = {}, lookups = {}, extends: base }: CompiledDialect,
  rows: Row[],
): Topic[] {
  const fields = plainFields(rows);
  const described = Object.entries(filters).flatMap(([name, meaning]) => {
    const [operator, ...named] = [meaning].flat();
    if (!operator || operator === 'where') return [];
    if (name.includes('*'))
      return fields.map((field) => filterTopic(rows, name.replace('*', field), operator, [field]));
    const searched = operator === 'search' ? fields.filter((field) => isText(rows, field)) : [name];
    return [filterTopic(rows, name, operator, named.length ? (named as string[]) : searched)];
  });
  const looked = Object.entries(lookups).flatMap(([field, names]) =>
    names.map((lookup) =>
      filterTopic(rows, lookup === 'exact' ? field : `${field}__${lookup}`, lookup, [field]),
    ),
  );
  const bracketed = (base === 'feathers' ? fields : []).flatMap((field) =>
    ['', '[$ne]', '[$gt]', '[$lte]', '[$in][]'].map((form) =>
      filterTopic(rows, field + form, 'eq', [field]),
    ),
  );
  return [...described, ...looked, ...bracketed];
}

/** The filters that a description names one by one, each with its operator and fields. */
export const namedFilters = ({ filters = {} }: Dialect) =>
  Object.entries(filters).flatMap(([name, meaning]) => {
    const [operator, ...named] = [meaning].flat();
    if (!operator || operator === 'where' || name.includes('*')) return [];
    const fields = named.length || operator === 'search' ? (named as string[]) : [name];
    return { name, operator, fields: fields.map((field) => field.replace(/^[=^]/, '')) };
  });

/** What servers do unasked: tidy a term, search more fields, and pass over an empty parameter. */
function factTopic(dialect: CompiledDialect, rows: Row[]): Topic {
  const all = plainFields(rows);
  const terms = namedFilters(dialect).flatMap(({ name, operator, fields }) => {
    const own = fields.length ? fields : all;
    const others = /^(search|contains)$/.test(operator)
      ? all.filter((field) => !own.includes(field))
      : [];
    return asTopic(name, [
      ...spacedValues(rows, own),
      ...others.flatMap((field) =>
        spread(valuesOf(rows, field), 3).map((text) => text.slice(0, MAX_TEXT).trim()),
      ),
    ]);
  });
  return [...terms, ...(dialect.ignoresEmpty ?? []).flatMap((name) => asTopic(name, ['']))];
}

/** How this dialect asks for one field's order, with `tieBreak` after it. */
export function sortQuery(
  { sort, extends: base }: Pick<CompiledDialect, 'sort' | 'extends'>,
  field: string,
  falls: boolean,
  tieBreak?: string,
): Query {
  const keys: [string, boolean][] =
    tieBreak && tieBreak !== field
      ? [
          [field, falls],
          [tieBreak, false],
        ]
      : [[field, falls]];
  const direction = (down: boolean) => (down ? 'desc' : 'asc');
  if (base === 'feathers') return keys.map(([name, down]) => [`$sort[${name}]`, down ? '-1' : '1']);
  if (!sort?.param) return [];
  const { param, order, pairs, suffixes } = sort;
  if (suffixes) return [[param, keys.map(([name, down]) => name + suffixes[+down]!).join()]];
  if (pairs) return keys.map(([name, down]) => [param, `${name},${direction(down)}`]);
  if (!order) return [[param, keys.map(([name, down]) => (down ? `-${name}` : name)).join()]];
  return [
    [param, keys.map(([name]) => name).join()],
    [order, keys.map(([, down]) => direction(down)).join()],
  ];
}

function sortTopic(dialect: CompiledDialect, rows: Row[], id: string): Topic {
  return (dialect.sort?.fields ?? plainFields(rows))
    .flatMap((field) => [
      sortQuery(dialect, field, false),
      sortQuery(dialect, field, true),
      sortQuery(dialect, field, true, id),
    ])
    .filter((query) => query.length);
}

function pagingTopic({ paging = {} }: CompiledDialect, { length }: Row[]): Topic {
  const { page, offset, end, size } = paging;
  const sizes = size ? asTopic(size, [1, 3, length, length + 50, 1000]) : [];
  const starts = [
    ...(page ? asTopic(page, [1, 2, 3, length + 2]) : []),
    ...(offset ? asTopic(offset, [0, 1, 3, length + 2]) : []),
  ];
  const bounds = [...sizes.slice(1, 2), ...(end ? asTopic(end, [5]) : [])];
  return [
    ...sizes,
    ...starts,
    ...starts.flatMap((start) => bounds.map((bound) => [...start, ...bound])),
  ];
}

/** Each way of each topic, up to `most`, and then mixtures. `isWanted` picks among parameters. */
export function queriesFor(
  dialect: CompiledDialect,
  rows: Row[],
  id: string,
  most: number,
  isWanted: (name: string) => boolean = () => true,
): Query[] {
  const wanted = (topic: Topic) => topic.filter((query) => query.every(([name]) => isWanted(name)));
  const filters = filterTopics(dialect, rows).flatMap(wanted);
  const [sorts, pages] = [sortTopic(dialect, rows, id), pagingTopic(dialect, rows)].map(wanted) as [
    Topic,
    Topic,
  ];
  const share = Math.ceil(most / 4);
  // Steps that share no factor with a topic's length walk through it in another order each.
  const pick = (topic: Topic, turn: number, step: number) =>
    topic[(turn * step) % topic.length] ?? [];
  const mixed = Array.from({ length: share }, (_, turn) => [
    ...pick(filters, turn, 31),
    ...(turn % 3 ? pick(sorts, turn, 17) : []),
    ...(turn % 2 ? pick(pages, turn, 13) : []),
  ]);
  const all = [
    [],
    ...spread(pages, share),
    ...spread(sorts, share),
    ...spread(filters, share * 2),
    ...spread(wanted(factTopic(dialect, rows)), most),
    ...mixed,
  ];
  return [...new Map(all.map((query) => [JSON.stringify(query), query])).values()];
}
