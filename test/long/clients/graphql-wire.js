// Apollo Client, urql and Relay, each of which also tells what it sent and got.
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { cacheExchange, Client, fetchExchange } from '@urql/core';
import * as relay from 'relay-runtime';
import { followLarder } from '../../../src/page/libraries/apollo.ts';

const headers = { 'apollo-require-preflight': 'true' };
const possibleTypes = {
  Node: ['Book', 'Magazine', 'Author'],
  Publication: ['Book', 'Magazine'],
  Thing: ['Book', 'Magazine', 'Author'],
};
const kindOf = (text) => (text.startsWith('mutation') ? 'mutation' : 'query');

async function sha256(text) {
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return [...new Uint8Array(hash)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

const apolloWith = (link) =>
  new ApolloClient({ link, cache: new InMemoryCache({ possibleTypes }) });

const apollo =
  (linkFor) =>
  async (fetch, { text, variables }) => {
    const client = apolloWith(linkFor({ uri: '/graphql', fetch, headers }));
    const [kind, fetchPolicy] = [kindOf(text), 'no-cache'];
    return (
      await client[kind === 'query' ? 'query' : 'mutate']({
        [kind]: gql(text),
        variables,
        fetchPolicy,
      })
    ).data;
  };

const CLIENTS = {
  Apollo: apollo((options) => new HttpLink(options)),
  'Apollo in batches': apollo((options) => new BatchHttpLink(options)),
  'Apollo with hashes': apollo((options) =>
    new PersistedQueryLink({ sha256, useGETForHashedQueries: true }).concat(new HttpLink(options)),
  ),
  async urql(fetch, { text, variables }) {
    const client = new Client({
      url: '/graphql',
      exchanges: [cacheExchange, fetchExchange],
      fetch,
      fetchOptions: { headers },
    });
    const { data, error } = await client[kindOf(text)](text, variables).toPromise();
    if (error) throw error;
    return data;
  },
  Relay(fetch, { text, variables, artifact }) {
    const network = relay.Network.create(async ({ id, text: query }, given) => {
      const body = JSON.stringify({ ...(id ? { id } : { query }), variables: given });
      const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
      return (await fetch('/graphql', init)).json();
    });
    const environment = new relay.Environment({
      network,
      store: new relay.Store(new relay.RecordSource()),
    });
    if (kindOf(text) === 'query')
      return relay.fetchQuery(environment, artifact, variables).toPromise();
    return new Promise((onCompleted, onError) =>
      relay.commitMutation(environment, { mutation: artifact, variables, onCompleted, onError }),
    );
  },
};

function callIn(url, { body }) {
  if (body) return JSON.parse(body);
  const { query, variables = '{}' } = Object.fromEntries(new URL(url, location.href).searchParams);
  return { query, variables: JSON.parse(variables) };
}

/** Makes the operations one after another, each with a new client. One that fails has no `data`. */
window.operate = async (client, operations) => {
  const outcomes = [];
  for (const operation of operations) {
    const outcome = {};
    async function watched(url, init) {
      outcome.sent = callIn(url, init);
      const response = await fetch(url, init);
      for (const name of ['source', 'pending', 'unapplied'])
        outcome[name] = response.headers.get(`larder-${name}`);
      outcome.got = await response.clone().json();
      return response;
    }
    outcome.data = await CLIENTS[client](watched, operation).catch(
      (error) => void (outcome.error = `${error}`),
    );
    outcomes.push(outcome);
  }
  return outcomes;
};

/** Keeps `window.shown` at what an active query of Apollo's has. */
window.show = (text) => {
  const client = apolloWith(new HttpLink({ uri: '/graphql' }));
  followLarder(client);
  client.watchQuery({ query: gql(text) }).subscribe(({ data }) => data && (window.shown = data));
};
