/** Stands in for the parser on a route that does not say that it is GraphQL, and for a write whose route is gone. */
import { mutatedIn } from '../graphql-skim.js';
import { field } from '../../json.js';
import type { OperationReader } from './operation.js';
import { documentIn, isPlainlyQuery } from './requests.js';

export const skimming: OperationReader = {
  advice:
    "A request looks like GraphQL, and Larder cannot tell what it does, so it needs the network. Give its route protocol: 'graphql'.",
  operationOf(call) {
    const document = documentIn(call);
    if (!document) return undefined;
    if (isPlainlyQuery(document)) return { kind: 'query', fields: [], document };
    const fields = mutatedIn(document, field(call, 'operationName')).map((root) => ({
      ...root,
      cell: root.name,
      input: {},
      on: [],
    }));
    return fields.length ? { kind: 'mutation', fields, document } : undefined;
  },
};
