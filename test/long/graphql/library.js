// A GraphQL back end with interfaces, unions, connections and nulls, and the route that describes it.
import { ApolloServer, HeaderMap } from '@apollo/server';
import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { createSchema, createYoga } from 'graphql-yoga';
import { fetchHandler } from '../clients/app.js';

export const GENRES = ['NOVEL', 'POETRY', 'SCIENCE'];

export const typeDefs = `
  interface Node { id: ID! }
  interface Publication { id: ID!, title: String!, year: Int }
  enum Genre { ${GENRES.join(' ')} }
  type Size { pages: Int!, cover: String }
  type Book implements Node & Publication {
    id: ID!, title: String!, year: Int, genre: Genre!, note: String, tags: [String]
    author: Author, size: Size, code(width: Int = 4): String!
  }
  type Magazine implements Node & Publication { id: ID!, title: String!, year: Int, issue: Int! }
  type Author implements Node { id: ID!, name: String!, born: Int, books: [Book!]! }
  union Thing = Book | Magazine | Author
  type PageInfo { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type BookEdge { cursor: String!, node: Book! }
  type BookConnection { edges: [BookEdge!]!, nodes: [Book!]!, pageInfo: PageInfo!, totalCount: Int! }
  type Viewer { name: String!, favourites: [Book!]! }
  type Query {
    book(id: ID!): Book
    node(id: ID!): Node
    books(genre: Genre): [Book!]!
    shelf(first: Int, after: String, last: Int, before: String, genre: Genre): BookConnection!
    authors: [Author!]!
    publications: [Publication!]!
    things: [Thing]!
    viewer: Viewer!
    bookCount: Int!
  }
  type Mutation {
    addBook(title: String!, genre: Genre!, authorId: ID): Book!
    retitle(id: ID!, title: String!): Book!
    annotate(id: ID!, note: String): Book!
    reshelve(id: ID!, genre: Genre!): Book!
    removeBook(id: ID!): Boolean!
    favour(id: ID!): Book!
    unfavour(id: ID!): Book!
    renameAuthor(id: ID!, name: String!): Author!
  }`;

/** The source of `mutations`. */
export const declarations = `{
  addBook({ title, genre, authorId }, { newId, enters }) {
    const author = authorId ? { __typename: 'Author', id: authorId } : null;
    const blank = { year: null, note: null, tags: [], size: null };
    const book = { __typename: 'Book', id: String(newId()), title, genre, author, ...blank };
    enters(book, 'books', { when: { genre } });
    enters(book, 'shelf', { when: { genre }, at: 'start' });
    enters(book, 'publications');
    enters(book, 'things');
    if (author) enters(book, 'books', { of: author });
    return book;
  },
  retitle: (input) => ({ __typename: 'Book', ...input }),
  annotate: (input) => ({ __typename: 'Book', ...input }),
  reshelve({ id, genre }, { enters, leaves }) {
    const book = { __typename: 'Book', id, genre };
    for (const other of ${JSON.stringify(GENRES)}.filter((one) => one !== genre))
      for (const list of ['books', 'shelf']) leaves(book, list, { when: { genre: other } });
    enters(book, 'books', { when: { genre } });
    enters(book, 'shelf', { when: { genre }, at: 'start' });
    return book;
  },
  removeBook({ id }, { deleted }) {
    deleted({ __typename: 'Book', id });
    return true;
  },
  favour({ id }, { enters }) {
    enters({ __typename: 'Book', id }, 'viewer.favourites');
    return { __typename: 'Book', id };
  },
  unfavour({ id }, { leaves }) {
    leaves({ __typename: 'Book', id }, 'viewer.favourites');
    return { __typename: 'Book', id };
  },
  renameAuthor: (input) => ({ __typename: 'Author', ...input }),
}`;

/** `options` is the source of more of the route's. Apollo Server says `no-store` of every reply. */
export const configWith = (normalize, options = '') => `{ routes: [{
  match: '/graphql', writes: 'queue', ignoreNoStore: true,
  normalize: ${JSON.stringify(normalize)}, mutations: ${declarations}, ${options}
}] }`;

function stock() {
  const authors = ['Ann', 'Bo', 'Cy'].map((name, i) => ({
    __typename: 'Author',
    id: `a${i + 1}`,
    name,
    born: i ? 1950 + i : null,
  }));
  const books = Array.from({ length: 9 }, (_, i) => ({
    __typename: 'Book',
    id: `b${i + 1}`,
    title: `Book ${i + 1}`,
    year: i % 4 ? 1990 + i : null,
    genre: GENRES[i % 3],
    note: i % 2 ? null : `Note ${i + 1}`,
    tags: i % 3 ? ['old', null] : null,
    authorId: i % 4 === 3 ? null : authors[i % 2].id,
    size: i % 3 ? { pages: 100 + i, cover: i % 2 ? 'soft' : null } : null,
    shelvedAt: i,
  }));
  const magazines = [1, 2].map((issue) => ({
    __typename: 'Magazine',
    id: `m${issue}`,
    title: 'Monthly',
    year: 2000,
    issue,
  }));
  return { authors, books, magazines, favourites: ['b2', 'b5'], clock: books.length };
}

export const cursorOf = ({ id }) => `at ${id}`;

/** The algorithm of Relay's specification. */
function connectionOf(rows, { first, after, last, before }) {
  const at = (cursor) => rows.findIndex((row) => cursorOf(row) === cursor);
  const within = rows.slice(at(after) + 1, at(before) < 0 ? undefined : at(before));
  const nodes = last == null ? within.slice(0, first ?? undefined) : within.slice(-last);
  const edges = nodes.map((node) => ({ node, cursor: cursorOf(node) }));
  const pageInfo = {
    hasNextPage: first != null && within.length > first,
    hasPreviousPage: last != null && within.length > last,
    startCursor: edges[0]?.cursor,
    endCursor: edges.at(-1)?.cursor,
  };
  return { edges, nodes, pageInfo, totalCount: rows.length };
}

export function createLibrary() {
  const data = stock();
  const all = () => [...data.authors, ...data.magazines, ...data.books];
  const find = (id) => all().find((thing) => thing.id === id);
  const booksOf = (genre) =>
    genre
      ? data.books.filter((book) => book.genre === genre).sort((a, b) => a.shelvedAt - b.shelvedAt)
      : data.books;
  const edit = (_, input) => Object.assign(find(input.id), input);
  function unfavour(_, { id }) {
    data.favourites = data.favourites.filter((other) => other !== id);
    return find(id);
  }
  const resolvers = {
    Book: {
      author: ({ authorId }) => find(authorId),
      code: ({ id }, { width }) => id.padStart(width, '0'),
    },
    Author: { books: ({ id }) => data.books.filter(({ authorId }) => authorId === id) },
    Query: {
      book: (_, { id }) => data.books.find((book) => book.id === id),
      node: (_, { id }) => find(id),
      books: (_, { genre }) => booksOf(genre),
      shelf: (_, input) => connectionOf(booksOf(input.genre).toReversed(), input),
      authors: () => data.authors,
      publications: () => [...data.magazines, ...data.books],
      things: () => [null, ...all()],
      viewer: () => ({ name: 'Vi', favourites: data.favourites.map(find) }),
      bookCount: () => data.books.length,
    },
    Mutation: {
      addBook(_, input) {
        const id = `b${++data.clock}`;
        data.books.push({ __typename: 'Book', id, tags: [], shelvedAt: data.clock, ...input });
        return find(id);
      },
      retitle: edit,
      annotate: edit,
      renameAuthor: edit,
      reshelve: (_, input) =>
        find(input.id).genre === input.genre
          ? find(input.id)
          : edit(_, { ...input, shelvedAt: ++data.clock }),
      removeBook(_, { id }) {
        unfavour(_, { id });
        data.books = data.books.filter((book) => book.id !== id);
        return true;
      },
      favour(_, { id }) {
        if (!data.favourites.includes(id)) data.favourites.push(id);
        return find(id);
      },
      unfavour,
    },
  };
  return { data, booksOf, schema: createSchema({ typeDefs, resolvers }) };
}

/** Each gives a handler for the site. `persisted` has documents by their ids. */
export const SERVERS = {
  async Yoga(schema, persisted = {}) {
    const byId = {
      onParams: ({ params, setParams }) =>
        params.id && setParams({ variables: params.variables, query: persisted[params.id] }),
    };
    const plugins = [useDeferStream(), byId];
    const yoga = createYoga({
      schema,
      batching: true,
      logging: false,
      plugins,
      extraParamNames: ['id'],
    });
    return fetchHandler((request) => yoga.fetch(request));
  },
  async 'Apollo Server'(schema) {
    const server = new ApolloServer({
      schema,
      allowBatchedHttpRequests: true,
      stopOnTerminationSignals: false,
    });
    await server.start();
    return fetchHandler(async (request) => {
      const { method, headers, url } = request;
      const body = method === 'POST' ? await request.json() : undefined;
      const httpGraphQLRequest = {
        method,
        headers: new HeaderMap(headers),
        search: new URL(url).search,
        body,
      };
      const reply = await server.executeHTTPGraphQLRequest({
        httpGraphQLRequest,
        context: async () => ({}),
      });
      return new Response(reply.body.string, {
        status: reply.status ?? 200,
        headers: [...reply.headers],
      });
    });
  },
};
