import { plainJson, type Json } from '../../../src/core/json.js';
import { contextOf, withContext } from '../query.js';
import { jsonOf, recordsIn } from '../records.js';
import type { Answer, Query, Repository } from '../repository.js';

type Result = { issues?: readonly { message: string }[] };

/** The part of a Standard Schema that Larder uses. */
export interface StandardSchema {
  '~standard': { validate(value: unknown): Result | Promise<Result> };
}

/**
 * Keeps a reply out of the cache unless the schema accepts its body, or each of its records. The
 * app still gets the reply, as it would without Larder.
 */
export function validated(inner: Repository, schema: StandardSchema): Repository {
  const problemIn = async (value: Json) =>
    (await schema['~standard'].validate(plainJson(value))).issues?.[0]?.message;

  async function isValid(response: Response, query: Query): Promise<boolean> {
    if (!response.ok || response.status === 204 || query.request.method === 'DELETE') return true;
    const body = await jsonOf(response);
    let problem = await problemIn(body ?? null);
    const rows = problem && recordsIn(body, query)?.rows;
    if (rows) problem = (await Promise.all(rows.map(problemIn))).find(Boolean);
    if (problem)
      contextOf(query).hint(
        `invalid-reply ${query.url.pathname}`,
        `The reply from ${query.url.pathname} is invalid and was not stored: ${problem}`,
      );
    return !problem;
  }

  // The cache may be above this decorator, which then reads `storable`, or beneath it.
  const checked = (query: Query): Query =>
    withContext(query, {
      hooks: { ...contextOf(query).hooks, isValid: (response) => isValid(response, query) },
    });
  const marked = async <T extends Answer | undefined>(answer: T, query: Query): Promise<T> =>
    answer?.source === 'network' && !(await isValid(answer.response, query))
      ? { ...answer, storable: false }
      : answer;

  return {
    read: async (query) => marked(await inner.read(checked(query)), query),
    write: async (query) => marked(await inner.write(checked(query)), query),
  };
}
