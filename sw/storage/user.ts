/** A user as a value, and as the text that stands for them on disk. */

const LETTERS = { cookie: 'c', jwt: 'j', token: 't', function: 'f', named: 'n' } as const;

/**
 * What shows who they are: the cookie session, a JWT's claims, an opaque token, the configuration's
 * function, or the name that `setUser` or `whoami` gave.
 */
export type UserKind = keyof typeof LETTERS;

export interface User {
  readonly kind: UserKind;
  /** A hash, the session's random id, or a name. */
  readonly id: string;
  /**
   * What the credentials are good for: a hash of the rest of a JWT, or the one session in which a
   * key that all may share stands for somebody. A replay cannot choose it.
   */
  readonly access: string;
  /** For a JWT that counts only together with the session: its person and claims, which a name does not replace. */
  readonly bearer: string;
  /** A hash of the headers that divide one person's data, such as a tenant. A replay repeats them. */
  readonly reach: string;
  /** Equal for equal users. Only this folder looks inside it. */
  readonly text: string;
}

export const makeUser = (
  kind: UserKind,
  id: string,
  reach = '',
  access = '',
  bearer = '',
): User => ({
  kind,
  id,
  access,
  bearer,
  reach,
  text:
    LETTERS[kind] +
    id +
    (access && `~${access}`) +
    (bearer && `+${bearer}`) +
    (reach && `.${reach}`),
});

const KINDS = Object.keys(LETTERS) as UserKind[];

/** A name that Larder did not make, as a user's repository may give, counts as their function's. */
export function parseUser(text: string): User {
  const [identity = '', reach = ''] = text.split('.');
  const [holder = '', bearer = ''] = identity.split('+');
  const [person = '', access = ''] = holder.split('~');
  const kind = KINDS.find((kind) => person.startsWith(LETTERS[kind])) ?? 'function';
  return { kind, id: person.slice(1), access, bearer, reach, text };
}

/** The same identity with another reach, or with none. */
export const withReach = (user: User, reach = ''): User =>
  user.reach === reach ? user : makeUser(user.kind, user.id, reach, user.access, user.bearer);

/** A token that may be everyone's stands for somebody only in one session. */
export const withSession = ({ kind, id, access }: User, session: User): User =>
  makeUser('token', id, '', session.id, kind === 'jwt' ? id + access : '');

/** What all of one person's cookie sessions, or all of their opaque tokens, come to. */
export const withName = ({ kind, reach, bearer }: User, name: User): User =>
  makeUser(kind, name.text, reach, '', bearer);

export const nameOf = ({ id }: User): User | undefined =>
  id.startsWith(LETTERS.named) ? parseUser(id) : undefined;

export const isSameUser = (a: User | undefined, b: User | undefined): boolean =>
  a?.text === b?.text;

/** Whether two JWTs stand for one person, whatever they are good for. */
export const isSamePerson = (a: User, b: User): boolean =>
  a.kind === 'jwt' && b.kind === 'jwt' && a.id === b.id;

/** What the text of every user of this kind starts with. */
export const kindPrefix = (kind: UserKind): string => LETTERS[kind];
