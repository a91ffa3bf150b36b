import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler } from '@apollo/client/incremental';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { Client, fetchExchange } from '@urql/core';

const apollo = (Link) => (headers) => {
  const client = new ApolloClient({
    link: new Link({ uri: '/graphql', headers }),
    cache: new InMemoryCache(),
    incrementalHandler: new Defer20220824Handler(),
  });
  return async (text, variables) => {
    const result = text.startsWith('mutation')
      ? client.mutate({ mutation: gql(text), variables })
      : client.query({ query: gql(text), variables });
    return (await result).data;
  };
};

function urql(headers) {
  const client = new Client({
    url: '/graphql',
    exchanges: [fetchExchange],
    fetchOptions: { headers },
  });
  return async (text, variables) => {
    const kind = text.startsWith('mutation') ? 'mutation' : 'query';
    const { data, error } = await client[kind](text, variables).toPromise();
    if (error) throw error;
    return data;
  };
}

const CLIENTS = { Apollo: apollo(HttpLink), 'Apollo in batches': apollo(BatchHttpLink), urql };

/** Makes the calls together, as one render would. Each is `[document, variables]`. */
window.calls = ({ client, authorization }, calls) => {
  const run = CLIENTS[client](authorization ? { authorization } : {});
  return Promise.all(calls.map((call) => run(...call).catch(() => 'failed')));
};
