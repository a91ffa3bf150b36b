/** The little that Laravel's paginators leave to each app. */
import type { Dialect } from '../../backends/dialects/dialect.js';
import { dialect } from '../../backends/dialects/laravel/dialect.js';
import { linksShownBy } from '../../backends/dialects/laravel/links.js';
import { ifSure } from '../../model/doubt.js';
import { findPaging } from './dialects/paging.js';
import { urlFor, type Query, type Subject } from './dialects/trial.js';

/** Which of the app's parameters sets the size of a page, and whether links repeat the query. */
export async function laravelPaging(
  subject: Subject,
  used: Map<string, string[]>,
): Promise<Dialect['paging']> {
  const asked = [...used].filter(([name]) => !Object.values(dialect.paging).includes(name));
  if (!asked.length) return undefined;
  const numeric = asked.filter(([, values]) => values.every((value) => /^\d{1,6}$/.test(value)));
  const { paging: { size, maxSize } = {} } =
    (await findPaging(subject, ['page', ...numeric.map(([name]) => name)])) ?? {};
  const params: Query = [[asked[0]![0], asked[0]![1][0]!]];
  const { body = null } = (await subject.ask(urlFor(subject, params))) ?? {};
  return { size, maxSize, links: ifSure(() => linksShownBy(dialect, [{ body, params }])) };
}
