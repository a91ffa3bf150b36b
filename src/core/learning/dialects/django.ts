/** What the names of Django's parameters suggest, and its replies must bear out. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { LOOKUP } from '../../../backends/dialects/django/lookup-names.js';
import { sameJson } from '../../json.js';
import { plainFields, sortQuery, tellingValues } from './queries.js';
import { rowsFor, rowsIn, tally, type Study } from './study.js';
import { gather, type Query } from './trial.js';

/** No related record has this key. */
const NO_KEY = '2000000011';

/** The dialect's `lookups` with the one that a name such as `due__gte` spells, if the view is seen to have it. */
export async function withLookup(
  study: Study,
  dialect: Dialect,
  name: string,
  used: string[],
): Promise<Dialect['lookups']> {
  const [, field = '', lookup = ''] = /^(.+?)__(.+)$/.exec(name) ?? [];
  if (!LOOKUP.test(lookup) || !study.rows.some((row) => field in row)) return undefined;
  const lookups = { ...dialect.lookups, [field]: [...(dialect.lookups?.[field] ?? []), lookup] };
  const telling = lookup === 'isnull' ? ['true', 'false'] : tellingValues(study.rows, field);
  const evidence = await gather(
    study,
    [...used.slice(0, 4), ...telling].map((value): Query => [[name, value]]),
  );
  const plain = await rowsFor(study, []);
  // Text needs some order here. Which one is settled later.
  const isBorneOut = (['sqlite', 'postgresql'] as const).some((database) => {
    const { right, wrong } = tally(study, { ...dialect, database, lookups }, evidence);
    return !wrong.length && right.some(({ reply }) => !sameJson(rowsIn(study, reply), plain));
  });
  return isBorneOut ? lookups : undefined;
}

/**
 * The dialect's `fields` with those of whole numbers that are seen to be no foreign keys: the view sorts by their
 * values, and does not refuse one that no row has.
 */
export async function withPlainNumbers(study: Study, dialect: Dialect): Promise<Dialect['fields']> {
  let { fields } = dialect;
  for (const field of plainFields(study.rows).filter(
    (name) => name !== 'id' && dialect.sort?.fields?.includes(name),
  )) {
    if (!study.rows.every((row) => row[field] === null || Number.isInteger(row[field]))) continue;
    const isByValue = async (falls: boolean) => {
      const rows = await rowsFor(study, sortQuery(dialect, field, falls));
      const values = (rows ?? []).flatMap((row) => row[field] ?? []) as number[];
      return (
        values.length > 2 &&
        values.every((value, i) => !i || (falls ? -1 : 1) * (value - values[i - 1]!) >= 0)
      );
    };
    if (
      (await isByValue(false)) &&
      (await isByValue(true)) &&
      (await rowsFor(study, [[field, NO_KEY]]))
    )
      fields = { ...fields, [field]: 'number' };
  }
  return fields;
}
