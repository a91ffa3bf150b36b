import type { Why } from '../../core/worker-messages.js';

export const sentences: Record<Why, string> = {
  bypass: 'Left alone: it matches a pattern in “bypass”.',
  'other-origin': 'Left alone: it goes to another origin, which no route or resource names.',
  stream: 'Passed through as it arrived: streams, byte ranges and opaque responses are not stored.',
  write: 'A write, sent straight to the server. To queue it offline, set writes: "queue".',
  'sign-in-out': 'Taken as a sign-in or sign-out, which may change whose data is shown.',
  'network-only': 'Its strategy is network-only, so the store was neither read nor written.',

  stored: 'The response was stored.',
  'not-json': 'Not stored: the response is neither JSON nor a file.',
  'long-poll': 'Not stored: it is a long poll, whose message must not be given twice.',
  'no-store':
    'Not stored: the server sent Cache-Control: no-store (see ignoreNoStore), or Vary: *.',
  status: 'Not stored: responses with this status are not kept.',
  'too-big': 'Not stored: the body is larger than limits.maxEntryBytes.',
  'sign-in-page':
    'Not stored: a web page answered in place of the API, as a sign-in page or a portal does.',
  graphql: 'Not stored: it is a GraphQL mutation, or the reply has errors.',
  rejected: 'Not stored: a plugin or a validator turned the response down.',
  refused: 'The server denied access or said that it is gone, so any stored copy was dropped.',

  fresh: 'Answered from the store without asking the server: the entry is fresh.',
  revalidating: 'Answered from the store while a newer copy is fetched.',
  raced: 'The store and the network were asked together, and the first answer won.',
  offline: 'The server could not be reached.',
  timeout: 'The server missed the deadline, for this request or one just before it.',
  'server-error': 'The server answered with an error, or asked for fewer requests.',
  shared: 'It shared an identical request that was already on its way.',
  uncached: 'Left alone: the request says no-store, and no route or resource names it.',
  reload: 'The request’s cache option asked for the network.',
  miss: 'Nothing is stored for this request.',
  'too-old': 'The stored entry was not used: it is older than maxAge and maxStale allow.',
  incomplete: 'Not derived: the stored rows are not known to cover this query.',
  'unknown-query': 'Not derived: the resource’s dialect does not describe this query.',
  'thin-rows': 'Not derived: this resource’s list rows have fewer fields than its items.',
  pending: 'The body shows writes that are still in the outbox.',
  queued: 'The write was put in the outbox, and Larder answered in the server’s place.',
};
