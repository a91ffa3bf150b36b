// Seeded queries and mutations over the library's schema.
// The copy that the servers get from Node, since two would not know each other's types.
import { getNamedType, isAbstractType, isLeafType } from 'graphql/index.js';
import { cursorOf, GENRES } from './library.js';

/** mulberry32 */
export function dice(seed) {
  let state = seed;
  function next() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  return {
    chance: (share) => next() < share,
    pick: (items) => items[Math.floor(next() * items.length)],
  };
}

/** Writes one operation. A variable's value is a function of the library, since it may name a record made later. */
function writer(schema, { chance, pick }, name, { hasNamedFragments }) {
  const [definitions, fragments, values] = [[], [], {}];
  let count = 0;

  function variable(type, value, usual) {
    const own = `v${count++}`;
    definitions.push(`$${own}: ${type}${usual === undefined ? '' : ` = ${usual}`}`);
    if (value) values[own] = value;
    return `$${own}`;
  }

  /** As a literal, a variable, or a variable's default. */
  const given = (type, value) =>
    pick([
      () => `${value}`,
      () => variable(type, () => value),
      () => variable(type, undefined, value),
    ])();

  function shelf() {
    const genre = chance(0.3) ? pick(GENRES) : undefined;
    const [size, from] = chance(0.75) ? ['first', 'after'] : ['last', 'before'];
    const cursor = ({ booksOf }) => {
      const row = from === 'after' ? booksOf(genre).at(-3) : booksOf(genre)[2];
      return row && cursorOf(row);
    };
    return [
      `${size}: ${given('Int', 3)}`,
      genre && `genre: ${given('Genre', genre)}`,
      chance(0.4) && `${from}: ${variable('String', cursor)}`,
    ];
  }

  const anyOf = (...lists) =>
    variable(
      'ID!',
      ({ data }) => pick([...lists.flatMap((list) => data[list]), { id: 'none' }]).id,
    );
  const ARGUMENTS = {
    'Query.book': () => [`id: ${anyOf('books')}`],
    'Query.node': () => [`id: ${anyOf('books', 'authors', 'magazines')}`],
    'Query.books': () => [chance(0.5) && `genre: ${given('Genre', pick(GENRES))}`],
    'Query.shelf': shelf,
    'Book.code': () => [chance(0.5) && `width: ${given('Int', 6)}`],
  };

  const directive = () =>
    chance(0.12)
      ? ` @${pick(['include', 'skip'])}(if: ${variable(
          'Boolean!',
          (
            (is) => () =>
              is
          )(chance(0.5)),
        )})`
      : '';

  function field(type, { name: own, type: result }, depth) {
    const input = (ARGUMENTS[`${type.name}.${own}`]?.() ?? []).filter(Boolean);
    // Without an alias, two fields of one name could conflict.
    const alias =
      own !== 'id' && (input.length || own === 'code' || own === 'books' || chance(0.15))
        ? `x${count++}: `
        : '';
    const inner = isLeafType(getNamedType(result))
      ? ''
      : ` ${selection(getNamedType(result), depth + 1)}`;
    return `${alias}${own}${input.length ? `(${input.join(', ')})` : ''}${own === 'id' ? '' : directive()}${inner}`;
  }

  function fragment(type, depth) {
    const [mark, inner] = [directive(), selection(type, depth, true)];
    if (!hasNamedFragments || chance(0.5)) return `... on ${type.name}${mark} ${inner}`;
    const own = `${name}_part${count++}`;
    fragments.push(`fragment ${own} on ${type.name} ${inner}`);
    return `...${own}${mark}`;
  }

  function selection(type, depth, isFragment) {
    const shareOf = ({ name: own, type: result }) => {
      if (own === 'id') return isFragment ? 0.3 : 0.9;
      if (/^(edges|node|pageInfo)$/.test(own)) return 0.8;
      if (own === 'code') return 0.06;
      return isLeafType(getNamedType(result)) ? 0.4 : depth > 3 ? 0 : 0.25;
    };
    const fields = Object.values(type.getFields?.() ?? {}).filter((one) => chance(shareOf(one)));
    const objects = isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
    const related = [...new Set(objects.flatMap((one) => [one, ...one.getInterfaces()]))];
    const spread = isFragment ? [] : related.filter(() => chance(isAbstractType(type) ? 0.5 : 0.1));
    const parts = [
      ...fields.map((one) => field(type, one, depth)),
      ...spread.map((one) => fragment(one, depth)),
    ];
    return `{ ${parts.join(' ') || (type.getFields?.().id ? 'id' : '__typename')} }`;
  }

  const done = (kind, body) => ({
    name,
    text: `${kind} ${name}${definitions.length ? `(${definitions.join(', ')})` : ''} { ${body} } ${fragments.join(' ')}`,
    variablesIn: (library) =>
      Object.fromEntries(Object.entries(values).map(([own, value]) => [own, value(library)])),
  });

  return { variable, field, done };
}

export function generateQuery(schema, random, name, style) {
  const { field, done } = writer(schema, random, name, style);
  const root = schema.getQueryType();
  const { book, shelf, books } = root.getFields();
  const choices = [...Object.values(root.getFields()), book, shelf, shelf, books];
  const chosen = new Set([
    random.pick(choices),
    ...(random.chance(0.2) ? [random.pick(choices)] : []),
  ]);
  return done('query', [...chosen].map((one) => field(root, one, 0)).join(' '));
}

export function generateMutation(schema, random, name, style) {
  const { pick, chance } = random;
  const { variable, done } = writer(schema, random, name, style);
  const idIn = (list) =>
    variable('ID!', ({ data }) => pick([...data[list], ...data[list].slice(-2)]).id);
  const ARGUMENTS = {
    id: (mutation) => idIn(mutation === 'renameAuthor' ? 'authors' : 'books'),
    authorId: () => (chance(0.7) ? idIn('authors') : 'null'),
    genre: () => pick(GENRES),
    // Relay's compiler leaves out an argument that is a literal `null`.
    note: () => (chance(0.7) ? `"Note of ${name}"` : variable('String', () => null)),
  };
  const { addBook, ...others } = schema.getMutationType().getFields();
  const { name: own, args, type } = pick([addBook, addBook, ...Object.values(others)]);
  const input = args.map(
    (one) =>
      `${one.name}: ${ARGUMENTS[one.name]?.(own) ?? variable('String!', () => `Of ${name}`)}`,
  );
  const more = getNamedType(type).name === 'Book' && chance(0.5) ? 'title genre' : '';
  return done(
    'mutation',
    `result: ${own}(${input.join(', ')}) ${isLeafType(getNamedType(type)) ? '' : `{ id ${more} }`}`,
  );
}
