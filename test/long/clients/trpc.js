import { createTRPCClient, httpBatchLink, httpBatchStreamLink, httpLink } from '@trpc/client';
import superjson from 'superjson';

const LINKS = { httpBatchLink, httpBatchStreamLink, httpLink };

/** Makes the calls together, as one render would. Each is `[procedure, input]`. */
window.calls = ({ link, isSuperjson, authorization, options }, kind, calls) => {
  const transformer = isSuperjson ? superjson : undefined;
  const headers = authorization && { authorization };
  const client = createTRPCClient({
    links: [LINKS[link]({ url: '/trpc', transformer, headers, ...options })],
  });
  const shown = (value) =>
    JSON.parse(
      JSON.stringify(value ?? null, function (key, item) {
        return this[key] instanceof Date ? { date: item } : item;
      }),
    );
  return Promise.all(
    calls.map(([name, input]) =>
      client[name][kind](input).then(shown, (error) => ({ failed: error.data?.code ?? 'network' })),
    ),
  );
};
