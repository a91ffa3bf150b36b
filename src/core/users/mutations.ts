import { mutatedIn } from '../protocols/graphql-skim.js';
import { field, skimJson } from '../json.js';

/** What a GraphQL request calls to change: its mutation's fields, or a persisted operation's name. */
export function mutationsIn(body: string): string[] {
  return [skimJson(body) ?? { query: body }].flat().flatMap((call) => {
    const [document, name] = [field(call, 'query'), field(call, 'operationName')];
    if (typeof document === 'string') return mutatedIn(document, name).map((root) => root.name);
    return typeof name === 'string' && !/^(get|is)|query$/i.test(name) ? name : [];
  });
}
