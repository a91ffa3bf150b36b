/** Finds how a server pages by what its parameters do, whatever they are called. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { isRow, sameJson, type Json, type Row } from '../../json.js';
import { valueAt } from '../../records/shapes.js';
import { rowsFor } from './study.js';
import { urlFor, type Query, type Subject } from './trial.js';

const HUGE = 1000;

type Paging = NonNullable<Dialect['paging']>;

/** Matches a query that asks for a size greater than `most`. */
export function sizesAbove(name: string, most: number): RegExp {
  const digits = `${most}`;
  const asLong = [...digits].flatMap((digit, i) =>
    digit === '9'
      ? []
      : `${digits.slice(0, i)}[${+digit + 1}-9]${'\\d'.repeat(digits.length - i - 1)}`,
  );
  const greater = [...asLong, `\\d{${digits.length + 1}}`].join('|');
  return new RegExp(`[?&]${name.replace(/[^\w-]/g, '\\$&')}=(${greater})`);
}

/** For a server that takes a size of `granted`, and refuses `HUGE`. */
async function greatestSize(subject: Subject, name: string, granted: number): Promise<number> {
  for (let refused = HUGE; refused - granted > 1;) {
    const size = Math.floor((granted + refused) / 2);
    if (await rowsFor(subject, [[name, `${size}`]])) granted = size;
    else refused = size;
  }
  return granted;
}

const areSame = (rows: Row[] | undefined, expected: Row[]) => !!rows && sameJson(rows, expected);

async function findSize(
  subject: Subject,
  names: string[],
  first: Row[],
): Promise<string | undefined> {
  for (const name of names) {
    const cuts = async (size: number) =>
      areSame(await rowsFor(subject, [[name, `${size}`]]), first.slice(0, size));
    if ((await cuts(1)) && (await cuts(2))) return name;
  }
  return undefined;
}

const pathsOf = (value: Json | undefined, number: number): string[] =>
  Object.entries(isRow(value) ? value : {}).flatMap(([name, inner]) =>
    inner === number ? name : pathsOf(inner, number).map((path) => `${name}.${path}`),
  );

/** The size that the reply to `query` says it was given, if that is more than its rows show. */
async function echoedSize(
  subject: Subject,
  size: string,
  query: Query,
  shown: number,
): Promise<number | undefined> {
  const bodyFor = async (asked: Query) => (await subject.ask(urlFor(subject, asked)))?.body;
  const [one, two, body] = [
    await bodyFor([[size, '1']]),
    await bodyFor([[size, '2']]),
    await bodyFor(query),
  ];
  return pathsOf(two, 2)
    .filter((path) => valueAt(one, path) === 1)
    .map((path) => valueAt(body, path))
    .find((said): said is number => typeof said === 'number' && said > shown && said < HUGE);
}

/** With a size of 2, values of 1 and 2 lead to rows that differ for each kind of parameter. */
async function findStart(
  subject: Subject,
  name: string,
  size: string,
  rows: Row[],
): Promise<Paging | undefined> {
  const at = (value: number) =>
    rowsFor(subject, [
      [name, `${value}`],
      [size, '2'],
    ]);
  const [one, two] = [await at(1), await at(2)];
  const startAt = (first: number, second: number) =>
    areSame(one, rows.slice(first, first + 2)) && areSame(two, rows.slice(second, second + 2));
  if (startAt(0, 2)) return { page: name };
  if (startAt(2, 4)) return { page: name, firstPage: 0 };
  return startAt(1, 2) ? { offset: name } : undefined;
}

async function findFixedStart(
  subject: Subject,
  name: string,
  rows: Row[],
): Promise<Paging | undefined> {
  const at = (value: number) => rowsFor(subject, [[name, `${value}`]]);
  const isBeyond = (page?: Row[]) => !!page?.length && !rows.some((row) => sameJson(row, page[0]));
  const one = await at(1);
  if (areSame(one, rows)) return isBeyond(await at(2)) ? { page: name } : undefined;
  if (!areSame(await at(0), rows)) return undefined;
  if (sameJson(one?.[0], rows[1])) return { offset: name };
  return isBeyond(one) ? { page: name, firstPage: 0 } : undefined;
}

/** `names` are the parameters that take whole numbers. */
export async function findPaging(
  subject: Subject,
  names: string[],
): Promise<Pick<Dialect, 'paging' | 'except'>> {
  const first = await rowsFor(subject, []);
  if (!first || first.length < 3) return {};
  const size = await findSize(subject, names, first);
  const sized = (count: number) => rowsFor(subject, [[size!, `${count}`]] satisfies Query);
  const huge = size ? await sized(HUGE) : undefined;
  const longest = huge ?? (size && (await sized(first.length + 1))) ?? first;
  let start: Paging | undefined;
  for (const name of names.filter((other) => other !== size))
    start ??= await (size
      ? findStart(subject, name, size, longest || first)
      : findFixedStart(subject, name, first));
  if (!size && !start) return {};

  // A first page that holds every row does not show the default size, which is at least that.
  const paging: Paging = {
    ...start,
    size,
    defaultSize:
      (size ? await echoedSize(subject, size, [], first.length) : undefined) ?? first.length,
  };
  const next: Query | undefined = huge &&
    start && [
      [size!, `${HUGE}`],
      start.page
        ? [start.page, `${(start.firstPage ?? 1) + 1}`]
        : [start.offset!, `${huge.length}`],
    ];
  if (next && huge!.length < HUGE && (await rowsFor(subject, next))?.length)
    paging.maxSize = huge!.length;
  else if (huge)
    paging.maxSize = await echoedSize(subject, size!, [[size!, `${HUGE}`]], huge.length);
  if (!size || huge) return { paging };
  return { paging, except: sizesAbove(size, await greatestSize(subject, size, 2)) };
}
