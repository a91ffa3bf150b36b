// Apollo's InMemoryCache, for the benchmark.
import { gql, InMemoryCache } from '@apollo/client';

const cache = new InMemoryCache();

window.fill = (results) => {
  for (const [text, data] of results) cache.writeQuery({ query: gql(text), data });
};

/** Milliseconds for each query, none of which the cache has read before. */
window.timeFirstReads = (texts, rows) => {
  const queries = texts.map((text) => gql(text));
  cache.gc({ resetResultCache: true });
  const start = performance.now();
  for (const query of queries)
    if (cache.readQuery({ query })?.tasks.length !== rows)
      throw new Error('Apollo lacks some rows.');
  return (performance.now() - start) / queries.length;
};
